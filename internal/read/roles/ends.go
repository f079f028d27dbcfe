package roles

import (
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// This file finds the ends by what the columns hold, where their names are not
// enough. A column with no sample gives no evidence, so only its name and type count.

// hasFractions reports whether a column has numbers that are not whole.
func hasFractions(column format.Column) bool {
	return column.Numeric && slices.ContainsFunc(column.Sample, guess.IsFraction)
}

// hasText reports whether a column holds something other than numbers.
func hasText(column format.Column) bool { return !column.Numeric && !column.Empty }

// shareIDs reports whether two columns draw on one set of values.
func shareIDs(a, b format.Column) bool {
	const leastOverlap = 0.25
	return a.Numeric == b.Numeric && guess.Overlap(a.Sample, b.Sample) >= leastOverlap
}

func namesID(column format.Column) bool {
	return guess.HasWord(column.Name, "id", "iid", "uid", "uuid")
}

// namedEnds are the pairs of columns that are named like ends, less those that others beat.
func namedEnds(columns []format.Column) [][2]int {
	pairs := guess.EndPairs(format.Names(columns))
	whole := slices.DeleteFunc(slices.Clone(pairs), func(pair [2]int) bool {
		return hasFractions(columns[pair[0]]) || hasFractions(columns[pair[1]])
	})
	if len(whole) == 0 {
		return pairs
	}
	// Record linkers set each field of the two records side by side, and the ids tell the most records apart.
	ids := slices.DeleteFunc(slices.Clone(whole), func(pair [2]int) bool { return !namesID(columns[pair[0]]) })
	if len(ids) == 1 && len(columns[ids[0][0]].Sample) > 0 && mostVaried(columns, whole) == ids[0] {
		return ids
	}
	return whole
}

// mostVaried is the pair that has the most distinct values. On a tie, one that is named like ids wins.
func mostVaried(columns []format.Column, pairs [][2]int) (best [2]int) {
	most := -1
	for _, pair := range pairs {
		values := len(guess.Distinct(slices.Concat(columns[pair[0]].Sample, columns[pair[1]].Sample)))
		if values > most || values == most && namesID(columns[pair[0]]) && !namesID(columns[best[0]]) {
			best = pair
			most = values
		}
	}
	return best
}

// sharingPairs are the pairs of candidates that draw on one set of ids.
func sharingPairs(columns []format.Column, candidates []int) (pairs [][2]int) {
	// Among more columns some would match by chance, and comparing them all would be slow.
	const mostCompared = 24
	possible := slices.DeleteFunc(slices.Clone(candidates), func(i int) bool {
		column := columns[i]
		return hasFractions(column) || isNumericWeight(column) || guess.Every(column.Sample, guess.IsDate)
	})
	if len(possible) > mostCompared {
		return nil
	}
	for i, u := range possible {
		for _, v := range possible[i+1:] {
			isYesOrNo := len(guess.Distinct(slices.Concat(columns[u].Sample, columns[v].Sample))) <= 2
			if !isYesOrNo && shareIDs(columns[u], columns[v]) && !slices.Equal(columns[u].Sample, columns[v].Sample) {
				pairs = append(pairs, [2]int{u, v})
			}
		}
	}
	return pairs
}

// areSurelyEnds takes two columns that share values. Small numbers do that by chance, so they need names like ids.
func areSurelyEnds(a, b format.Column) bool {
	return hasText(a) || namesID(a) && namesID(b)
}

// threeByValues chooses among three columns whose names mark neither the ends nor a weight.
func threeByValues(columns []format.Column, at [3]int) choice {
	first := columns[at[0]]
	second := columns[at[1]]
	third := columns[at[2]]
	switch {
	case guess.Every(second.Sample, guess.IsArrow):
		return choice{at[0], at[2], noColumn}
	case hasFractions(third) || shareIDs(first, second) && !first.Numeric:
	case namesEdge(first) && (namesID(second) && namesID(third) || hasText(third) && shareIDs(second, third)):
		return choice{at[1], at[2], noColumn}
	case isWeightBeside(first, second, third):
		return choice{at[1], at[2], at[0]}
	case isWeightBeside(second, first, third):
		return choice{at[0], at[2], at[1]}
	}
	return choice{at[0], at[1], at[2]}
}

// namesEdge reports whether a column is called id, pair_id or the like, and so identifies its row.
func namesEdge(column format.Column) bool {
	return strings.EqualFold(column.Name, "id") || guess.HasWord(column.Name, "pair", "edge", "link", "row") && !hasFractions(column)
}

// isWeightBeside reports whether one column is surely the weight of an edge between two others.
func isWeightBeside(w, u, v format.Column) bool {
	if !w.Numeric || guess.NamesIdentifier(w.Name) || guess.CountsRows(w.Sample) || hasFractions(u) || hasFractions(v) {
		return false
	}
	measures := hasFractions(w) || guess.NamesSimilarity(w.Name)
	if hasText(u) && hasText(v) {
		return measures || shareIDs(u, v)
	}
	return measures && (shareIDs(u, v) || namesID(u) && namesID(v))
}
