package sniff

import (
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/read/computed"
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
	// Beside several other columns, two that hold nothing are named like ends only by chance, as U-Mag and V-Mag are.
	pairs := slices.DeleteFunc(guess.EndPairs(format.Names(columns)), func(pair [2]int) bool {
		return columns[pair[0]].Empty && columns[pair[1]].Empty && len(usedColumns(columns)) > 2
	})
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

// likeliestEnds is the best of some pairs to advise. An end repeats, and a row's own id does not.
func (t *Table) likeliestEnds(pairs [][2]int) [2]int {
	if ends, ok := t.joinAxes(); ok {
		return ends
	}
	repeating := slices.DeleteFunc(slices.Clone(pairs), func(pair [2]int) bool { return t.hasRowID(pair) })
	if len(repeating) > 0 {
		pairs = repeating
	}
	best := mostVaried(t.Columns, pairs)
	if joined, ok := t.joinFields(); ok && t.countVertices(joined) > t.countVertices(best) {
		return joined
	}
	return best
}

func (t *Table) countVertices(ends [2]int) int {
	return guess.CountDistinct(slices.Concat(t.Columns[ends[0]].Sample, t.Columns[ends[1]].Sample))
}

// joinFields joins the columns that each end has in the same layout, as in from_bank,from_account,to_bank,to_account.
func (t *Table) joinFields() (ends [2]int, ok bool) {
	const mostParts = 3
	pairs := namedEnds(t.own())
	slices.SortFunc(pairs, func(a, b [2]int) int { return a[0] - b[0] })
	var parts [2][]computed.Part
	for _, pair := range pairs {
		if pair[1]-pair[0] == pairs[0][1]-pairs[0][0] {
			parts[0] = append(parts[0], computed.Part{Column: pair[0]})
			parts[1] = append(parts[1], computed.Part{Column: pair[1]})
		}
	}
	if len(parts[0]) < 2 || len(parts[0]) > mostParts {
		return ends, false
	}
	return [2]int{t.join(parts[0]...), t.join(parts[1]...)}, true
}

// hasRowID reports whether either of two columns seems to identify its row.
func (t *Table) hasRowID(pair [2]int) bool {
	return slices.ContainsFunc(pair[:], func(i int) bool {
		column := t.Columns[i]
		return guess.CountsRows(column.Sample) || tellsRowsApart(column) && (i == 0 || namesEdge(column))
	})
}

// joinAxes joins the coordinates of each end, if those are all that the columns named like ends hold, as in x1,y1,x2,y2.
func (t *Table) joinAxes() (ends [2]int, ok bool) {
	pairs := guess.EndPairs(format.Names(t.own()))
	var parts [2][]computed.Part
	var firsts []int
	for _, pair := range pairs {
		firsts = append(firsts, pair[0])
		for end, column := range pair {
			parts[end] = append(parts[end], computed.Part{Column: column})
		}
	}
	if len(pairs) < 2 || len(namedAxes(t.own(), firsts)) != len(pairs) || guess.HasWord(t.Columns[firsts[len(firsts)-1]].Name, "t", "time") {
		return ends, false
	}
	return [2]int{t.join(parts[0]...), t.join(parts[1]...)}, true
}

// endsOfAxes is joinAxes, if some rows meet at a position. The corners of boxes, which are named alike, seldom do.
func (t *Table) endsOfAxes() (ends [2]int, ok bool) {
	trial := *t
	trial.Computed = slices.Clip(t.Computed)
	ends, ok = trial.joinAxes()
	if !ok {
		return ends, false
	}
	positions := slices.Concat(trial.Columns[ends[0]].Sample, trial.Columns[ends[1]].Sample)
	if 10*guess.CountDistinct(positions) >= 9*len(positions) {
		return ends, false
	}
	*t = trial
	return ends, true
}

// endsOfLines takes the first and the last position of a column of lines in WKT, unless other columns could be the ends.
func (t *Table) endsOfLines(candidates []int) (ends [2]int, ok bool) {
	lines := t.holding(computed.Line)
	if len(lines) != 1 || slices.ContainsFunc(sharingPairs(t.own(), candidates), func(pair [2]int) bool { return !t.hasRowID(pair) }) {
		return ends, false
	}
	return [2]int{t.member(lines[0], "start"), t.member(lines[0], "end")}, true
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
func threeByValues(columns []format.Column, at [3]int) Choice {
	first := columns[at[0]]
	second := columns[at[1]]
	third := columns[at[2]]
	switch {
	case guess.Every(second.Sample, guess.IsArrow):
		return Choice{at[0], at[2], NoColumn}
	case hasFractions(third) || shareIDs(first, second) && !first.Numeric:
	case namesEdge(first) && (namesID(second) && namesID(third) || hasText(third) && shareIDs(second, third)):
		return Choice{at[1], at[2], NoColumn}
	case isWeightBeside(first, second, third):
		return Choice{at[1], at[2], at[0]}
	case isWeightBeside(second, first, third):
		return Choice{at[0], at[2], at[1]}
	}
	return Choice{at[0], at[1], at[2]}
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
