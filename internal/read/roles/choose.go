// Package roles decides what the columns of a table mean, and turns its rows into
// edges or points. It does so in one way for every format, so that a table reads
// the same as CSV and as Parquet.
package roles

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// choice is the columns of the ends and the weight, from 0.
type choice struct{ u, v, w int }

// choose finds the ends and the weight.
func choose(schema format.Schema, asked []string) (choice, error) {
	hasNoRows := schema.Whole && schema.Sampled == 0 && !schema.Named
	switch {
	case schema.Fixed || hasNoRows:
		return firstColumns(len(schema.Columns)), nil
	case asked != nil:
		return askedColumns(schema.Columns, asked)
	case schema.Named:
		chosen, err := chooseByName(schema.Columns)
		if err != nil && opensWithEdge(schema) {
			return firstColumns(len(schema.Columns)), nil
		}
		return chosen, err
	}
	return chooseByPosition(schema)
}

// opensWithEdge reports whether a commented header agrees with the default, by naming a weight in its third column.
func opensWithEdge(schema format.Schema) bool {
	columns := schema.Columns
	if !schema.Commented || len(columns) < 3 || !isNumericWeight(columns[2]) {
		return false
	}
	return guess.NamesEnds(format.Names(columns[:2])) || !guess.NamesEnds(format.Names(columns))
}

func firstColumns(columns int) choice {
	if columns < 3 {
		return choice{0, 1, noColumn}
	}
	return choice{0, 1, 2}
}

func askedColumns(columns []format.Column, asked []string) (choice, error) {
	found := []int{noColumn, noColumn, noColumn}
	for role, name := range asked {
		i, err := findColumn(columns, name)
		if err != nil {
			return choice{}, err
		}
		if slices.Contains(found, i) {
			return choice{}, fault.New("name different columns", "--columns has column %d twice", i+1)
		}
		found[role] = i
	}
	return choice{found[0], found[1], found[2]}, nil
}

// chooseByPosition takes the first columns that are in use, unless something speaks against that.
func chooseByPosition(schema format.Schema) (choice, error) {
	columns := schema.Columns
	if len(columns) == 4 && !schema.Declared && schema.Sampled > 2 && columns[3].Numeric &&
		guess.CountsFromZero(guess.Present(columns[0].Sample)) {
		return choice{}, fault.New("pass --columns 2,3,4 or --columns 1,2,3", "the first of four columns could be an index or an end")
	}
	if len(columns) > 3 && schema.Whole && schema.Sampled == len(columns) && hasZeroDiagonal(columns) {
		return choice{}, fault.New("pass --format matrix, or --columns 1,2,3 for an edge list", "this looks like a distance matrix")
	}
	if len(columns) >= 3 && guess.Every(columns[1].Sample, guess.IsArrow) {
		return aroundArrow(columns)
	}
	used := usedColumns(columns)
	if len(used) < 3 || schema.Sampled < 2 {
		return firstColumns(len(columns)), nil
	}
	return choice{used[0], used[1], used[2]}, nil
}

// usedColumns are those that have a value in the sample.
func usedColumns(columns []format.Column) (used []int) {
	for i, column := range columns {
		if !column.Empty {
			used = append(used, i)
		}
	}
	return used
}

// aroundArrow reads rows like "a -> b", whose weight is the first number after the ends.
func aroundArrow(columns []format.Column) (choice, error) {
	endsInPunctuation := func(label string) bool { return strings.ContainsAny(label[len(label)-1:], ";:,") }
	if guess.Every(columns[2].Sample, endsInPunctuation) {
		return choice{}, fault.New("remove it, so that the rows are like a -> b 5",
			"punctuation follows the label after each arrow, as in %s", fault.Quote(guess.Present(columns[2].Sample)[0]))
	}
	for w := 3; w < len(columns); w++ {
		if columns[w].Numeric {
			return choice{0, 2, w}, nil
		}
	}
	return choice{0, 2, noColumn}, nil
}

func hasZeroDiagonal(columns []format.Column) bool {
	for i, column := range columns {
		if strings.Trim(column.Sample[i], "0.e+") != "" {
			return false
		}
	}
	return true
}

func chooseByName(columns []format.Column) (choice, error) {
	candidates := candidateColumns(columns)
	pairs := namedEnds(columns)
	switch {
	case len(pairs) == 1:
		return withWeight(columns, pairs[0], candidates)
	case len(pairs) == 0 && len(candidates) == 2 && slices.ContainsFunc(columns, isNumericWeight):
		return choice{}, fault.New("add the other end, or pass --columns U,V if these are both ends",
			"there is a weight but only one end among the columns %s", listColumns(columns))
	case len(pairs) == 0 && len(candidates) == 2:
		return choice{candidates[0], candidates[1], noColumn}, nil
	case len(pairs) == 0 && len(candidates) == 3:
		return threeUnknownNames(columns, [3]int(candidates)), nil
	}
	if len(pairs) == 0 {
		pairs = sharingPairs(columns, candidates)
		if len(pairs) == 1 && areSurelyEnds(columns[pairs[0][0]], columns[pairs[0][1]]) {
			return withWeight(columns, pairs[0], candidates)
		}
	}
	fix := "pass --columns U,V,W to name the two ends and the weight"
	if len(pairs) > 0 {
		fix += ", where U,V may be " + spellEnds(columns, mostVaried(columns, pairs))
	}
	return choice{}, fault.New(fix+orPoints(columns), "it is not clear which columns are the ends: %s", listColumns(columns))
}

func isNumericWeight(column format.Column) bool {
	return column.Numeric && guess.NamesWeight(column.Name)
}

// candidateColumns leaves out blank columns, and the row numbers that pandas and R write.
func candidateColumns(columns []format.Column) (candidates []int) {
	for i, column := range columns {
		// R calls its index X, but only ever in the first column, and X,Y,Z has none.
		isPlainLetter := column.Name == "X" && (i > 0 || len(columns) == 3)
		isIndex := guess.NamesIndex(column.Name) && !isPlainLetter && len(columns) != 2
		isBlank := column.Name == "" && column.Empty
		if !isIndex && !isBlank && !column.Unseen {
			candidates = append(candidates, i)
		}
	}
	return candidates
}

// threeUnknownNames takes them for u, v and w, unless the weight's name stands elsewhere or the values say otherwise.
func threeUnknownNames(columns []format.Column, at [3]int) choice {
	switch {
	case guess.NamesWeight(columns[at[2]].Name):
	case isNumericWeight(columns[at[0]]):
		return choice{at[1], at[2], at[0]}
	case isNumericWeight(columns[at[1]]):
		return choice{at[0], at[2], at[1]}
	default:
		return threeByValues(columns, at)
	}
	return choice{at[0], at[1], at[2]}
}

// withWeight finds the weight among the candidates that are not ends.
func withWeight(columns []format.Column, ends [2]int, candidates []int) (choice, error) {
	var named, possible, exact []int
	for _, i := range candidates {
		switch column := columns[i]; {
		case i == ends[0] || i == ends[1]:
		case isNamedWeight(column):
			named = append(named, i)
			possible = append(possible, i)
			if strings.EqualFold(column.Name, "weight") {
				exact = append(exact, i)
			}
		case column.Numeric && !guess.NamesIdentifier(column.Name):
			possible = append(possible, i)
		}
	}

	chosen := choice{u: ends[0], v: ends[1]}
	switch {
	case len(exact) == 1:
		chosen.w = exact[0]
	case len(named) == 1 && saysWeight(columns[named[0]]):
		chosen.w = named[0]
	case len(possible) == 1:
		chosen.w = possible[0]
	case len(possible) == 0:
		chosen.w = slices.IndexFunc(columns, func(c format.Column) bool { return c.Unseen })
	default:
		similarities := slices.DeleteFunc(slices.Clone(possible), func(i int) bool { return !guess.NamesSimilarity(columns[i].Name) })
		return chosen, severalWeights(columns, ends, possible, slices.Concat(similarities, named, possible)[0])
	}
	return chosen, nil
}

func saysWeight(column format.Column) bool { return guess.HasWord(column.Name, "weight", "weights") }

// isNamedWeight tells cost and "cost (EUR)" from a column of text such as cost_centre.
func isNamedWeight(column format.Column) bool {
	return guess.NamesWeight(column.Name) &&
		(column.Numeric || len(guess.Words(column.Name)) == 1 || column.Empty && saysWeight(column))
}

func severalWeights(columns []format.Column, ends [2]int, possible []int, likeliest int) error {
	var weights []string
	for _, i := range possible {
		weights = append(weights, columns[i].Name)
	}
	both := spellEnds(columns, ends)
	fix := fmt.Sprintf("pass --columns %s,%s or the like, or --columns %s for no weights", both, spellColumn(columns, likeliest), both)
	return fault.New(fix+orPoints(columns), "the weight could be any of %s; the columns are %s",
		fault.QuoteAll(weights), listColumns(columns))
}

func (c choice) describe(columns []format.Column) string {
	ends := "ends in columns " + showColumn(columns, c.u) + " and " + showColumn(columns, c.v)
	if c.w == noColumn {
		return ends + ", " + format.NoWeights
	}
	return ends + ", weight in " + showColumn(columns, c.w)
}

func (c choice) selected(options *format.Options) []int {
	if c.w == noColumn || options.PairsOnly {
		return []int{c.u, c.v}
	}
	return []int{c.u, c.v, c.w}
}
