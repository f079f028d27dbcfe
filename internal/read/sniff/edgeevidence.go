package sniff

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// This file has the evidence that other columns of a table of edges should have been chosen.

// Review applies the rules to a choice of columns, and returns the error of one that refuses it.
// Unclear is the error of [ChooseEdges], which a rule may be able to improve on.
func (e *Edges) Review(f *format.File, unclear error) error {
	if e.Fixed {
		return unclear
	}
	if e.options.Records || e.options.Groups {
		return unclear
	}
	isGuess := e.options.Columns == nil
	if err := cmp.Or(apply(f, tableRules, e, isGuess), unclear); err != nil {
		return err
	}
	selected := e.Selected()
	e.foreseeBadRows(f, selected[:2], selected[2:])
	return apply(f, edgeRules, e, isGuess && !e.Declared)
}

func (e *Edges) phrases() []string {
	if e.U == NoColumn {
		return nil
	}
	weight := ""
	if e.W != NoColumn {
		weight = ShowColumn(e.Columns, e.W)
	}
	return []string{
		"{current}", fault.ShellWords(e.flags(e.Choice)),
		"{columns}", ListColumns(e.own()),
		"{width}", strconv.Itoa(len(usedColumns(e.own()))),
		"{ends}", ShowColumn(e.Columns, e.U) + " and " + ShowColumn(e.Columns, e.V),
		"{weight}", weight,
		"{or points}", e.orPoints(),
	}
}

func (e *Edges) usesWeight() bool { return e.W != NoColumn && !e.options.PairsOnly }

func (e *Edges) hasNamedEnds() bool {
	return guess.NamesEnds([]string{e.Columns[e.U].Name, e.Columns[e.V].Name})
}

// isTested reports whether --where has a test of a column, which is then the user's to judge.
func (e *Edges) isTested(column int) bool {
	return format.IsTested(e.options, e.Columns[column].Name) || format.IsTested(e.options, strconv.Itoa(column+1))
}

// findUnused returns the first of the file's columns that has no role and passes a test, or NoColumn.
func (e *Edges) findUnused(test func(format.Column) bool) int {
	used := e.sources(e.U, e.V, e.W)
	for i, column := range e.own() {
		if !slices.Contains(used, i) && !e.isTested(i) && test(column) {
			return i
		}
	}
	return NoColumn
}

// weightIsText finds a weight whose sample is all dates or text.
func (e *Edges) weightIsText() *finding {
	if !e.usesWeight() || e.Sampled <= 1 || len(e.options.NoEdge) > 0 {
		return nil
	}
	sample := e.Columns[e.W].Sample
	isText := func(value string) bool { return !guess.NumericColumn([]string{value}) }
	if !guess.Every(sample, isText) && !guess.Every(sample, guess.IsDate) {
		return nil
	}
	return e.about(e.W).showing(guess.Present(sample)[0]).advising(e.flags(e.likelierChoice())...)
}

// likelierChoice is the best choice, given that the column taken for the weight has no numbers.
func (e *Edges) likelierChoice() Choice {
	likelier := Choice{e.U, e.V, NoColumn}
	u := e.Columns[e.U]
	v := e.Columns[e.V]
	w := e.Columns[e.W]
	switch {
	case shareIDs(u, v):
	case shareIDs(u, w) || hasText(v) && len(guess.Distinct(v.Sample)) == 1 && len(guess.Distinct(w.Sample)) > 1:
		likelier.V = e.W
	case shareIDs(v, w) || u.Numeric && hasText(v) && !guess.Every(w.Sample, guess.IsDate):
		likelier = Choice{e.V, e.W, NoColumn}
	}
	likelier.W = e.firstMeasure(likelier.U, likelier.V)
	return likelier
}

// firstMeasure is the first column beside two ends that could be their weight, or NoColumn.
func (t *Table) firstMeasure(u, v int) int {
	ends := t.sources(u, v)
	for i, column := range t.own() {
		isMeasure := column.Numeric && !guess.Every(column.Sample, guess.IsMoment) && !guess.CountsRows(column.Sample)
		if isMeasure && !slices.Contains(ends, i) && !guess.NamesIdentifier(column.Name) {
			return i
		}
	}
	return NoColumn
}

// hasLeftovers finds unnamed columns that were not used, unless they only say when an edge was made.
func (e *Edges) hasLeftovers() *finding {
	if e.Named || e.options.PairsOnly || isMashTable(e.Columns) {
		return nil
	}
	for _, i := range usedColumns(e.own()) {
		if i > slices.Max(e.sources(e.V, e.W)) && !guess.Every(e.Columns[i].Sample, guess.IsMoment) {
			return e.about(i)
		}
	}
	return nil
}

func (e *Edges) hasBLASTColumns() *finding {
	const blastColumns = 12
	found := e.hasLeftovers()
	if found == nil || len(usedColumns(e.own())) != blastColumns {
		return nil
	}
	return found.advising("--columns", "1,2,12", "--max")
}

var sharedHashes = regexp.MustCompile(`^\d+/\d+$`)

// isMashTable knows the output of mash dist: two names, their distance, its p-value, and a count like 456/1000.
func isMashTable(columns []format.Column) bool {
	return len(columns) == 5 && columns[3].Numeric && guess.Every(columns[4].Sample, sharedHashes.MatchString)
}

func (e *Edges) weightIsEnd() *finding {
	if e.W == NoColumn || hasFractions(e.Columns[e.W]) || guess.NamesWeight(e.Columns[e.W].Name) || e.hasNamedEnds() {
		return nil
	}
	u := e.Columns[e.U]
	v := e.Columns[e.V]
	w := e.Columns[e.W]
	other := Choice{e.V, e.W, NoColumn}
	switch {
	case hasText(v) && 2*len(guess.Distinct(v.Sample)) <= len(v.Sample)+1 && shareIDs(u, w): // the middle column is the kind of edge
		other.U = e.U
	case e.Named && guess.CountsRows(u.Sample) && !shareIDs(u, v) && shareIDs(v, w): // the first column numbers the rows
	case namesID(w) && namesID(v):
	default:
		return nil
	}
	return e.about(e.W).advising(e.flags(other)...)
}

// commentIsAmbiguous finds that the first columns were used only because the names did not settle the matter.
func (e *Edges) commentIsAmbiguous() *finding {
	if !e.byDefault {
		return nil
	}
	return &finding{}
}

// yesWords maps what marks a row as a match to what marks the others, in lower case.
var yesWords = map[string]string{"1": "0", "1.0": "0.0", "true": "false", "t": "f", "yes": "no", "y": "n"}

var verdictWords = strings.Fields("label match matched matching duplicate dup dupe same gold truth pred predicted prediction linked")

// yesOf returns a column's word for yes, if it is named like a verdict and holds just that and the word for no.
func yesOf(column format.Column) string {
	values := guess.Distinct(column.Sample)
	if len(values) != 2 || !guess.HasWord(column.Name, verdictWords...) {
		return ""
	}
	for yes := range values {
		for no := range values {
			if yesWords[strings.ToLower(yes)] == strings.ToLower(no) {
				return yes
			}
		}
	}
	return ""
}

// hasVerdictColumn finds a table of candidate pairs, of which a column marks some as matches.
func (e *Edges) hasVerdictColumn() *finding {
	isVerdict := func(column format.Column) bool { return yesOf(column) != "" }
	column := e.findUnused(isVerdict)
	if column == NoColumn && e.W != NoColumn && isVerdict(e.Columns[e.W]) && !e.isTested(e.W) && len(e.options.NoEdge) == 0 {
		column = e.W
	}
	if column == NoColumn {
		return nil
	}
	return e.about(column).advising("--where", e.shortName(column)+"="+yesOf(e.Columns[column]))
}

func (e *Edges) weightCountsRows() *finding {
	const fewestRows = 10
	if !e.usesWeight() || !e.hasNamedEnds() || guess.NamesWeight(e.Columns[e.W].Name) {
		return nil
	}
	if sample := e.Columns[e.W].Sample; len(sample) < fewestRows || !guess.CountsRows(sample) {
		return nil
	}
	return e.about(e.W).advising(e.flags(Choice{e.U, e.V, NoColumn})...)
}

// hasUnusedMeasure finds fractions that were passed over for their name, as jaccard_index is.
func (e *Edges) hasUnusedMeasure() *finding {
	if e.W != NoColumn || e.options.PairsOnly {
		return nil
	}
	column := e.findUnused(func(c format.Column) bool {
		return hasFractions(c) && !guess.Every(c.Sample, guess.IsMoment) && !guess.HasWord(c.Name, "timestamp", "date", "year")
	})
	if column == NoColumn {
		return nil
	}
	sample := e.Columns[column].Sample
	return e.about(column).showing(sample[slices.IndexFunc(sample, guess.IsFraction)]).advising(e.flags(Choice{e.U, e.V, column})...)
}

func (e *Edges) positionsLackWeights() *finding {
	if e.Computed == nil || e.W != NoColumn || e.options.PairsOnly {
		return nil
	}
	return &finding{}
}

// weightHasSentinel finds a length or a cost whose only negative value is one like -1 or -999.
func (e *Edges) weightHasSentinel() *finding {
	if !e.usesWeight() || len(e.options.NoEdge) > 0 || e.isTested(e.W) || e.options.Missing != nil {
		return nil
	}
	// A cost can be negative, so it takes fractions beside it, or a value like -999, to make one stand out.
	weight := e.Columns[e.W]
	isOddCost := guess.HasWord(weight.Name, "cost") && (hasFractions(weight) || !slices.Contains(weight.Sample, "-1"))
	if !isOddCost && !guess.NamesDistance(weight.Name) {
		return nil
	}
	values := slices.Sorted(maps.Keys(guess.Distinct(e.Columns[e.W].Sample)))
	negative := slices.DeleteFunc(slices.Clone(values), func(value string) bool { return !strings.HasPrefix(value, "-") })
	if len(values) < 2 || len(negative) != 1 || !guess.IsSentinel(negative[0]) {
		return nil
	}
	return e.about(e.W).showing(negative[0]).advising("--no-edge=" + negative[0])
}

// hasEmptyColumn keeps weights that start after the sample from being ignored silently.
func (e *Edges) hasEmptyColumn() *finding {
	if e.W != NoColumn {
		return nil
	}
	for i, column := range e.own() {
		mayHaveWeights := !e.Whole || e.Sampled > 0 && guess.NamesSimilarity(column.Name)
		if column.Empty && column.Name != "" && !guess.NamesIdentifier(column.Name) && mayHaveWeights {
			return e.about(i)
		}
	}
	return nil
}

func (e *Edges) weightIsSimilarity() *finding {
	if !e.usesWeight() || e.options.Weights.Max || !guess.NamesSimilarity(e.Columns[e.W].Name) {
		return nil
	}
	return e.about(e.W).advising("--max")
}

// loopsAreGreatest finds a matrix of similarities in its long form, where each vertex is paired with itself at 1 or 100.
func (e *Edges) loopsAreGreatest() *finding {
	if !e.usesWeight() || e.options.Weights.Max || e.weightIsSimilarity() != nil {
		return nil
	}
	var loops, others []float64
	for row, text := range e.Columns[e.W].Sample {
		weight, ok := guess.Number(text)
		switch {
		case !ok:
		case cell(e.Columns[e.U], row) == cell(e.Columns[e.V], row):
			loops = append(loops, weight)
		default:
			others = append(others, weight)
		}
	}
	if len(loops) < 2 || len(others) == 0 || slices.Min(loops) != slices.Max(loops) {
		return nil
	}
	if top := loops[0]; top != 1 && top != 100 || slices.Max(others) > top || slices.Min(others) == top {
		return nil
	}
	return e.about(e.W).showing(strconv.Itoa(int(loops[0]))).advising("--max")
}

// levelsSuitOtherColumn finds a column of probabilities beside a weight on another scale,
// when the levels of a cut all lie between 0 and 1.
func (e *Edges) levelsSuitOtherColumn() *finding {
	isShare := func(value string) bool {
		share, ok := guess.Number(value)
		return ok && share >= 0 && share <= 1
	}
	if !e.options.CutsAtShares || !e.usesWeight() {
		return nil
	}
	// A weight that a longer name qualifies, like match_weight, won only narrowly.
	if weight := e.Columns[e.W]; len(guess.Words(weight.Name)) == 1 && guess.Every(weight.Sample, isShare) {
		return nil
	}
	column := e.findUnused(func(c format.Column) bool {
		return hasFractions(c) && guess.NamesSimilarity(c.Name) && guess.Every(c.Sample, isShare)
	})
	if column == NoColumn {
		return nil
	}
	return e.about(column).advising(e.flags(Choice{e.U, e.V, column})...)
}
