package write

import (
	"bytes"
	"encoding/binary"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// splitsField marks the bytes that a reader takes for more than part of a label.
var splitsField = [256]bool{' ': true, '\t': true, '\n': true, '\r': true, '\v': true, '\f': true}

// needsQuotes reports whether a label would not read back as it stands.
func needsQuotes(label []byte) bool {
	if len(label) == 0 {
		return true
	}
	if c := label[0]; c == '"' || c == '#' || c == '%' || c == 0xEF && bytes.HasPrefix(label, []byte("\xEF\xBB\xBF")) {
		return true
	}
	return mayHaveBlank(label) && hasAny(label, &splitsField)
}

// mayHaveBlank looks for a space or any lower byte, eight bytes at a time. It does not look at a short label.
func mayHaveBlank(label []byte) bool {
	const eachByte = 0x0101010101010101
	if len(label) < 8 {
		return true
	}
	word := binary.LittleEndian.Uint64(label[len(label)-8:])
	borrows := (word - (' '+1)*eachByte) &^ word
	for ; len(label) > 8; label = label[8:] {
		word = binary.LittleEndian.Uint64(label)
		borrows |= (word - (' '+1)*eachByte) &^ word
	}
	return borrows&(0x80*eachByte) != 0
}

func hasAny(label []byte, set *[256]bool) bool {
	for _, c := range label {
		if set[c] {
			return true
		}
	}
	return false
}

// AppendLabel appends a label as the default output writes it.
func AppendLabel(text, label []byte) []byte {
	if needsQuotes(label) {
		return appendQuoted(text, label)
	}
	return append(text, label...)
}

func appendQuoted(text, label []byte) []byte {
	text = append(text, '"')
	text = appendDoublingQuotes(text, label)
	return append(text, '"')
}

func appendDoublingQuotes(text, label []byte) []byte {
	for _, c := range label {
		text = append(text, c)
		if c == '"' {
			text = append(text, c)
		}
	}
	return text
}

// AppendRow appends an edge as a line of the default output.
func AppendRow(text, u, v, weight []byte) []byte {
	text = append(AppendLabel(text, u), '\t')
	text = append(AppendLabel(text, v), '\t')
	return append(append(text, weight...), '\n')
}

// The signs of a forest's changes.
const (
	Gained = '+'
	Lost   = '-'
)

// AppendSigned appends a line of a list of changes: a sign, a tab, and a row.
func AppendSigned(text []byte, sign byte, u, v, weight []byte) []byte {
	return AppendRow(append(text, sign, '\t'), u, v, weight)
}

func appendIntegerRows(text []byte, edges []graph.Edge, weights *weightText) []byte {
	for _, e := range edges {
		text = append(decimal.Append(text, uint64(e.U)), '\t')
		text = append(decimal.Append(text, uint64(e.V)), '\t')
		text = append(append(text, weights.of(e.W)...), '\n')
	}
	return text
}

// weightText formats weights. A forest is in order of weight, so it keeps the last one.
type weightText struct {
	codec weight.Codec
	key   uint64
	text  []byte
	room  [32]byte // for text
}

// of returns the text of a key's weight, which is valid until the next call.
func (w *weightText) of(key uint64) []byte {
	if key != w.key || w.text == nil {
		w.key = key
		w.text = w.codec.Append(w.room[:0], key)
	}
	return w.text
}

// escapes holds what a format writes in place of each byte, or "" if the byte stands for itself.
type escapes [256]string

func (e *escapes) append(text, label []byte) []byte {
	written := 0
	for i, c := range label {
		if e[c] != "" {
			text = append(append(text, label[written:i]...), e[c]...)
			written = i + 1
		}
	}
	return append(text, label[written:]...)
}
