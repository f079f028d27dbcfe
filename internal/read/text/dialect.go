// Package text has what the text formats share: dividing a text into records and
// fields, sampling its head, cutting it into chunks, and reading its numbers.
package text

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/source"
)

// Comments are the bytes that usually open a comment line.
const Comments = "#%"

// These bound the memory that one record's fields can take. A record that has
// more is cut off at one too many.
const (
	MostFields = 1 << 12
	MostCells  = 1 << 17 // in a wide dialect
)

// Dialect is how a text divides into records and fields. It is the one place that
// knows quoting, padding, comments and line ends.
type Dialect struct {
	Delimiter byte   // which may be format.Blanks
	Comments  string // bytes that open a comment line
	Unquoted  bool   // whether a quote is just a character
	Wide      bool   // whether a record may be a whole row of a matrix
	Chosen    bool   // whether Comments open a remark at the end of a row too, in place of the usual bytes
}

// TableDialect is that of a table, whose comments the user may choose.
func TableDialect(options *format.Options, delimiter byte) Dialect {
	return Dialect{Delimiter: delimiter, Comments: options.CommentBytes(), Chosen: true}
}

// OpensRemark reports whether a field starts a remark at the end of a row.
func (d Dialect) OpensRemark(field Field, text []byte) bool {
	marks := Comments
	if d.Chosen {
		marks = d.Comments
	}
	return !field.Quoted && field.To > field.From && strings.IndexByte(marks, text[field.From]) >= 0
}

var delimiterNames = map[byte]string{'\t': "tab", ';': "semicolon", ',': "comma", format.Blanks: "whitespace"}

// Settle notes the options that give a file's head this dialect.
func (d Dialect) Settle(f *format.File) {
	f.Found.Options.Delimiter = format.DelimiterName(d.Delimiter)
	if !f.Options.HeadOnly {
		return // the rest takes a search of the head
	}
	// If nothing is a comment today, a line that looks like one tomorrow is likelier to be a row.
	f.Found.Options.Comments = "none"
	if f.LineAt(0) > 1 || d.hasComment(bytes.TrimPrefix(f.Head, []byte(source.ByteOrderMark))) {
		f.Found.Options.Comments = d.Comments
	}
}

// hasComment reports whether any line or field of a text starts with the mark of a comment.
func (d Dialect) hasComment(text []byte) bool {
	for at, c := range text {
		if strings.IndexByte(d.Comments, c) >= 0 && (at == 0 || text[at-1] <= ' ' || text[at-1] == d.Delimiter) {
			return true
		}
	}
	return false
}

// Describe gives a phrase such as "comma-separated".
func (d Dialect) Describe() string {
	return cmp.Or(delimiterNames[d.Delimiter], fault.Quote(string(rune(d.Delimiter)))) + "-separated"
}

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

func (d Dialect) isPadding(c byte) bool {
	return (c == ' ' || c == '\t' || c == '\v' || c == '\f') && (c != d.Delimiter || d.Delimiter == format.Blanks)
}

func (d Dialect) endsField(c byte) bool {
	return c == d.Delimiter || isLineEnd(c) || d.Delimiter == format.Blanks && d.isPadding(c)
}

func (d Dialect) skipPadding(text []byte, at int) int {
	for d.isPadding(text[at]) {
		at++
	}
	return at
}

// nextLine is the start of the line after the one that holds at.
func nextLine(text []byte, at int) int {
	for !isLineEnd(text[at]) {
		at++
	}
	if text[at] == '\r' && text[at+1] == '\n' {
		at++
	}
	return at + 1
}

// Split appends to fields those of the record at text[at:], and returns where
// the next record starts. Comment lines and empty rows have no fields. Text must
// end in a newline.
func (d Dialect) Split(fields []Field, text []byte, at int) (_ []Field, next int, problem *fault.Input) {
	if bytes.HasPrefix(text[at:], []byte(source.ByteOrderMark)) { // as where files were joined
		at += len(source.ByteOrderMark)
	}
	at = d.skipPadding(text, at)
	if isLineEnd(text[at]) || strings.IndexByte(d.Comments, text[at]) >= 0 {
		return fields, nextLine(text, at), nil
	}
	filled := false
	for {
		var field Field
		field, at, problem = d.field(text, at)
		if problem != nil {
			return fields, at, problem
		}
		if len(fields) <= MostFields || d.Wide && len(fields) <= MostCells {
			fields = append(fields, field)
		}
		filled = filled || field.To > field.From
		at = d.skipPadding(text, at)
		if isLineEnd(text[at]) {
			break
		}
		if d.Delimiter != format.Blanks {
			at = d.skipPadding(text, at+1)
		}
	}
	if !filled {
		fields = fields[:0]
	}
	return fields, nextLine(text, at), nil
}

// field reads one field and returns where it ends, or on a problem, where the
// next record starts.
func (d Dialect) field(text []byte, at int) (Field, int, *fault.Input) {
	if text[at] == '"' && !d.Unquoted {
		return d.quotedField(text, at)
	}
	field := Field{From: at}
	for !d.endsField(text[at]) {
		at++
	}
	field.To = at
	for field.To > field.From && d.isPadding(text[field.To-1]) {
		field.To--
	}
	return field, at, nil
}

func (d Dialect) quotedField(text []byte, opening int) (Field, int, *fault.Input) {
	closing := closingQuote(text, opening)
	if closing < 0 {
		return Field{}, len(text), format.ErrOpenQuote
	}
	if !d.endsField(text[closing+1]) && !d.endsField(text[d.skipPadding(text, closing+1)]) {
		return Field{}, nextLine(text, closing), fault.New(`write a quote inside a field as ""`,
			"text follows the quoted field %s", fault.Quote(text[opening+1:closing]))
	}
	return Field{From: opening + 1, To: closing, Quoted: true}, closing + 1, nil
}

// closingQuote is the quote that ends the field opened at text[opening], or -1.
func closingQuote(text []byte, opening int) int {
	for at := opening + 1; ; at += 2 {
		i := bytes.IndexByte(text[at:], '"')
		if i < 0 {
			return -1
		}
		at += i
		if at+1 == len(text) || text[at+1] != '"' {
			return at
		}
	}
}

// SplitLabels reads labels between blanks or line ends, quoted if need be.
// It also returns, whole, the lines that it has split.
func SplitLabels(text []byte) (found, split map[string]bool, _ *fault.Input) {
	found = map[string]bool{}
	split = map[string]bool{}
	text = append(text, '\n')
	d := Dialect{Delimiter: format.Blanks, Comments: Comments, Wide: true}
	line := int64(1)
	for at := 0; at < len(text); {
		fields, next, problem := d.Split(nil, text, at)
		if len(fields) > MostCells {
			problem = fault.New("put one on each line", "the line has too many labels")
		}
		if problem != nil {
			return nil, nil, problem.At("", line)
		}
		if len(fields) > 1 {
			split[source.AsUTF8(string(bytes.TrimSpace(text[at:next])))] = true
		}
		for _, field := range fields {
			found[source.AsUTF8(string(field.AppendValue(nil, text)))] = true
		}
		line += source.CountLines(text[at:next])
		at = next
	}
	return found, split, nil
}
