package write

import (
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/mstx/mstx/internal/read/format"
	parquetread "github.com/mstx/mstx/internal/read/parquet"
)

// parquetRows gives a column from Parquet its own type again. Any other is a string that may be null.
type parquetRows struct {
	*parquetTable
	kept     []format.Column
	shapes   []*parquetread.Shape // by kept column; nil for a string
	nextKept int
	spelt    []byte
}

func newParquetRows(out io.Writer, columns []Column, layout RowLayout, style Style) (_ *parquetRows, heap int64) {
	r := &parquetRows{kept: layout.Kept, shapes: make([]*parquetread.Shape, len(layout.Kept))}
	schema := parquetColumns(columns[:len(layout.Own)])
	for i, column := range layout.Kept {
		if column.Type != nil {
			r.shapes[i], _ = column.Type.Native.(*parquetread.Shape)
		}
		node := parquet.Optional(parquet.Encoded(parquet.String(), &parquet.Plain))
		if r.shapes[i] != nil {
			node = nodeOf(r.shapes[i])
		}
		schema.add(columns[len(layout.Own)+i].Name, node)
	}
	r.parquetTable, heap = newParquetTable(out, schema, style)
	return r, heap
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
