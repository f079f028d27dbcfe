package delimited

import (
	"bytes"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
)

// A marked row is one that starts with # or %, as it does if its first label is
// a hashtag. This file tells such rows from comments, or warns where it cannot.

var hiddenRowWarning = fault.Diagnostic{
	Kind: "row_as_comment", Flags: []string{"--comments", "none"},
	Cause: "some lines that start with # or % were taken for comments but look like edges",
	Fix:   "pass --comments none if they are edges, or --comments '#%' if they are not",
}

// isMarked reports whether a value starts as a comment does, but with no blank after the mark.
func isMarked(value string) bool {
	return len(value) > 1 && strings.IndexByte(text.Comments, value[0]) >= 0 && value[1] != ' ' && value[1] != '\t'
}

// readMarkedRows reads a delimited table again with no comments, if it has a header
// and the marked lines below that are surely rows. It reports whether it did.
func (e *edgeList) readMarkedRows() bool {
	if e.Options.Comments != "" || e.Delimiter == format.Blanks || len(e.Rows) == 0 {
		return false
	}
	sample := text.Dialect{Delimiter: e.Delimiter, Chosen: true}.SampleFrom(e.Head, e.Rows[0].From)
	trial := *e
	trial.Sample = sample
	if sample.Width != e.Width || len(sample.Rows) < 2 || !trial.marksAreLabels() {
		return false
	}
	warnings := len(e.Warnings)
	trial.findHeader()
	if trial.header == nil {
		e.Warnings = e.Warnings[:warnings] // they were about a reading that is not used
		return false
	}
	*e = trial
	return true
}

// marksAreLabels tells rows whose first value is marked from rows that were commented out.
func (e *edgeList) marksAreLabels() bool {
	rows := e.Rows[1:]
	labels := guess.Distinct(e.ends(rows))
	var marked int
	var markedElsewhere, knownWithoutMark bool
	for _, row := range rows {
		markedElsewhere = markedElsewhere || len(row.Fields) > 1 && isMarked(row.Fields[1])
		if strings.IndexByte(text.Comments, bytes.TrimSpace(e.Head[row.From:])[0]) < 0 {
			continue
		}
		if !isMarked(row.Fields[0]) || len(row.Fields) != e.Width {
			return false // a true comment
		}
		marked++
		knownWithoutMark = knownWithoutMark || labels[row.Fields[0][1:]]
	}
	return marked > 0 && (markedElsewhere || marked == len(rows) || 2*marked > len(rows) && !knownWithoutMark)
}

// hasOnlyMarkedRows reports whether a head with no rows would be a weighted table if it had no comments.
func (e *edgeList) hasOnlyMarkedRows() bool {
	if len(e.Rows) > 0 {
		return false
	}
	return slices.ContainsFunc([]byte("\t;,| "), func(delimiter byte) bool {
		sample := text.Dialect{Delimiter: delimiter, Chosen: true}.SampleFrom(e.Head, 0)
		return sample.Weighted() && guess.Every(text.Values(sample.Fitting, 0), isMarked)
	})
}

// noticeHiddenRow looks for a comment line that could be a marked row.
func (p *parser) noticeHiddenRow(line []byte) {
	if p.hiddenRow == nil || p.hiddenRow.Raised() || len(line) < 4 || line[len(line)-1] != '\n' || !isMarked(string(line[:2])) {
		return
	}
	fields, _, problem := text.Dialect{Delimiter: p.Delimiter}.Split(nil, line, 0)
	if problem != nil || len(fields) != p.fields {
		return
	}
	first := fields[0].Of(line)[1:]
	second := fields[1].Of(line)
	switch {
	case len(p.header) == p.fields && guess.SameName(string(first), p.header[0]) && string(second) == p.header[1]:
		// Joined files repeat their header.
	case p.attributes != nil:
		p.hiddenRow.RaiseIf(networkXRow.Match(line))
	case p.thirdIsNumber && p.selected[2] == 0: // the weight may be a spreadsheet's error, like #DIV/0!
		p.hiddenRow.RaiseIf(p.Delimiter != format.Blanks || weight.IsNumber(first))
	case p.thirdIsNumber:
		p.hiddenRow.RaiseIf(weight.IsNumber(fields[p.selected[2]].Of(line)))
	case p.Delimiter == format.Blanks: // where a few words are as likely to be a remark
		p.hiddenRow.RaiseIf(isMarked(string(second)) || weight.IsNumber(first) && weight.IsNumber(second))
	default:
		p.hiddenRow.RaiseIf(true)
	}
}
