package write

import (
	"io"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/read/format"
	parquetread "github.com/mstx/mstx/internal/read/parquet"
)

// arrowRows gives a column from Arrow its own type again, and one from Parquet the
// nearest. Any other is a string that may be null.
type arrowRows struct {
	*arrowTable
	converters []converter // by column; nil if its values can stay as they are
	converted  []byte
}

// converter appends a kept value in another form.
type converter = func(text, stored []byte) []byte

func newArrowRows(name string, out io.Writer, columns []Column, layout RowLayout) (_ *arrowRows, heap int64) {
	fields := arrowFields(columns[:len(layout.Own)])
	r := &arrowRows{converters: make([]converter, len(fields))}
	for _, column := range layout.Kept {
		field, convert := arrowFieldOf(column.Type)
		field.Name = columns[len(fields)].Name
		fields = append(fields, &field)
		r.converters = append(r.converters, convert)
	}
	r.arrowTable, heap = newArrowTable(name, out, fields)
	return r, heap
}

func arrowFieldOf(kind *format.Type) (arrowipc.Field, converter) {
	asText := arrowipc.Field{Type: arrowipc.String, Nullable: true}
	if kind == nil {
		return asText, nil
	}
	switch native := kind.Native.(type) {
	case *arrowipc.Field:
		return *native, nil
	case *parquetread.Shape:
		return *native.ArrowField(), native.AppendArrow
	}
	return asText, func(text, stored []byte) []byte {
		text, _ = kind.Spell(text, stored)
		return text
	}
}

func (r *arrowRows) Kept(value []byte, isNull bool) {
	if isNull {
		value = nil
	} else if convert := r.converters[r.column]; convert != nil {
		r.converted = convert(r.converted[:0], value)
		value = r.converted
	}
	r.add(value, isNull)
}
