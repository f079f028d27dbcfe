package delimited

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/text"
)

var (
	snapCounts = regexp.MustCompile(`(?m)^# Nodes: \d+ Edges: (\d{1,15})\b`)
	konect     = regexp.MustCompile(
		`^(?:\x{FEFF})?%[ \t]*(sym|asym|bip)\b.*\n(?:%[ \t]*(\d{1,15})[ \t]+(\d{1,15})[ \t]+(\d{1,15})\s*\n)?`)
)

// countedList is the variant that opens with its numbers of vertices and edges.
const countedList = "counted"

// readComments takes what SNAP and KONECT files declare in their opening comments.
func (e *edgeList) readComments() {
	opening := e.Head
	if len(e.Rows) > 0 {
		opening = e.Head[:e.Rows[0].From]
	}
	if match := snapCounts.FindSubmatch(opening); match != nil {
		e.Promised, _ = strconv.ParseInt(string(match[1]), 10, 64) // so few digits always fit
		e.File.Describe("SNAP")
		e.Found.Variant = "SNAP"
	}
	if match := konect.FindSubmatch(opening); match != nil {
		e.readKONECT(string(match[1]), []string{string(match[2]), string(match[3]), string(match[4])})
	} else if e.Earlier != nil && !e.Earlier.Fixed {
		e.ids = e.Earlier.IDs // this may be a later part of the same file
	}
}

// readKONECT takes the kind of graph, and the numbers of edges and of vertices on each side.
func (e *edgeList) readKONECT(kind string, counts []string) {
	e.File.Describe("KONECT")
	e.Found.Variant = "KONECT"
	ids := &format.IDRange{LastU: format.LargestCount, LastV: format.LargestCount, TwoSided: kind == "bip"}
	if sizes, ok := text.Counts(counts); ok {
		e.Promised = int64(sizes[0])
		ids.LastU, ids.LastV = sizes[1], sizes[2]
		e.Declared = ids.Ranges()
	}
	if ids.TwoSided {
		e.ids = ids
		e.File.Describe("bipartite (labels %s1... and %s1...)", format.LeftPrefix, format.RightPrefix)
	}
}

// readCounts takes the lines that open some lists: WeightedEdgeArray, or the
// numbers of vertices and edges on one line or two. It reports whether there were any.
func (e *edgeList) readCounts() bool {
	if len(e.Rows) == 0 {
		return false
	}
	first := e.Rows[0].Fields[:e.Rows[0].Filled()]
	if len(first) == 1 && (first[0] == "WeightedEdgeArray" || first[0] == "EdgeArray") {
		e.skip(1)
		e.File.Describe("%s", first[0])
		e.Found.Variant = "PBBS"
		return true
	}
	lines := 1
	if len(first) == 1 && len(e.Rows) > 1 && e.Rows[1].Filled() == 1 {
		first = []string{first[0], e.Rows[1].Fields[0]}
		lines = 2
	}
	sizes, ok := text.Counts(first)
	if !ok || len(sizes) != 2 || e.Options.HeaderIs(false) || e.Promised > 0 {
		return false
	}
	vertices, edges := sizes[0], sizes[1]
	if lines == 1 && !e.isLineOfCounts(vertices, edges) {
		return false
	}

	e.skip(lines)
	e.File.Describe("counts of %d vertices and %d edges", vertices, edges)
	e.Found.Variant = countedList
	e.check = format.ExpectRows(edges, "; if the first line is an edge, pass --no-header")
	if vertices > 0 {
		e.Declared = []format.Range{{Last: vertices - 1, Loose: true}}
	}
	return true
}

// isLineOfCounts judges a first line of two integers, and warns where it is in doubt.
func (e *edgeList) isLineOfCounts(vertices, edges uint64) bool {
	switch {
	case vertices == 0 && edges > 0:
		return false
	case e.Width > 2:
		// If more rows follow than it counts, it is a short row, and will be reported as one.
		return !e.Whole || e.rowsInHead()-1 <= edges
	case e.Width < 2 || e.Options.HeaderIs(true):
		return true
	case e.fitsCounts(vertices, edges):
		e.Warn(fault.Warning("row_as_header", "pass --header to say so, or --no-header if it is an edge",
			"the first line was read as the numbers of vertices and edges"))
		return true
	}
	e.check = func(rows int64) error {
		if uint64(rows-1) == edges && e.highestID() <= vertices {
			e.Warn(fault.Warning("header_as_row", "pass --header if it counts the vertices and edges", "the first line was read as an edge"))
		}
		return nil
	}
	return false
}

// fitsCounts judges a first line that could also be an unweighted edge.
func (e *edgeList) fitsCounts(vertices, edges uint64) bool {
	const tooFewToTell = 3
	if e.highestID() > vertices {
		return false
	}
	if e.Whole {
		return e.rowsInHead()-1 == edges && edges > tooFewToTell
	}
	return edges > vertices
}

func (e *edgeList) rowsInHead() (rows uint64) {
	var fields []text.Field
	for at := e.first; at < len(e.Head); {
		fields, at, _ = e.Split(fields[:0], e.Head, at)
		if len(fields) > 0 {
			rows++
		}
	}
	return rows
}

// highestID is the highest end below the first row, or more than any count if one is not a number.
func (e *edgeList) highestID() uint64 {
	ids, ok := text.Counts(e.ends(e.Rows[1:]))
	if !ok {
		return format.LargestCount + 1
	}
	return slices.Max(ids)
}
