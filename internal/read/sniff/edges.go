package sniff

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// Choice is the columns of the ends and the weight, from 0.
type Choice struct{ U, V, W int }

// Edges is a table of edges, and the roles of its columns.
type Edges struct {
	Table
	Choice

	// Spaces, if set, are two columns that say which set of ids each end is from. [Edges.Review]
	// then sets SharedID, which is to be raised if one id comes with different values of them.
	Spaces   []int
	SharedID *format.Flag

	byDefault bool // the first columns were taken though a commented header left a doubt
}

// ChooseEdges finds the ends and the weight. Even with an error, it returns the table for [Edges.Review].
func ChooseEdges(schema format.Schema, options *format.Options) (e *Edges, err error) {
	e = &Edges{Table: Table{Schema: schema, options: options}}
	switch {
	case schema.Fixed || schema.IsBlank():
		e.Choice = firstColumns(len(schema.Columns))
	case options.Records:
		e.U, err = e.find("--id", options.Columns[0])
		e.Choice = Choice{e.U, e.U, NoColumn}
		return e, err
	case options.Groups:
		e.Choice, err = e.chooseGroups()
		return e, err
	case options.Columns != nil:
		e.Choice, err = e.askedColumns()
	case !schema.Named:
		e.Choice, err = e.chooseByPosition()
	default:
		e.Choice, err = e.chooseByName()
		if err != nil && opensWithEdge(schema) {
			e.Choice, err = firstColumns(len(schema.Columns)), nil
			e.byDefault = true
		}
	}
	if err != nil {
		e.Choice = Choice{NoColumn, NoColumn, NoColumn}
		return e, err
	}
	e.Spaces = e.findSpaces()
	return e, nil
}

// opensWithEdge reports whether a commented header agrees with the default, by naming a weight in its third column.
func opensWithEdge(schema format.Schema) bool {
	columns := schema.Columns
	if !schema.Commented || len(columns) < 3 || !isNumericWeight(columns[2]) {
		return false
	}
	return guess.NamesEnds(format.Names(columns[:2])) || !guess.NamesEnds(format.Names(columns))
}

func firstColumns(columns int) Choice {
	if columns < 3 {
		return Choice{0, 1, NoColumn}
	}
	return Choice{0, 1, 2}
}

func (t *Table) askedColumns() (Choice, error) {
	found := []int{NoColumn, NoColumn, NoColumn}
	for role, name := range t.options.Columns {
		i, err := t.find("--columns", name)
		if err != nil {
			return Choice{}, err
		}
		isSame := func(other int) bool { return other == i || other != NoColumn && t.exactName(other) == t.exactName(i) }
		if slices.ContainsFunc(found, isSame) {
			return Choice{}, fault.New("name different columns", "--columns has column %s twice", t.number(i))
		}
		found[role] = i
	}
	if t.ComputedAt(found[2]) != nil {
		return Choice{}, fault.New("name one of the file's columns", "the weight cannot be %s", fault.Quote(t.options.Columns[2]))
	}
	return Choice{found[0], found[1], found[2]}, nil
}

// chooseByPosition takes the first columns that are in use, unless something speaks against that.
func (t *Table) chooseByPosition() (Choice, error) {
	schema := t.Schema
	columns := t.own()
	if ends, ok := t.endsOfLines(usedColumns(columns)); ok {
		return Choice{ends[0], ends[1], t.firstMeasure(ends[0], ends[1])}, nil
	}
	if len(columns) == 4 && !schema.Declared && schema.Sampled > 2 && columns[3].Numeric &&
		guess.CountsFromZero(guess.Present(columns[0].Sample)) {
		return Choice{}, fault.New("pass --columns 2,3,4 or --columns 1,2,3", "the first of four columns could be an index or an end")
	}
	if len(columns) > 3 && schema.Whole && schema.Sampled == len(columns) && hasZeroDiagonal(columns) {
		return Choice{}, fault.New("pass --format matrix, or --columns 1,2,3 for an edge list", "this looks like a distance matrix")
	}
	if len(columns) >= 3 && guess.Every(columns[1].Sample, guess.IsArrow) {
		return aroundArrow(columns)
	}
	used := usedColumns(columns)
	if len(used) < 3 || schema.Sampled < 2 {
		return firstColumns(len(columns)), nil
	}
	return Choice{used[0], used[1], used[2]}, nil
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
func aroundArrow(columns []format.Column) (Choice, error) {
	endsInPunctuation := func(label string) bool { return strings.ContainsAny(label[len(label)-1:], ";:,") }
	if guess.Every(columns[2].Sample, endsInPunctuation) {
		return Choice{}, fault.New("remove it, so that the rows are like a -> b 5",
			"punctuation follows the label after each arrow, as in %s", fault.Quote(guess.Present(columns[2].Sample)[0]))
	}
	for w := 3; w < len(columns); w++ {
		if columns[w].Numeric {
			return Choice{0, 2, w}, nil
		}
	}
	return Choice{0, 2, NoColumn}, nil
}

func hasZeroDiagonal(columns []format.Column) bool {
	for i, column := range columns {
		if strings.Trim(column.Sample[i], "0.e+") != "" {
			return false
		}
	}
	return true
}

func (t *Table) chooseByName() (Choice, error) {
	columns := t.own()
	candidates := candidateColumns(columns)
	pairs := namedEnds(columns)
	if ends, ok := t.endsOfAxes(); ok {
		return t.withWeight(ends, candidates)
	}
	if len(pairs) == 1 {
		return t.withWeight(pairs[0], candidates)
	}
	if len(pairs) > 1 {
		return Choice{}, t.unclearEnds(pairs)
	}
	if ends, ok := t.endsOfLines(candidates); ok {
		return t.withWeight(ends, candidates)
	}
	switch {
	case len(candidates) == 2 && slices.ContainsFunc(columns, isNumericWeight):
		return Choice{}, fault.Warning(unclear, "add the other end, or pass --columns U,V if these are both ends",
			"there is a weight but only one end among the columns %s", ListColumns(columns)).Err()
	case len(candidates) == 2:
		return Choice{candidates[0], candidates[1], NoColumn}, nil
	case len(candidates) == 3:
		return threeUnknownNames(columns, [3]int(candidates)), nil
	}
	pairs = sharingPairs(columns, candidates)
	if len(pairs) == 1 && areSurelyEnds(columns[pairs[0][0]], columns[pairs[0][1]]) {
		return t.withWeight(pairs[0], candidates)
	}
	return Choice{}, t.unclearEnds(pairs)
}

// unclear is the kind of error for a table that gives no basis for a choice.
const unclear fault.Kind = "unclear_columns"

// unclearEnds is the error for a table that has no pair of columns that could be the ends, or several.
func (t *Table) unclearEnds(pairs [][2]int) error {
	problem := fault.Warning(unclear, "pass --columns U,V,W to name the two ends and the weight",
		"it is not clear which columns are the ends: %s", ListColumns(t.own()))
	if len(pairs) > 0 {
		ends := t.likeliestEnds(pairs)
		choice, _ := t.withWeight(ends, candidateColumns(t.own())) // which has the likeliest weight even if that is not sure
		problem.Flags = t.flags(choice)
		problem.Fix += ", where U,V may be " + t.shortName(ends[0]) + "," + t.shortName(ends[1])
	}
	problem.Fix += t.orPoints()
	return problem.Err()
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
func threeUnknownNames(columns []format.Column, at [3]int) Choice {
	switch {
	case guess.NamesWeight(columns[at[2]].Name):
	case isNumericWeight(columns[at[0]]):
		return Choice{at[1], at[2], at[0]}
	case isNumericWeight(columns[at[1]]):
		return Choice{at[0], at[2], at[1]}
	default:
		return threeByValues(columns, at)
	}
	return Choice{at[0], at[1], at[2]}
}

// withWeight finds the weight among the candidates that are not ends.
func (t *Table) withWeight(ends [2]int, candidates []int) (Choice, error) {
	columns := t.own()
	taken := t.sources(ends[0], ends[1])
	var named, possible, exact []int
	for _, i := range candidates {
		switch column := columns[i]; {
		case slices.Contains(taken, i):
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

	chosen := Choice{U: ends[0], V: ends[1]}
	switch {
	case len(exact) == 1:
		chosen.W = exact[0]
	case len(named) == 1 && saysWeight(columns[named[0]]):
		chosen.W = named[0]
	case len(possible) == 1:
		chosen.W = possible[0]
	case len(possible) == 0:
		chosen.W = slices.IndexFunc(columns, func(c format.Column) bool { return c.Unseen })
	default:
		similarities := slices.DeleteFunc(slices.Clone(possible), func(i int) bool { return !guess.NamesSimilarity(columns[i].Name) })
		chosen.W = slices.Concat(similarities, named, possible)[0]
		return chosen, t.severalWeights(chosen, possible)
	}
	return chosen, nil
}

func saysWeight(column format.Column) bool { return guess.HasWord(column.Name, "weight", "weights") }

// isNamedWeight tells cost and "cost (EUR)" from a column of text such as cost_centre.
func isNamedWeight(column format.Column) bool {
	return guess.NamesWeight(column.Name) &&
		(column.Numeric || len(guess.Words(column.Name)) == 1 || column.Empty && saysWeight(column))
}

func (t *Table) severalWeights(likeliest Choice, possible []int) error {
	var weights []string
	for _, i := range possible {
		weights = append(weights, t.Columns[i].Name)
	}
	flags := t.flags(likeliest)
	unweighted := t.flags(Choice{likeliest.U, likeliest.V, NoColumn})
	return fault.Diagnostic{
		Kind: unclear, Flags: flags,
		Cause: fmt.Sprintf("the weight could be any of %s; the columns are %s", fault.QuoteAll(weights), ListColumns(t.own())),
		Fix:   fmt.Sprintf("pass %s or the like, or %s for no weights%s", fault.ShellWords(flags), fault.ShellWords(unweighted), t.orPoints()),
	}.Err()
}

// columnNames lists the columns of a choice, each as name formats it.
func (c Choice) columnNames(name func(column int) string) []string {
	if c.W == NoColumn {
		return []string{name(c.U), name(c.V)}
	}
	return []string{name(c.U), name(c.V), name(c.W)}
}

// flags is what to type to make a choice.
func (t *Table) flags(c Choice) []string {
	return []string{"--columns", strings.Join(c.columnNames(t.shortName), ",")}
}

// Describe says what the columns are, for the account of how a file was read.
func (e *Edges) Describe() string {
	switch {
	case e.options.Records:
		return "labels in column " + ShowColumn(e.Columns, e.U)
	case e.options.Groups:
		return "groups in column " + ShowColumn(e.Columns, e.U) + ", members in " + ShowColumn(e.Columns, e.V)
	}
	ends := "ends in columns " + ShowColumn(e.Columns, e.U) + " and " + ShowColumn(e.Columns, e.V)
	if e.W == NoColumn {
		return ends + ", no weights"
	}
	return ends + ", weight in " + ShowColumn(e.Columns, e.W)
}

// Selected is the ends, and then the weight if it is wanted.
func (e *Edges) Selected() []int {
	if !e.usesWeight() {
		return []int{e.U, e.V}
	}
	return []int{e.U, e.V, e.W}
}

// LabelParts names the parts of labels that are made of several columns, or is nil.
func (e *Edges) LabelParts() []string {
	if e.options.Groups {
		return e.partNames(e.V)
	}
	return e.partNames(e.U, e.V)
}

// Roles implements [format.Chosen].
func (e *Edges) Roles() []string {
	roles := make([]string, len(e.own()))
	ends := [2]string{"source", "target"}
	if e.options.Groups {
		ends = [2]string{"group", "member"}
	}
	e.addRole(roles, ends[0], e.U)
	e.addRole(roles, ends[1], e.V)
	e.addRole(roles, "weight", e.W)
	for i := range e.own() {
		if e.isTested(i) {
			e.addRole(roles, "tested", i)
		}
	}
	return roles
}

// Settle implements [format.Chosen].
func (e *Edges) Settle(options *format.Options) {
	if !e.Fixed && !e.IsBlank() {
		options.Columns = e.columnNames(e.exactName)
	}
	if e.options.Groups {
		options.Format = "groups"
	}
}
