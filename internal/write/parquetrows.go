package write

import (
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/read/format"
	parquetread "github.com/mstx/mstx/internal/read/parquet"
)

// parquetRows gives a column from Parquet its own type again, and one from Arrow the
// nearest. Any other is a string that may be null.
type parquetRows struct {
	*parquetTable
	kept     []format.Column
	shapes   []shape // by kept column; nil for a string
	nextKept int
	spelt    []byte
}

// shape turns the kept values of a typed column into those of the file's leaves.
type shape interface {
	// AppendValues adds a value to a row, in which its first leaf is at some column. They share stored.
	AppendValues(row parquet.Row, stored []byte, isNull bool, column int) parquet.Row
	Leaves() int
}

func newParquetRows(out io.Writer, columns []Column, layout RowLayout, style Style) (_ *parquetRows, heap int64) {
	r := &parquetRows{kept: layout.Kept, shapes: make([]shape, len(layout.Kept))}
	schema := parquetColumns(columns[:len(layout.Own)])
	for i, column := range layout.Kept {
		var node parquet.Node
		r.shapes[i], node = shapeOf(column.Type)
		schema.add(columns[len(layout.Own)+i].Name, node)
	}
	r.parquetTable, heap = newParquetTable(out, schema, style)
	return r, heap
}

func shapeOf(kind *format.Type) (shape, parquet.Node) {
	if kind != nil {
		switch native := kind.Native.(type) {
		case *parquetread.Shape:
			return native, nodeOf(native)
		case *arrowipc.Field:
			s := newShredder(native)
			return s, s.node
		}
	}
	return nil, parquet.Optional(parquet.Encoded(parquet.String(), &parquet.Plain))
}

func nodeOf(shape *parquetread.Shape) (node parquet.Node) {
	if shape.Children == nil {
		node = parquet.Encoded(parquet.Leaf(shape.Type), &parquet.Plain)
	} else {
		group := &orderedGroup{Group: parquet.Group{}, logical: shape.Type}
		for _, child := range shape.Children {
			group.add(child.Name, nodeOf(child))
		}
		node = group
	}
	switch {
	case shape.Optional:
		return parquet.Optional(node)
	case shape.Repeated:
		return parquet.Repeated(node)
	}
	return node
}

func (r *parquetRows) Kept(value []byte, isNull bool) {
	kind := r.kept[r.nextKept].Type
	shape := r.shapes[r.nextKept]
	r.nextKept = (r.nextKept + 1) % len(r.kept)
	switch {
	case shape != nil:
		r.text = append(r.text, value...)
		r.values = shape.AppendValues(r.values, r.text[len(r.text)-len(value):], isNull, r.column)
		r.column += shape.Leaves()
	case isNull:
		r.add(parquet.NullValue())
	default:
		if kind != nil {
			r.spelt, _ = kind.Spell(r.spelt[:0], value)
			value = r.spelt
		}
		r.Text(value)
		const present = 1 // the definition level
		last := &r.values[len(r.values)-1]
		*last = last.Level(0, present, last.Column())
	}
}
