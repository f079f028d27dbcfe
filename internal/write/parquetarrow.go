package write

import (
	"slices"

	"github.com/parquet-go/parquet-go"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/read/arrow"
	"github.com/mstx/mstx/internal/read/format"
)

// shredder writes a kept column of Arrow's, or one nested in it, as Parquet's nearest type.
type shredder struct {
	node     *parquetNode
	field    *arrowipc.Field
	children []*shredder
	leaves   int                               // all that are in it
	convert  func(stored []byte) parquet.Value // of a leaf
}

func newShredder(field *arrowipc.Field) *shredder {
	s := &shredder{field: field, node: &parquetNode{}}
	var names []string
	for _, child := range field.Children {
		names = append(names, child.Name)
	}
	makeDistinct(names)
	for i, nested := range field.Children {
		child := newShredder(nested)
		child.node.name = names[i]
		s.children = append(s.children, child)
		s.node.children = append(s.node.children, child.node)
		s.leaves += child.leaves
	}
	switch {
	case s.children == nil:
		var leaf parquet.Node
		leaf, s.convert = parquetLeafOf(field)
		s.node.typ = leaf.Type()
		s.leaves = 1
	case field.Type == arrowipc.Struct:
	case field.Type == arrowipc.Map && !field.Children[0].Nullable:
		entry := s.node.children[0]
		entry.name = "key_value"
		entry.repetition = spec.Repeated
		entry.children[0].name = "key"
		entry.children[1].name = "value"
		s.node.typ = parquet.Map(parquet.String(), parquet.String()).Type()
	default:
		s.node.children[0].name = "element"
		s.node.children = []*parquetNode{{name: "list", repetition: spec.Repeated, children: s.node.children}}
		s.node.typ = parquet.List(parquet.String()).Type()
	}
	if field.Nullable {
		s.node.repetition = spec.Optional
	}
	return s
}

func (s *shredder) Leaves() int { return s.leaves }

func (s *shredder) AppendValues(row parquet.Row, stored []byte, isNull bool, column int) parquet.Row {
	return s.shred(row, stored, isNull, column, levels{})
}

func (s *shredder) shred(row parquet.Row, stored []byte, isNull bool, column int, at levels) parquet.Row {
	if isNull && s.field.Nullable {
		return s.appendAbsent(row, column, at)
	}
	if s.field.Nullable {
		at.definition++
	}
	switch {
	case s.children == nil:
		// A null that the field's type denies becomes a zero.
		stored = append(stored[:len(stored):len(stored)], make([]byte, max(s.field.Width-len(stored), 0))...)
		return append(row, s.convert(stored).Level(at.repetition, at.definition, column))
	case s.field.Type == arrowipc.Struct:
		for _, child := range s.children {
			row, stored = child.shredFirst(row, stored, column, at)
			column += child.leaves
		}
		return row
	case len(stored) == 0:
		return s.appendAbsent(row, column, at)
	}
	at.definition++
	at.depth++
	for len(stored) > 0 {
		row, stored = s.children[0].shredFirst(row, stored, column, at)
		at.repetition = at.depth
	}
	return row
}

// shredFirst takes the first of some items, and returns the others too.
func (s *shredder) shredFirst(row parquet.Row, items []byte, column int, at levels) (_ parquet.Row, rest []byte) {
	if len(items) == 0 {
		return s.shred(row, nil, true, column, at), nil
	}
	value, isNull, rest := arrowipc.CutItem(items)
	return s.shred(row, value, isNull, column, at), rest
}

// appendAbsent marks a null or an empty list in each leaf.
func (s *shredder) appendAbsent(row parquet.Row, column int, at levels) parquet.Row {
	for leaf := range s.leaves {
		row = append(row, parquet.NullValue().Level(at.repetition, at.definition, column+leaf))
	}
	return row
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
		return parquet.Leaf(parquet.FloatType), func(stored []byte) parquet.Value { return parquet.FloatValue(float32(format.FloatOf(stored))) }
	case f.Type == arrowipc.Decimal && 0 <= f.Scale && f.Scale <= f.Precision && f.Precision > 0:
		return parquetDecimalOf(f)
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
		formatted, _ := arrow.AppendKept(nil, f, stored)
		return parquet.ByteArrayValue(formatted)
	}
}

func parquetInteger(value int64, width int) parquet.Value {
	if width == 8 {
		return parquet.Int64Value(value)
	}
	return parquet.Int32Value(int32(value))
}

// parquetDecimalOf stores no more than 16 bytes if the digits fit in those, since Arrow's reader refuses more.
func parquetDecimalOf(f *arrowipc.Field) (parquet.Node, func(stored []byte) parquet.Value) {
	const mostDigitsIn16Bytes = 38
	width := f.Width
	if f.Precision <= mostDigitsIn16Bytes {
		width = min(width, 16)
	}
	return parquet.Decimal(f.Scale, f.Precision, parquet.FixedLenByteArrayType(width)), func(stored []byte) parquet.Value {
		bigEndian := slices.Clone(stored[:width])
		slices.Reverse(bigEndian)
		return parquet.FixedLenByteArrayValue(bigEndian)
	}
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
