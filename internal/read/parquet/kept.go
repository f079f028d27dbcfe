package parquet

import (
	"fmt"
	"slices"

	"github.com/parquet-go/parquet-go"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/read/format"
)

// A kept column gives its values as the bytes that the file stores, so that they
// can be written to Parquet again unchanged. Only those that go out as text are formatted.

// Shape is the type of a kept column, or of a column nested in one. It holds nothing of the file.
// It is the [format.Type.Native] of Parquet.
type Shape struct {
	Name               string
	Type               parquet.Type
	Optional, Repeated bool
	Children           []*Shape // nil for a leaf

	scalar                 format.Scalar  // of a leaf
	arrow                  arrowipc.Field // of a leaf
	leaves                 []parquet.Kind // of all the leaves in it
	firstLeaf              int            // among those of the kept column
	repetition, definition int            // the levels of a value that has it
}

// keptType takes a top-level column and its entries in the footer.
func (t *table) keptType(column *parquet.Column, elements []spec.SchemaElement) *format.Type {
	shape := t.newShape(column, elements, &Shape{})
	kept := &format.Type{Name: shape.String(), Format: shape.formatNested}
	if !isNested(column) {
		kept = &format.Type{Name: shape.leafName(), NotNull: !shape.Optional, Format: shape.scalar.AppendKept}
	}
	if !shape.hasWideIntegers() { // which few programs read, so they go out as text
		kept.Native = shape
	}
	return kept
}

// OrNull returns a kept column's shape in which a value may be null, or nil if its stored values would then differ.
func (s *Shape) OrNull() *Shape {
	switch {
	case s.Optional:
		return s
	case s.Repeated || s.Children != nil:
		return nil
	}
	optional := *s
	optional.Optional = true
	optional.definition++
	return &optional
}

func (s *Shape) hasWideIntegers() bool {
	return s.scalar.IsWide() || slices.ContainsFunc(s.Children, (*Shape).hasWideIntegers)
}

// newShape describes the next child of parent.
func (t *table) newShape(column *parquet.Column, elements []spec.SchemaElement, parent *Shape) *Shape {
	s := &Shape{
		Name: column.Name(), Type: column.Type(), Optional: column.Optional(), Repeated: column.Repeated(),
		firstLeaf: parent.firstLeaf + len(parent.leaves), repetition: parent.repetition, definition: parent.definition,
	}
	if s.Repeated {
		s.repetition++
	}
	if s.Repeated || s.Optional {
		s.definition++
	}
	if column.Leaf() {
		s.scalar = t.scalarOf(column, &elements[0])
		s.Type = withLogicalType(s.Type, elements[0])
		s.leaves = []parquet.Kind{s.Type.Kind()}
		s.arrow = s.arrowLeaf()
		return s
	}
	elements = elements[1:]
	for _, nested := range column.Columns() {
		child := t.newShape(nested, elements, s)
		s.Children = append(s.Children, child)
		s.leaves = append(s.leaves, child.leaves...)
		elements = elements[countElements(nested):]
	}
	return s
}

// annotated restores a logical type that the library cannot write by itself.
type annotated struct {
	parquet.Type
	logical spec.LogicalType
}

func (a *annotated) LogicalType() *spec.LogicalType { return &a.logical }

func withLogicalType(stored parquet.Type, element spec.SchemaElement) parquet.Type {
	switch element.LogicalType.Value.(type) {
	case *spec.Float16Type:
		return &annotated{Type: stored, logical: element.LogicalType}
	case *spec.NullType:
		return &annotated{Type: parquet.Int32Type, logical: element.LogicalType}
	}
	return stored
}

func (s *Shape) leafName() string {
	name := fmt.Sprint("Parquet ", s.Type.Kind(), " ", s.Type)
	if s.Type.Kind() == parquet.FixedLenByteArray {
		name += fmt.Sprint(" ", s.Type.Length(), " ", s.scalar.Class, s.scalar.Unsigned)
	}
	return name
}

func (s *Shape) String() string {
	if s.Children == nil {
		return fmt.Sprintf("%q %t %t %s", s.Name, s.Optional, s.Repeated, s.leafName())
	}
	return fmt.Sprintf("%q %t %t %v %v", s.Name, s.Optional, s.Repeated, s.Type, s.Children)
}

// Leaves counts the columns of a file that hold the values.
func (s *Shape) Leaves() int { return len(s.leaves) }

// AppendValues adds a kept value to a row, in which its first leaf is at some column. They share stored.
func (s *Shape) AppendValues(row parquet.Row, stored []byte, isNull bool, column int) parquet.Row {
	switch {
	case isNull:
		for leaf := range s.leaves {
			row = append(row, parquet.NullValue().Level(0, 0, column+leaf))
		}
		return row
	case s.Children == nil && !s.Repeated:
		return append(row, s.leaves[0].Value(stored).Level(0, s.definition, column))
	}
	for leaf := -1; len(stored) > 0; {
		var next leafValue
		next, stored = cutLeafValue(stored)
		if next.repetition == 0 {
			leaf++
		}
		value := parquet.NullValue()
		if !next.isNull {
			value = s.leaves[leaf].Value(next.stored)
		}
		row = append(row, value.Level(next.repetition, next.definition, column+leaf))
	}
	return row
}
