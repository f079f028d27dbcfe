package delimited

import (
	"bytes"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/text"
)

// findHeader looks for a header among the first rows, below any titles.
func (e *edgeList) findHeader() {
	const mostTitles = 10
	if e.Options.HeaderIs(false) || e.Width == 0 {
		return
	}
	forced := e.Options.HeaderIs(true)
	for i, row := range e.Rows[:min(len(e.Rows), mostTitles+1)] {
		switch {
		case forced && i > 0 && e.spansTable(i) && !e.couldBeHeader(i):
			// The header that the user speaks of was one of the shorter rows above.
			if !guess.All(row.Fields, guess.LooksNumeric) {
				e.Warn(fault.Warning("header_as_row", "", "line %d was read as an edge, and what is above it as the header", e.LineAt(row.From)))
			}
			e.skip(i)
			return
		case e.spansTable(i) && (forced || e.looksLikeHeader(i)):
			if e.isTitleAboveHeader(i) {
				continue
			}
			e.header = &row
			e.skip(i + 1)
			return
		case e.looksLikeEdge(i):
			return
		case row.Filled() == e.Width && e.Delimiter != format.Blanks:
			e.Warn(fault.Warning("row_as_header", "if it is an edge, put the header first", "line %d was taken for a title", e.LineAt(row.From)))
		}
	}
}

// spansTable reports whether a row has a field for each column, or as R writes
// its header, for each but the first.
func (e *edgeList) spansTable(i int) bool {
	fields := len(e.Rows[i].Fields)
	lacksCorner := fields == e.Width-1 && e.Width > 2 && len(e.Rows) > i+1
	return e.Rows[i].Filled() >= e.fewestColumns() && (fields == e.Width || lacksCorner)
}

func (e *edgeList) couldBeHeader(i int) bool {
	return e.looksLikeHeader(i) || guess.CountsFromZero(e.Rows[i].Fields) || guess.NamesEnds(e.Rows[i].Fields)
}

// isTitleAboveHeader takes a row that looks like a header, which a title can.
func (e *edgeList) isTitleAboveHeader(i int) bool {
	if i+1 == len(e.Rows) {
		return false
	}
	row := e.Rows[i].Fields
	next := e.Rows[i+1].Fields
	return len(next) >= len(row) && !slices.Equal(next, row) && !guess.NamesEnds(row) && e.namesColumns(i+1)
}

func (e *edgeList) looksLikeEdge(i int) bool {
	row := e.Rows[i]
	switch {
	case len(row.Fields) == e.Width && row.Filled() >= 2 && !e.namesColumns(min(i+1, len(e.Rows)-1)):
		return true
	case len(row.Fields) > 0 && guess.All(row.Fields, guess.LooksNumeric):
		return true
	}
	return row.Filled() == e.Width && guess.LooksNumeric(row.Fields[e.Width-1])
}

// namesColumns reports whether a row has the usual names of two ends, and no number.
func (e *edgeList) namesColumns(i int) bool {
	fields := e.Rows[i].Fields
	return !slices.ContainsFunc(fields, guess.LooksNumeric) && guess.NamesEnds(fields) && !e.recurs(i) &&
		(e.Weighted() || isConventional(fields))
}

// isConventional tells source,target from two labels such as a,b or node1,node2.
func isConventional(fields []string) bool { return slices.ContainsFunc(fields, guess.NamesSource) }

// recurs reports whether either of a row's first fields is a label further down.
func (e *edgeList) recurs(i int) bool {
	fields := e.Rows[i].Fields
	first := guess.Present(fields[:min(2, len(fields))])
	return slices.ContainsFunc(e.Rows[i+1:], func(below text.Record) bool {
		return !slices.Equal(below.Fields, fields) && len(below.Fields) >= 2 &&
			(slices.Contains(first, below.Fields[0]) || slices.Contains(first, below.Fields[1]))
	})
}

func (e *edgeList) looksLikeHeader(i int) bool {
	row := e.Rows[i]
	below := e.Rows[i+1:]
	hasNumber := slices.ContainsFunc(row.Fields, guess.LooksNumeric)
	switch {
	case e.asksByName():
		isAsked := func(name string) bool {
			return slices.ContainsFunc(format.Mentions(e.Options.Columns[0]), func(asked string) bool { return guess.SameName(name, asked) })
		}
		return slices.ContainsFunc(row.Fields, isAsked) || !hasNumber
	case row.Fields[0] == "" && guess.CountsFromZero(row.Fields[1:]): // pandas, with no names at all
		return true
	case hasNumber:
		return false
	case slices.ContainsFunc(row.Fields, guess.NamesGroup) && (e.Options.Groups || slices.ContainsFunc(row.Fields, namesMember)),
		(e.Options.Records || e.Options.Groups) && len(below) > 0 && slices.ContainsFunc(below[0].Fields, guess.IsNumber),
		e.Options.Records && slices.Equal(row.Fields[:min(len(row.Fields), 2)], []string{"label", "cluster"}):
		return true
	case len(row.Fields) >= 2 && e.recurs(i): // as "source" does in a flow network
		return slices.ContainsFunc(row.Fields[2:], guess.NamesWeight)
	case len(below) == 0:
		return len(row.Fields) > 2 && slices.ContainsFunc(row.Fields, guess.NamesWeight) ||
			isConventional(row.Fields) && guess.NamesEnds(row.Fields)
	case len(row.Fields) < 2:
		return false
	case len(row.Fields) < e.Width:
		return bytes.IndexByte(e.Head[row.From:row.To], '"') >= 0 || guess.NamesEnds(row.Fields)
	}
	secondIsWeight := guess.NamesWeight(row.Fields[1]) && guess.Mostly(text.Values(below, 1), guess.IsNumber)
	isUV := e.Delimiter != format.Blanks && slices.Equal(row.Fields[:2], []string{"u", "v"})
	return e.hasTextOverNumbers(row, below) || e.namesColumns(i) || secondIsWeight || isUV || e.headsPairs(i)
}

func namesMember(name string) bool {
	isPlain := !strings.ContainsAny(name, "0123456789") // unlike the labels doc_7 and bucket_3
	return isPlain && !guess.NamesGroup(name) && guess.HasWord(name, "id", "doc", "document", "member", "record")
}

// asksByName reports whether --columns gives its first column a name, and not a number.
func (e *edgeList) asksByName() bool {
	return e.Options.Columns != nil && !slices.ContainsFunc(format.Mentions(e.Options.Columns[0]), guess.IsNumber)
}

var genericNames = strings.Fields("id iid uid node vertex name label key item record gene protein user sample entity doc file word")

// headsPairs knows a header like ID1,ID2 over labels that are nothing like it.
func (e *edgeList) headsPairs(i int) bool {
	fields := e.Rows[i].Fields
	stem := guess.SharedStem(fields[0], fields[1])
	isAlike := func(label string) bool {
		return strings.HasPrefix(strings.ToLower(label), stem) || guess.Shape(label) == guess.Shape(fields[0])
	}
	return guess.NamesEnds(fields[:2]) && guess.HasWord(stem, genericNames...) && !slices.ContainsFunc(e.ends(e.Rows[i+1:]), isAlike)
}

func (e *edgeList) hasTextOverNumbers(row text.Record, below []text.Record) bool {
	// In a list of pairs, that could be one text label among integers.
	if e.Width <= 2 && !guess.All(e.ends(below), guess.IsNumber) {
		return false
	}
	for column, name := range row.Fields {
		if name != "" && guess.Mostly(text.Values(below, column), guess.LooksNumeric) {
			return true
		}
	}
	return false
}

// warnOfFirstRow warns if a row that is read as an edge might be a header after all.
func (e *edgeList) warnOfFirstRow() {
	if e.Options.Header != nil || len(e.Rows) <= 2 {
		return
	}
	first := e.Rows[0].Fields
	if e.Delimiter == format.Blanks {
		// Lists between blanks seldom have a header, so it must be named like one, and unlike every label.
		isAlike := func(label string) bool { return guess.Shape(label) == guess.Shape(first[0]) }
		if len(first) == 2 && guess.NamesEnds(first) && len(first[0]) > 1 && !e.recurs(0) && !slices.ContainsFunc(e.ends(e.Rows[1:]), isAlike) {
			e.Warn(headerAsRow("an edge"))
		}
		return
	}
	isInteger := func(field string) bool { return !strings.ContainsAny(field, ".eE") && guess.IsNumber(field) }
	twoLoneWords := e.Width == 2 && !slices.ContainsFunc(first, guess.LooksNumeric) && !e.recurs(0)
	pandasNumbers := e.Delimiter == ',' && guess.CountsFromZero(first) && !guess.All(e.Rows[1].Fields, isInteger)
	if twoLoneWords || pandasNumbers {
		e.Warn(headerAsRow("an edge"))
	}
}

// headerAsRow is the warning for a first row that was read as "an edge" or "a point".
func headerAsRow(readAs string) fault.Diagnostic {
	return fault.Diagnostic{
		Kind: "header_as_row", Flags: []string{"--header"},
		Cause: "the first row was read as " + readAs, Fix: "pass --header if it is a header, or --no-header to say that it is not",
	}
}
