package parquet

import (
	"slices"

	"github.com/parquet-go/parquet-go"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/read/format"
)

// This file turns a kept column into Arrow's nearest type.

// ArrowField is the type of the values that [Shape.AppendArrow] gives.
func (s *Shape) ArrowField() *arrowipc.Field {
	if s.Repeated {
		return &arrowipc.Field{Name: s.Name, Type: arrowipc.List, Children: []*arrowipc.Field{s.arrowContents()}}
	}
	field := s.arrowContents()
	field.Nullable = s.Optional
	return field
}

// arrowContents is the type of one occurrence of a column.
func (s *Shape) arrowContents() *arrowipc.Field {
	field := arrowipc.Field{Type: arrowipc.Struct}
	switch repeated, element := s.wrapped(); {
	case s.Children == nil:
		field = s.arrow
	case element != nil:
		field = arrowipc.Field{Type: arrowipc.List, Children: []*arrowipc.Field{element.ArrowField()}}
	case repeated != nil:
		field = *repeated.ArrowField()
		if _, isMap := s.Type.LogicalType().Value.(*spec.MapType); isMap && len(repeated.Children) == 2 && !repeated.Children[0].Optional {
			field.Type = arrowipc.Map
		}
	default:
		for _, child := range s.Children {
			field.Children = append(field.Children, child.ArrowField())
		}
	}
	field.Name = s.Name
	return &field
}

// arrowLeaf is a string for an INT96 timestamp, which no unit of Arrow's can always hold.
func (s *Shape) arrowLeaf() arrowipc.Field {
	kind := s.Type.Kind()
	width := s.scalar.Width
	if logical := s.Type.LogicalType(); logical != nil {
		if field, ok := arrowLogical(logical, width); ok {
			return field
		}
	}
	switch {
	case kind == parquet.Boolean:
		return arrowipc.Field{Type: arrowipc.Bool}
	case kind == parquet.Int96:
		return arrowipc.Field{Type: arrowipc.String}
	case kind == parquet.ByteArray:
		return arrowipc.Field{Type: arrowipc.Binary}
	case s.scalar.Class == format.Floating:
		return arrowipc.Field{Type: arrowipc.Float, Width: width}
	case kind == parquet.FixedLenByteArray:
		return arrowipc.Field{Type: arrowipc.FixedBinary, Width: width}
	}
	return arrowipc.Field{Type: arrowipc.Int, Width: width, Signed: true}
}

func arrowLogical(logical *spec.LogicalType, width int) (field arrowipc.Field, ok bool) {
	const mostDigitsIn16Bytes = 38
	switch kind := logical.Value.(type) {
	case *spec.StringType, *spec.EnumType, *spec.JsonType:
		field = arrowipc.Field{Type: arrowipc.String}
	case *spec.NullType:
		field = arrowipc.Field{Type: arrowipc.Null}
	case *spec.IntType:
		field = arrowipc.Field{Type: arrowipc.Int, Width: min(int(kind.BitWidth)/8, width), Signed: kind.IsSigned}
	case *spec.UUIDType:
		field = arrowipc.Field{Type: arrowipc.FixedBinary, Width: width, Metadata: []arrowipc.Entry{arrowipc.UUIDEntry}}
	case *spec.DateType:
		field = arrowipc.Field{Type: arrowipc.Date, Width: width}
	case *spec.TimeType:
		field = arrowipc.Field{Type: arrowipc.Time, Width: width, Unit: arrowUnit(kind.Unit)}
	case *spec.TimestampType:
		field = arrowipc.Field{Type: arrowipc.Timestamp, Width: width, Unit: arrowUnit(kind.Unit)}
		if kind.IsAdjustedToUTC {
			field.Zone = "UTC"
		}
	case *spec.DecimalType:
		field = arrowipc.Field{Type: arrowipc.Decimal, Width: 16, Precision: int(kind.Precision), Scale: int(kind.Scale)}
		if kind.Precision > mostDigitsIn16Bytes {
			field.Width = 32
		}
	}
	return field, field.Type != 0
}

func arrowUnit(stored spec.TimeUnit) arrowipc.Unit {
	unit := arrowipc.Millisecond
	for unit.Tick() > stored.Value.Duration() {
		unit++
	}
	return unit
}

// AppendArrow appends a kept value that is not null, in the form that package arrowipc describes.
func (s *Shape) AppendArrow(text, stored []byte) []byte {
	if s.Children == nil && !s.Repeated {
		return s.appendArrowLeaf(text, stored)
	}
	items := &arrowItems{text: text}
	s.assemble(stored, items)
	return slices.Delete(items.text, len(text), len(text)+arrowipc.ItemBytes) // the whole is no item itself
}

func (s *Shape) appendArrowLeaf(text, stored []byte) []byte {
	switch {
	case s.Type.Kind() == parquet.Int96:
		text, _ = s.scalar.AppendKept(text, stored)
		return text
	case s.arrow.Type == arrowipc.Int:
		return append(text, stored[:s.arrow.Width]...)
	case s.arrow.Type != arrowipc.Decimal:
		return append(text, stored...)
	}
	start := len(text)
	text = append(text, stored...)
	if s.Type.Kind() >= parquet.ByteArray {
		slices.Reverse(text[start:]) // since bytes are big-endian
	}
	var sign byte
	if len(stored) > 0 && text[len(text)-1] >= 0x80 {
		sign = 0xff
	}
	for len(text) < start+s.arrow.Width {
		text = append(text, sign)
	}
	return text[:start+s.arrow.Width]
}

// arrowItems is the [assembly] that makes the items of package arrowipc.
type arrowItems struct {
	text   []byte
	starts []int // of the items that are open
}

func (a *arrowItems) null()       { a.text, _ = arrowipc.BeginItem(a.text) }
func (a *arrowItems) name(string) {}

func (a *arrowItems) open(bool) {
	a.starts = append(a.starts, len(a.text))
	a.null()
}

func (a *arrowItems) close(bool) {
	last := len(a.starts) - 1
	arrowipc.EndItem(a.text, a.starts[last])
	a.starts = a.starts[:last]
}

func (a *arrowItems) leaf(s *Shape, stored []byte) {
	a.open(false)
	a.text = s.appendArrowLeaf(a.text, stored)
	a.close(false)
}
