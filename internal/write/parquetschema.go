package write

import (
	"slices"

	"github.com/parquet-go/parquet-go"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/read/format"
	parquetread "github.com/mstx/mstx/internal/read/parquet"
)

// parquetNode is a column, or a column nested in one.
type parquetNode struct {
	name       string
	typ        parquet.Type // nil for a plain group
	repetition spec.FieldRepetitionType
	children   []*parquetNode
}

// levels say where a value stands among the lists and nulls around it.
type levels struct {
	repetition, definition int
	depth                  int // the lists around it
}

var stringType = parquet.String().Type()

// parquetSchema also returns the shape of each kept column.
func parquetSchema(layout Layout) (root *parquetNode, shapes []shape) {
	types := [...]parquet.Type{TextColumn: stringType, IntColumn: parquet.Int(64).Type(), FloatColumn: parquet.DoubleType}
	root = &parquetNode{name: "schema"}
	for i, name := range layout.names() {
		node := &parquetNode{}
		if own, kept := layout.column(i); own == nil {
			var keptShape shape
			keptShape, node = shapeOf(kept.Type)
			shapes = append(shapes, keptShape)
		} else {
			node.typ = types[own.Kind]
			if own.Optional {
				node.repetition = spec.Optional
			}
		}
		node.name = name
		root.children = append(root.children, node)
	}
	return root, shapes
}

// OrNull returns a kept column's type in which a value may be null. A list or a group that Parquet requires becomes text.
func OrNull(kind *format.Type) *format.Type {
	if kind == nil {
		return nil
	}
	optional := &format.Type{Name: kind.Name, Format: kind.Format}
	switch native := kind.Native.(type) {
	case *parquetread.Shape:
		if shape := native.OrNull(); shape != nil {
			optional.Native = shape
		}
	case *arrowipc.Field:
		field := *native
		field.Nullable = true
		optional.Native = &field
	}
	return optional
}

func shapeOf(kind *format.Type) (shape, *parquetNode) {
	if kind != nil {
		switch native := kind.Native.(type) {
		case *parquetread.Shape:
			return native, nodeOf(native)
		case *arrowipc.Field:
			s := newShredder(native)
			return s, s.node
		}
	}
	return nil, &parquetNode{typ: stringType, repetition: spec.Optional}
}

func nodeOf(shape *parquetread.Shape) *parquetNode {
	node := &parquetNode{name: shape.Name, typ: shape.Type}
	for _, child := range shape.Children {
		node.children = append(node.children, nodeOf(child))
	}
	switch {
	case shape.Optional:
		node.repetition = spec.Optional
	case shape.Repeated:
		node.repetition = spec.Repeated
	}
	return node
}

// describe adds a node and all within it to the file's schema and leaves. The root's path is nil.
func (f *parquetFile) describe(node *parquetNode, path []string, most levels) {
	element := spec.SchemaElement{Name: node.name}
	if path != nil {
		element.RepetitionType.Set(node.repetition)
	}
	if node.repetition != spec.Required {
		most.definition++
	}
	if node.repetition == spec.Repeated {
		most.repetition++
	}
	if node.typ != nil {
		annotate(&element, node.typ)
	}
	if node.children == nil && path != nil {
		element.Type.Set(spec.Type(node.typ.Kind()))
		if node.typ.Kind() == parquet.FixedLenByteArray {
			element.TypeLength.Set(int32(node.typ.Length()))
		}
		f.leaves = append(f.leaves, newParquetLeaf(path, node.typ, most))
	} else {
		element.NumChildren.Set(int32(len(node.children)))
	}
	f.schema = append(f.schema, element)
	for _, child := range node.children {
		f.describe(child, append(slices.Clip(path), child.name), most)
	}
}

// annotate gives an element its logical type, and the older form of that which some readers go by.
func annotate(element *spec.SchemaElement, typ parquet.Type) {
	if converted := typ.ConvertedType(); converted != nil {
		element.ConvertedType.Set(*converted)
	}
	if logical := typ.LogicalType(); logical != nil {
		element.LogicalType = *logical
	}
	if decimal, ok := element.LogicalType.Value.(*spec.DecimalType); ok {
		element.Scale.Set(decimal.Scale)
		element.Precision.Set(decimal.Precision)
	}
}
