package parquet

import (
	"encoding/base64"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/read/format"
)

// storedWidth is the bytes in a value, or 0 if that varies. A boolean counts as a byte.
func storedWidth(stored parquet.Type) int {
	switch stored.Kind() {
	case parquet.Boolean:
		return 1
	case parquet.Int32, parquet.Float:
		return 4
	case parquet.Int64, parquet.Double:
		return 8
	case parquet.Int96:
		return 12
	case parquet.FixedLenByteArray:
		return stored.Length()
	}
	return 0
}

// scalarOf is the type of each value of a leaf, which may be nested. It takes the leaf's
// entry in the footer too, since the library drops the logical types that it does not know.
func (t *table) scalarOf(leaf *parquet.Column, element *spec.SchemaElement) format.Scalar {
	stored := leaf.Type()
	s := format.Scalar{Width: storedWidth(stored)}
	_, isHalf := element.LogicalType.Value.(*spec.Float16Type)
	switch kind := stored.Kind(); {
	case kind == parquet.Boolean:
		s.Class = format.Boolean
	case kind == parquet.Int32, kind == parquet.Int64:
		s.Class = format.Integer
	case kind == parquet.Int96:
		s.Class = format.Int96
	case kind == parquet.Float, kind == parquet.Double, isHalf && s.Width == 2:
		s.Class = format.Floating
	case element.ConvertedType.Valid && element.ConvertedType.V == deprecated.Interval && s.Width == 12:
		s.Class = format.Interval
	case s.Width == 16 && stored.LogicalType() == nil:
		// Parquet has no integers of 128 bits, so Polars stores their bytes.
		if field := t.arrowLeaf(leaf.Index()); field != nil && field.Type == arrowipc.Int {
			s.Class = format.Integer
			s.Unsigned = !field.Signed
		}
	}
	if stored.LogicalType() == nil {
		return s
	}
	switch logical := stored.LogicalType().Value.(type) {
	case *spec.IntType:
		s.Unsigned = !logical.IsSigned
		if width := int(logical.BitWidth) / 8; width > 0 && width < s.Width {
			s.Declared = width
		}
	case *spec.DecimalType:
		s.BigEndian = s.Class != format.Integer
		s.Class = format.Decimal
		s.Scale = int(min(max(logical.Scale, 0), 100))
	case *spec.UUIDType:
		s.Class = format.UUID
	case *spec.DateType:
		s.Class = format.Date
		s.Tick = format.Day
	case *spec.TimeType:
		s.Class = format.TimeOfDay
		s.Tick = logical.Unit.Value.Duration()
	case *spec.TimestampType:
		s.Class = format.Timestamp
		s.Tick = logical.Unit.Value.Duration()
		s.InUTC = logical.IsAdjustedToUTC
	case *spec.NullType:
		s.Class = format.Null
	case *spec.GeometryType, *spec.GeographyType:
		s.Class = format.Geometry
	}
	return s
}

// arrowLeaf is a leaf as the writer knew it, if that left Arrow's schema in the footer. Otherwise it is nil.
func (t *table) arrowLeaf(index int) *arrowipc.Field {
	if t.arrowLeaves == nil {
		encoded, _ := t.file.Lookup("ARROW:schema")
		t.arrowLeaves = arrowLeaves(encoded)
	}
	if index >= len(t.arrowLeaves) {
		return nil
	}
	return t.arrowLeaves[index]
}

func arrowLeaves(encoded string) []*arrowipc.Field {
	const prefixBytes = 8
	leaves := []*arrowipc.Field{}
	framed, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil || len(framed) < prefixBytes {
		return leaves
	}
	message, err := arrowipc.DecodeMessage(framed[prefixBytes:])
	if err != nil || message.Schema == nil {
		return leaves
	}
	for _, field := range message.Schema.Fields {
		field.Has(func(nested *arrowipc.Field) bool {
			if len(nested.Children) == 0 {
				leaves = append(leaves, nested)
			}
			return false
		})
	}
	return leaves
}
