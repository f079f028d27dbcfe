package parquet

import (
	"fmt"
	"strconv"

	"github.com/parquet-go/parquet-go"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
)

// A kept column gives its values as the bytes that the file stores, so that they
// can be written to Parquet again unchanged. Only those that go out as text are spelt.

// storedType reads a column that is not nested in that way.
func storedType(leaf *parquet.Column) valueType {
	if leaf.Type().Kind() == parquet.Boolean { // which the file packs into bits
		return valueType{spell: func(text []byte, value parquet.Value) []byte { return value.AppendBytes(text) }}
	}
	return valueType{}
}

// Shape is the type of a kept column, or of a column nested in one. It holds nothing of the file.
// It is the [format.Type.Native] of Parquet.
type Shape struct {
	Name               string
	Type               parquet.Type
	Optional, Repeated bool
	Children           []*Shape // nil for a leaf

	values                 valueType      // of a leaf
	arrow                  arrowipc.Field // of a leaf
	leaves                 []parquet.Kind // of all the leaves in it
	firstLeaf              int            // among those of the kept column
	repetition, definition int            // the levels of a value that has it
}

// keptType takes a top-level column and its entries in the footer.
func keptType(column *parquet.Column, elements []spec.SchemaElement) *format.Type {
	shape := newShape(column, elements, &Shape{})
	if isNested(column) {
		return &format.Type{Name: shape.String(), Native: shape, Spell: shape.spellNested}
	}
	return &format.Type{Name: shape.leafName(), NotNull: !shape.Optional, Native: shape, Spell: shape.spellLeaf}
}

// newShape describes the next child of parent.
func newShape(column *parquet.Column, elements []spec.SchemaElement, parent *Shape) *Shape {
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
		s.values = leafTypeOf(column, &elements[0])
		s.values.spell = withZone(s.values.spell, s.Type.LogicalType())
		s.Type = withLogicalType(s.Type, elements[0])
		s.leaves = []parquet.Kind{s.Type.Kind()}
		s.arrow = s.arrowLeaf()
		return s
	}
	elements = elements[1:]
	for _, nested := range column.Columns() {
		child := newShape(nested, elements, s)
		s.Children = append(s.Children, child)
		s.leaves = append(s.leaves, child.leaves...)
		elements = elements[countElements(nested):]
	}
	return s
}

// withZone makes a speller of instants say that they are in UTC, or they would pass for local times.
func withZone(spell speller, logical *spec.LogicalType) speller {
	if logical == nil {
		return spell
	}
	if timestamp, ok := logical.Value.(*spec.TimestampType); !ok || !timestamp.IsAdjustedToUTC {
		return spell
	}
	return func(text []byte, value parquet.Value) []byte { return append(spell(text, value), typed.UTC...) }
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
		name += fmt.Sprint(" ", s.Type.Length(), " ", s.values.kind)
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

// spellLeaf spells a value as it would be spelt as a label, but an instant has its zone.
func (s *Shape) spellLeaf(text, stored []byte) (_ []byte, isLiteral bool) {
	kind := s.leaves[0]
	switch {
	case s.values.spell != nil:
		return s.values.spell(text, kind.Value(stored)), s.values.numeric || kind == parquet.Boolean
	case s.values.kind == format.Text:
		return append(text, stored...), false
	case s.values.kind == format.Int:
		return strconv.AppendInt(text, integer(kind.Value(stored)), 10), true
	case s.values.kind == format.Uint && kind == parquet.Int32:
		return strconv.AppendUint(text, uint64(kind.Value(stored).Uint32()), 10), true
	case s.values.kind == format.Uint:
		return strconv.AppendUint(text, kind.Value(stored).Uint64(), 10), true
	}
	switch kind {
	case parquet.Float:
		return typed.AppendFloat(text, float64(kind.Value(stored).Float()))
	case parquet.Double:
		return typed.AppendFloat(text, kind.Value(stored).Double())
	}
	return typed.AppendFloat(text, typed.FromFloat16(stored))
}
