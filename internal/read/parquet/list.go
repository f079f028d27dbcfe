package parquet

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/parquet-go/parquet-go"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
)

// This file reads a column of lists of numbers as a [format.List], a run of numbers at a time.

// elementOf takes a nested column and its entries in the footer. It returns nil unless that is a list of numbers.
func (t *table) elementOf(column *parquet.Column, elements []spec.SchemaElement) *format.Scalar {
	shape := t.newShape(column, elements, &Shape{})
	leaf := shape
	if repeated, element := shape.wrapped(); repeated != nil {
		leaf = cmp.Or(element, repeated)
	}
	if leaf.Children != nil || leaf.repetition != 1 {
		return nil
	}
	return typed.AsElement(leaf.scalar)
}

// appendList appends the next row's numbers, and no more once text has a length of limit.
// The row is null if its list is null, is empty or has a null.
func (r *leafReader) appendList(text []byte, limit int) (_ []byte, isNull bool, err error) {
	// A row may go on from one page to the next, but not from one group to the next.
	for own := 1; own == 1 || r.front() != nil || r.groupRows > 0; own = 0 {
		p, err := r.loadFront()
		if err != nil {
			return text, false, err
		}
		repeats := p.repeats[p.taken:]
		if own == 1 && repeats[0] != 0 {
			return text, false, errInsideList
		}
		length := len(repeats)
		if next := bytes.IndexByte(repeats[own:], 0); next >= 0 {
			length = own + next
		}
		run := r.take(length)
		isNull = isNull || run.count < run.rows
		if !isNull && run.count > 0 {
			text = run.appendNumbers(text, limit, &r.scratch)
		}
		if length < len(repeats) {
			break
		}
	}
	return text, isNull, nil
}

// appendNumbers appends the stored values, and no more once text has a length of limit.
func (e excerpt) appendNumbers(text []byte, limit int, scratch *[]byte) []byte {
	values, indexes := e.source()
	width := storedWidth(e.page.leaf.Type())
	count := min(e.count, (max(limit-len(text), 0)+width-1)/width)
	switch {
	case indexes == nil && values.offsets == nil:
		return append(text, values.data[e.first*width:][:count*width]...)
	case indexes != nil && width == 4:
		text = slices.Grow(text, 4*count)
		for _, index := range indexes[:count] {
			text = binary.LittleEndian.AppendUint32(text, binary.LittleEndian.Uint32(values.data[4*int(index):]))
		}
		return text
	}
	for i := range count {
		text = append(text, values.value(e.indexOf(i, indexes), i > 0, scratch)...)
	}
	return text
}
