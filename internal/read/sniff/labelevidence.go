package sniff

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// This file has the evidence that the ends are the right columns, but that some of their
// values are not vertices, or that one value stands for several.

// spaceWords name a column that says which of several sets of ids an end is from.
var spaceWords = strings.Fields("dataset table database db file type kind class namespace system collection corpus schema layer fid chrom chr chain")

// findSpaces returns the two columns that stand beside the ends as source_dataset_l and
// source_dataset_r stand beside unique_id_l and unique_id_r, or nil.
func (e *Edges) findSpaces() []int {
	if e.Fixed || !e.Named || e.Computed != nil {
		return nil
	}
	var unused []int
	var names []string
	for i, column := range e.Columns {
		if i != e.U && i != e.V && i != e.W && !column.Empty && column.Unreadable == "" && guess.HasWord(column.Name, spaceWords...) {
			unused = append(unused, i)
			names = append(names, column.Name)
		}
	}
	pairs := guess.EndPairs(names)
	ends := guess.EndPairs([]string{e.Columns[e.U].Name, e.Columns[e.V].Name})
	if len(pairs) == 0 || len(ends) != 1 {
		return nil
	}
	return []int{unused[pairs[0][ends[0][0]]], unused[pairs[0][ends[0][1]]]}
}

// hasSpaceColumns proves nothing by itself: the ids may be unique across the sets.
func (e *Edges) hasSpaceColumns() *finding {
	if e.Spaces == nil {
		return nil
	}
	found := e.about(e.Spaces[0]).advising(e.qualified(e.shortName(e.Spaces[0]), e.shortName(e.Spaces[1]))...)
	found.proof = &e.SharedID
	return found
}

// qualified is the flag for the same columns, with a part before each end.
func (e *Edges) qualified(uPart, vPart string) []string {
	columns := []string{uPart + format.Joiner + e.shortName(e.U), vPart + format.Joiner + e.shortName(e.V)}
	if e.W != NoColumn {
		columns = append(columns, e.shortName(e.W))
	}
	return []string{"--columns", strings.Join(columns, ",")}
}

// declaredSpace matches Neo4j's :START_ID(Shopper), and LDBC's Person.id.
var declaredSpace = regexp.MustCompile(`:(?:START|END)_ID\((\w+)\)$|^([A-Z]\w*)\.id$`)

// declaredSpaces returns the sets of ids that the header gives the ends, if they differ.
func (e *Edges) declaredSpaces() (u, v string) {
	uMatch := declaredSpace.FindStringSubmatch(e.Columns[e.U].Name)
	vMatch := declaredSpace.FindStringSubmatch(e.Columns[e.V].Name)
	if e.Computed != nil || uMatch == nil || vMatch == nil || slices.Equal(uMatch[1:], vMatch[1:]) {
		return "", ""
	}
	return uMatch[1] + uMatch[2], vMatch[1] + vMatch[2]
}

// sharedID returns a sampled value that both ends have, or "".
func (e *Edges) sharedID() string {
	inV := guess.Distinct(e.Columns[e.V].Sample)
	sample := e.Columns[e.U].Sample
	if row := slices.IndexFunc(sample, func(id string) bool { return inV[id] }); row >= 0 {
		return sample[row]
	}
	return ""
}

func (e *Edges) declaredSpacesShareID() *finding {
	u, v := e.declaredSpaces()
	if u == "" || e.sharedID() == "" {
		return nil
	}
	return new(finding).showing(e.sharedID()).advising(e.qualified(format.TextMark+u, format.TextMark+v)...)
}

var (
	actorName = regexp.MustCompile(`^(?i)(user|customer|shopper|buyer|reviewer|author|student|patient)[ _.-]?(id|idx|index)?$`)
	thingName = regexp.MustCompile(`^(?i)(item|product|movie|film|song|track|book|paper|article|business|course|drug)[ _.-]?(id|idx|index)?$`)
)

// endsNameTwoKinds finds ends like user_id and item_id, whose numbers are likely to meet though the sample need not show it.
func (e *Edges) endsNameTwoKinds() *finding {
	uColumn := e.Columns[e.U]
	vColumn := e.Columns[e.V]
	u, v := e.declaredSpaces()
	if u != "" && e.sharedID() != "" {
		return nil // which a rule with proof reports
	}
	actor := actorName.FindStringSubmatch(uColumn.Name)
	thing := thingName.FindStringSubmatch(vColumn.Name)
	if actor != nil && thing != nil && uColumn.Numeric {
		u, v = actor[1], thing[1]
	}
	mayMeet := e.sharedID() != "" || !e.Whole && guess.RangesMeet(uColumn.Sample, vColumn.Sample)
	if u == "" || !mayMeet {
		return nil
	}
	return new(finding).advising(e.qualified(format.TextMark+u, format.TextMark+v)...)
}

// placeholder matches what people and programs write where there is no id. Any of these could also be a true label.
var placeholder = regexp.MustCompile(`^(?i)(unknown|unk|missing|undefined|unassigned|none|nil|no[ _]?match|not[ _]?found|tbd|#\w+[!?]|[-?.=_*]+)$`)

// hasOddPlaceholder finds such a word among ends that otherwise all have digits, as ids do.
func (e *Edges) hasOddPlaceholder() *finding {
	const fewestIDs = 4
	labels := slices.Collect(maps.Keys(guess.Distinct(slices.Concat(e.Columns[e.U].Sample, e.Columns[e.V].Sample))))
	odd := slices.DeleteFunc(slices.Clone(labels), func(label string) bool { return strings.ContainsAny(label, "0123456789") })
	if e.options.Missing != nil || len(e.options.NoEdge) > 0 || len(odd) != 1 || len(labels) <= fewestIDs {
		return nil
	}
	if !placeholder.MatchString(odd[0]) || slices.Contains(guess.NullWords, odd[0]) { // every row is watched for those
		return nil
	}
	var flags []string
	column := NoColumn
	for _, end := range []int{e.V, e.U} {
		if e.ComputedAt(end) == nil && !e.isTested(end) && slices.Contains(e.Columns[end].Sample, odd[0]) {
			flags = append(flags, "--where", e.shortName(end)+"!="+odd[0])
			column = end
		}
	}
	if column == NoColumn {
		return nil
	}
	return e.about(column).showing(odd[0]).advising(flags...)
}

// lastRowSaysTotal finds a word like Total that only the last row has, in a column with no role.
func (e *Edges) lastRowSaysTotal() *finding {
	if e.options.Missing != nil {
		return nil
	}
	for i, column := range e.own() {
		last := column.Last
		earlier := column.Sample
		if e.Whole && len(earlier) > 0 {
			last = earlier[len(earlier)-1]
			earlier = earlier[:len(earlier)-1]
		}
		isEnd := slices.Contains(e.sources(e.U, e.V), i) // every row is watched for those
		if !isEnd && !e.isTested(i) && guess.SaysTotal(last) && !slices.ContainsFunc(earlier, guess.SaysTotal) && len(earlier) > 1 {
			return e.about(i).showing(last).advising("--where", e.shortName(i)+"!="+last)
		}
	}
	return nil
}
