package jsonl

import (
	"bytes"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// keptType is that of every kept column. A string is its opening quote and then its
// contents without escapes. Any other value is as it was written.
var keptType = &format.Type{Name: "JSON", Format: func(text, stored []byte) ([]byte, bool) {
	contents, isString := bytes.CutPrefix(stored, []byte{'"'})
	return append(text, contents...), !isString
}}

// keptField returns where a column's value is, once it has the form of [keptType].
func (p *parser) keptField(column int, line lineStart) (_ decimal.Field, isNull bool) {
	text := p.chunk.Text
	value := &p.values[column]
	if value.kind == null {
		return decimal.Field{From: uint32(line.offset), To: uint32(line.offset)}, true
	}
	if value.kind == escaped {
		length := copy(text[value.from:], value.decoded(text))
		*value = token{value.from, value.from + length, plain}
	}
	field := decimal.Field{From: uint32(value.from), To: uint32(value.to)}
	if text[value.from-1] == '"' {
		field.From--
	}
	return field, false
}

// copyLine adds a line to p.lines, before any of its strings is unescaped in place.
func (p *parser) copyLine(line []byte) decimal.Field {
	from := len(p.lines)
	p.lines = append(p.lines, bytes.Trim(line, " \t\r\n")...)
	return decimal.Field{From: uint32(from), To: uint32(len(p.lines))}
}

// keepsLines reports whether the last column selected is the whole line.
func (t *table) keepsLines() bool { return t.selected[len(t.selected)-1] == format.WholeLine }

// noticeUnkeptKey records a key that the sample lacks, if whole rows are wanted as columns.
func (t *table) noticeUnkeptKey(key []byte) {
	if t.used < len(t.selected) && t.file.Options.KeepsAll() && !t.keepsLines() && t.unkeptKey.Load() == nil {
		name := string(key)
		t.unkeptKey.Store(&name)
	}
}

// checkAllKept fails if some rows would lose a key.
func (t *table) checkAllKept() error {
	key := t.unkeptKey.Load()
	if key == nil {
		return nil
	}
	return fault.New("name the columns to keep, or write JSON lines",
		"--keep all has no column for the key %s, which is in later rows only", fault.Quote(*key))
}
