package delimited

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/read/text"
)

// PLINK, STRING, NumPy and others write their header as a comment. This file
// tells such a line from prose that happens to have a word for each column.

// codeName matches what a program would call a column but is no word, like IID1, node_a or FromNode.
var codeName = regexp.MustCompile(`^\S+[A-Z0-9_]\S*$`)

// findCommentedHeader looks for the header among the comments above the rows, and
// reports whether it settled where the rows start.
func (e *edgeList) findCommentedHeader() bool {
	if e.Options.HeaderIs(false) || e.Width < 2 || len(e.Rows[0].Fields) != e.Width {
		return false
	}
	lines := e.commentsOfFullWidth(e.first, e.Rows[0].From)
	if len(lines) == 0 || e.firstRowIsHeader() || e.couldDescribeCounts(lines[0].Fields) {
		return false
	}
	for _, line := range lines {
		if e.isAskedFor(line.Fields) || e.provesHeader(line) {
			if !e.weightIsNamedLikeID(line.Fields) {
				e.takeCommentedHeader(line)
			} else {
				e.first = line.To
			}
			return true
		}
	}
	if !e.Options.HeaderIs(true) {
		return false
	}
	if !e.recurs(0) && !guess.All(e.Rows[0].Fields, guess.LooksNumeric) {
		e.Warn(fault.Warning("row_as_header", "drop --header if that is the comment above it",
			"line %d was read as the header", e.LineAt(e.Rows[0].From)))
		return false
	}
	// The first row is an edge, so the user means the comment. Its words may still be prose, and choose no columns.
	e.first = lines[0].To
	return true
}

// couldDescribeCounts reports whether a comment of two words may stand above the numbers of vertices and edges.
func (e *edgeList) couldDescribeCounts(names []string) bool {
	if e.Width != 2 || guess.NamesEnds(names) || e.isAskedFor(names) {
		return false
	}
	_, isCounts := text.Counts(e.Rows[0].Fields)
	return isCounts && (e.Delimiter == format.Blanks || guess.HasWord(names[1], "edges", "arcs", "links", "m"))
}

func (e *edgeList) takeCommentedHeader(line text.Record) {
	e.header = &line
	e.commented = true
	e.first = line.To
}

// commentsOfFullWidth are the last comments between two offsets that have a word, and
// no number, for each column. The last comes first, and their marks are removed.
func (e *edgeList) commentsOfFullWidth(start, end int) (lines []text.Record) {
	const mostLines = 10
	above := e.Head[:end]
	for range mostLines {
		to := len(above)
		above = bytes.TrimRight(above, "\r\n")
		from := bytes.LastIndexAny(above, "\r\n") + 1
		if from < start || len(above) == 0 {
			break
		}
		fields := e.splitComment(above[from:])
		if len(fields) == e.Width && slices.ContainsFunc(fields, hasLetter) && !slices.ContainsFunc(fields, guess.LooksNumeric) {
			lines = append(lines, text.Record{From: from, To: to, Fields: fields})
		}
		above = above[:from]
	}
	return lines
}

func hasLetter(name string) bool { return strings.ContainsFunc(name, unicode.IsLetter) }

func (e *edgeList) splitComment(line []byte) []string {
	bare := bytes.TrimLeft(line, e.Comments+" "+source.ByteOrderMark)
	rows := e.Records(append(slices.Clone(bare), '\n'), 0, 1)
	if len(rows) == 0 {
		return nil
	}
	fields := rows[0].Fields
	if len(fields) == e.Width+1 && fields[0] == "" { // a delimiter follows the mark
		return fields[1:]
	}
	return fields
}

// firstRowIsHeader reports whether the table has a header that is not a comment.
func (e *edgeList) firstRowIsHeader() bool {
	row := e.Rows[0]
	switch {
	case e.isAskedFor(row.Fields) && !e.recurs(0):
		return true
	case e.Options.HeaderIs(true) && (guess.CountsFromZero(row.Fields) || guess.NamesEnds(row.Fields)) && !e.recurs(0):
		return true
	case e.asksByName():
		return false
	}
	return e.looksLikeHeader(0)
}

// isAskedFor reports whether a line has a name that --columns or --where uses.
func (e *edgeList) isAskedFor(names []string) bool {
	var asked []string
	for _, item := range e.Options.Columns {
		asked = append(asked, format.Mentions(item)...)
	}
	for _, test := range e.Options.Tests() {
		if operator := strings.IndexAny(test, "=!<>"); operator > 0 {
			asked = append(asked, test[:operator])
		}
	}
	return slices.ContainsFunc(asked, func(wanted string) bool {
		return !guess.IsNumber(wanted) && slices.ContainsFunc(names, func(name string) bool { return guess.SameName(name, wanted) })
	})
}

// provesHeader reports whether a comment of the rows' width is neither prose nor a row.
func (e *edgeList) provesHeader(line text.Record) bool {
	names := line.Fields
	pairs := guess.EndPairs(names)
	if len(pairs) > 0 && isConventional(names) && e.Width > 2 && !isSentence(names) {
		return true
	}
	couldBeRow := isMarked(names[1]) || guess.Distinct(e.ends(e.Rows))[names[1]]
	switch {
	case couldBeRow || len(pairs) == 0 && !e.hasTextOverNumbers(line, e.Rows):
		return false
	case e.Delimiter == format.Blanks:
		endsAdjoin := len(pairs) > 0 && pairs[0][1] == pairs[0][0]+1
		return e.Width > 2 && !isSentence(names) && (endsAdjoin || mostlyCodeNames(names))
	case e.Delimiter == '\t':
		return true
	}
	// Prose has a space after its commas, and several words between them.
	isSpaced := bytes.Contains(e.Head[line.From:line.To], []byte{e.Delimiter, ' '})
	hasPhrase := slices.ContainsFunc(names, func(name string) bool { return strings.Contains(name, " ") })
	return !isSpaced || !hasPhrase && (len(pairs) > 0 || mostlyCodeNames(names))
}

// isSentence looks for punctuation and small words that a list of names would not have.
func isSentence(words []string) bool {
	if from := slices.Index(words, "from"); from > 0 && slices.Index(words, "to") == from+2 {
		return true // as in "edges from A to B"
	}
	smallWords := []string{"the", "of", "and", "for", "with", "between", "is", "are", "by", "this"}
	return slices.ContainsFunc(words, func(word string) bool {
		return strings.HasSuffix(word, ":") || slices.Contains(smallWords, strings.ToLower(word))
	})
}

func mostlyCodeNames(names []string) bool {
	return !guess.Mostly(names, func(name string) bool { return !codeName.MatchString(name) })
}

// weightIsNamedLikeID knows a line like "# src dst timestamp". The third of three
// columns is the weight by default, and a comment is too little to leave a graph with none.
func (e *edgeList) weightIsNamedLikeID(names []string) bool {
	return e.Width == 3 && !e.isAskedFor(names) && guess.NamesEnds(names[:2]) && guess.NamesIdentifier(names[2]) &&
		!guess.NamesWeight(names[2]) && guess.NumericColumn(text.Values(e.Rows, 2))
}
