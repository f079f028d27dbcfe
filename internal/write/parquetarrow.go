package write

import (
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/read/arrow"
)

// shredder writes a kept column of Arrow's, or one nested in it, as Parquet's nearest type.
type shredder struct {
	node     parquet.Node
	field    *arrowipc.Field
	children []*shredder
	leaves   []*parquetLeaf // all that are in it
}

// parquetLeaf gathers one row's values of a column of the file.
type parquetLeaf struct {
	convert func(stored []byte) parquet.Value
	values  []parquet.Value
}

// levels say where a value stands among the lists and nulls around it.
type levels struct {
	repetition, definition int
	depth                  int // the lists around it
}

func newShredder(field *arrowipc.Field) *shredder {
	s := &shredder{field: field}
	group := &orderedGroup{Group: parquet.Group{}}
	names := make([]Column, len(field.Children))
	for i, child := range field.Children {
		names[i].Name = child.Name
	}
	makeNamesDistinct(names)
	for i, nested := range field.Children {
		child := newShredder(nested)
		s.children = append(s.children, child)
		s.leaves = append(s.leaves, child.leaves...)
		group.add(names[i].Name, child.node)
	}
	switch {
	case s.children == nil:
		node, convert := parquetLeafOf(field)
		s.node = parquet.Encoded(node, &parquet.Plain)
		s.leaves = []*parquetLeaf{{convert: convert}}
	case field.Type == arrowipc.Struct:
		s.node = group
	case field.Type == arrowipc.Map && !field.Children[0].Nullable:
		entry := s.children[0].children
		s.node = parquet.Map(entry[0].node, entry[1].node)
	default:
		s.node = parquet.List(s.children[0].node)
	}
	if field.Nullable {
		s.node = parquet.Optional(s.node)
	}
	return s
}

func (s *shredder) Leaves() int { return len(s.leaves) }

func (s *shredder) AppendValues(row parquet.Row, stored []byte, isNull bool, column int) parquet.Row {
	s.shred(stored, isNull, levels{})
	for i, leaf := range s.leaves {
		for _, value := range leaf.values {
			row = append(row, value.Level(value.RepetitionLevel(), value.DefinitionLevel(), column+i))
		}
		leaf.values = leaf.values[:0]
	}
	return row
}

func (s *shredder) shred(stored []byte, isNull bool, at levels) {
	if isNull && s.field.Nullable {
		s.addAbsent(at)
		return
	}
	if s.field.Nullable {
		at.definition++
	}
	switch {
	case s.children == nil:
		// A null that the field's type denies becomes a zero.
		stored = append(stored[:len(stored):len(stored)], make([]byte, max(s.field.Width-len(stored), 0))...)
		leaf := s.leaves[0]
		leaf.values = append(leaf.values, leaf.convert(stored).Level(at.repetition, at.definition, 0))
	case s.field.Type == arrowipc.Struct:
		for _, child := range s.children {
			stored = child.shredFirst(stored, at)
		}
	case len(stored) == 0:
		s.addAbsent(at)
	default:
		at.definition++
		at.depth++
		for len(stored) > 0 {
			stored = s.children[0].shredFirst(stored, at)
			at.repetition = at.depth
		}
	}
}

// shredFirst takes the first of some items, and returns the others.
func (s *shredder) shredFirst(items []byte, at levels) []byte {
	if len(items) == 0 {
		s.shred(nil, true, at)
		return nil
	}
	value, isNull, rest := arrowipc.CutItem(items)
	s.shred(value, isNull, at)
	return rest
}

// addAbsent marks a null or an empty list in each leaf.
func (s *shredder) addAbsent(at levels) {
	for _, leaf := range s.leaves {
		leaf.values = append(leaf.values, parquet.NullValue().Level(at.repetition, at.definition, 0))
	}
}

// parquetLeafOf falls back on a string for a type that Parquet lacks.
func parquetLeafOf(f *arrowipc.Field) (parquet.Node, func(stored []byte) parquet.Value) {
	signed := func(stored []byte) parquet.Value { return parquetInteger(arrowipc.Signed(stored), f.Width) }
	switch {
	case f.Type == arrowipc.Bool:
		return parquet.Leaf(parquet.BooleanType), func(stored []byte) parquet.Value { return parquet.BooleanValue(slices.Contains(stored, 1)) }
	case f.Type == arrowipc.Int && !f.Signed:
		return parquet.Uint(8 * f.Width), func(stored []byte) parquet.Value { return parquetInteger(int64(arrowipc.Unsigned(stored)), f.Width) }
	case f.Type == arrowipc.Int, f.Type == arrowipc.Duration:
		return parquet.Int(8 * f.Width), signed
	case f.Type == arrowipc.Float && f.Width == 8:
		return parquet.Leaf(parquet.DoubleType), parquet.Double.Value
	case f.Type == arrowipc.Float && f.Width == 4:
		return parquet.Leaf(parquet.FloatType), parquet.Float.Value
	case f.Type == arrowipc.Float:
		return parquet.Leaf(parquet.FloatType), func(stored []byte) parquet.Value { return parquet.FloatValue(float32(arrow.Float(stored))) }
	case f.Type == arrowipc.Decimal && 0 <= f.Scale && f.Scale <= f.Precision && f.Precision > 0:
		return parquet.Decimal(f.Scale, f.Precision, parquet.FixedLenByteArrayType(f.Width)), bigEndian
	case f.Type == arrowipc.Date:
		return parquet.Date(), func(stored []byte) parquet.Value { return parquetInteger(arrowipc.Days(stored), 4) }
	case f.Type == arrowipc.Time, f.Type == arrowipc.Timestamp:
		return parquetTimeOf(f)
	case f.IsUUID():
		return parquet.UUID(), parquet.FixedLenByteArrayValue
	case f.Type == arrowipc.FixedBinary && f.Width > 0:
		return parquet.Leaf(parquet.FixedLenByteArrayType(f.Width)), parquet.FixedLenByteArrayValue
	case f.IsString():
		return parquet.String(), parquet.ByteArrayValue
	case f.Layout() == arrowipc.Strings, f.Layout() == arrowipc.Views:
		return parquet.Leaf(parquet.ByteArrayType), parquet.ByteArrayValue
	}
	return parquet.String(), func(stored []byte) parquet.Value {
		spelt, _ := arrow.AppendKept(nil, f, stored)
		return parquet.ByteArrayValue(spelt)
	}
}

func parquetInteger(value int64, width int) parquet.Value {
	if width == 8 {
		return parquet.Int64Value(value)
	}
	return parquet.Int32Value(int32(value))
}

func bigEndian(stored []byte) parquet.Value {
	reversed := slices.Clone(stored)
	slices.Reverse(reversed)
	return parquet.FixedLenByteArrayValue(reversed)
}

// parquetTimeOf turns seconds, which Parquet lacks, into milliseconds.
func parquetTimeOf(f *arrowipc.Field) (parquet.Node, func(stored []byte) parquet.Value) {
	unit := [...]parquet.TimeUnit{parquet.Millisecond, parquet.Millisecond, parquet.Microsecond, parquet.Nanosecond}[f.Unit]
	factor := int64(f.Unit.Tick() / unit.Duration())
	node := parquet.TimestampAdjusted(unit, f.Zone != "")
	if f.Type == arrowipc.Time {
		node = parquet.TimeAdjusted(unit, false)
	}
	width := node.Type().Length() / 8
	return node, func(stored []byte) parquet.Value { return parquetInteger(factor*arrowipc.Signed(stored), width) }
}
