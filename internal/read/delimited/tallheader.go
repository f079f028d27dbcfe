package delimited

import (
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/text"
)

// findTallHeader looks for a commented header that has titles above it or units below it.
// Those are no comments, and would otherwise pass for the header. It reports whether it found one.
func (e *edgeList) findTallHeader() bool {
	const mostExtraRows = 3
	extra := slices.IndexFunc(e.Rows, hasNumber)
	if e.Options.HeaderIs(false) || e.Width < 3 || extra < 1 || extra > mostExtraRows {
		return false
	}
	start := e.first
	for i, row := range e.Rows[:extra+1] {
		for _, line := range e.commentsOfFullWidth(start, row.From) {
			if !e.outranks(line, e.Rows[:extra]) {
				continue
			}
			if i < extra {
				e.Warn(fault.Warning("row_as_header", "remove it or make it a comment",
					"line %d was taken for a row of units, and left out", e.LineAt(row.From)))
			}
			e.skip(extra)
			e.takeCommentedHeader(line)
			e.first = e.Rows[extra].From
			return true
		}
		start = row.To
	}
	return false
}

// outranks reports whether a comment names the ends, while some rows can be neither headers nor edges.
func (e *edgeList) outranks(comment text.Record, rows []text.Record) bool {
	pairs := guess.EndPairs(comment.Fields)
	if len(pairs) == 0 || !e.provesHeader(comment) {
		return false
	}
	return !slices.ContainsFunc(rows, func(row text.Record) bool {
		return guess.NamesEnds(row.Fields) || e.isAskedFor(row.Fields) || hasTwoLabels(row, pairs[0])
	})
}

// hasTwoLabels is false if either column is empty, or they hold units such as "-" or "id" and "id".
func hasTwoLabels(row text.Record, columns [2]int) bool {
	if max(columns[0], columns[1]) >= len(row.Fields) {
		return false
	}
	u := strings.Trim(row.Fields[columns[0]], "-()[]")
	v := strings.Trim(row.Fields[columns[1]], "-()[]")
	return u != "" && v != "" && u != v
}
