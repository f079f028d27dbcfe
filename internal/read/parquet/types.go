package parquet

import (
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
)

// speller appends a value to a text, as a CSV export would spell it.
type speller func(text []byte, value parquet.Value) []byte

// valueType says how the stored values of a column become [format.Values].
type valueType struct {
	kind       format.Kind
	spell      speller // nil for numbers, and for strings, which are text already
	numeric    bool
	ticks      bool   // the values are dates or times, stored as a count of days or parts of a second
	noun       string // for values that can never be weights, as in "booleans"
	unreadable string // as in [format.Column]
}

func (v valueType) isString() bool {
	return v.kind == format.Text && v.spell == nil && v.unreadable == ""
}

// typeOf takes the column's entry in the footer too, since the library drops the logical types that it does not know.
func typeOf(column *parquet.Column, element *spec.SchemaElement) valueType {
	if isNested(column) {
		return valueType{unreadable: typed.HoldsNested}
	}
	return leafTypeOf(column, element)
}

// leafTypeOf is the type of each value of a leaf, which may be nested.
func leafTypeOf(column *parquet.Column, element *spec.SchemaElement) valueType {
	stored := column.Type()
	if _, ok := element.LogicalType.Value.(*spec.Float16Type); ok && stored.Kind() == parquet.FixedLenByteArray && stored.Length() == 2 {
		return valueType{kind: format.Float, numeric: true}
	}
	if element.ConvertedType.Valid && element.ConvertedType.V == deprecated.Interval {
		return valueType{unreadable: typed.HoldsIntervals}
	}
	if logical := stored.LogicalType(); logical != nil {
		switch kind := logical.Value.(type) {
		case *spec.IntType:
			if !kind.IsSigned {
				return valueType{kind: format.Uint, numeric: true}
			}
		case *spec.DecimalType:
			return valueType{spell: decimalSpeller(int(min(max(kind.Scale, 0), 100))), numeric: true}
		case *spec.UUIDType:
			return valueType{spell: appendUUID, noun: "UUIDs"}
		case *spec.DateType:
			return valueType{spell: appendDate, ticks: true}
		case *spec.TimeType:
			return valueType{spell: timeSpeller(kind.Unit, typed.TimeLayout), ticks: true}
		case *spec.TimestampType:
			return valueType{spell: timeSpeller(kind.Unit, typed.TimestampLayout), ticks: true}
		case *spec.NullType:
			return valueType{unreadable: typed.HoldsOnlyNulls}
		case *spec.GeometryType, *spec.GeographyType:
			return valueType{unreadable: "holds geometries, and not numbers or strings"}
		}
	}
	switch stored.Kind() {
	case parquet.Boolean:
		return valueType{spell: appendBoolean, noun: "booleans"}
	case parquet.Int32, parquet.Int64:
		return valueType{kind: format.Int, numeric: true}
	case parquet.Int96:
		return valueType{spell: appendInt96, noun: "INT96 timestamps"}
	case parquet.Float, parquet.Double:
		return valueType{kind: format.Float, numeric: true}
	}
	return valueType{}
}

// integer widens a value of either integer type.
func integer(value parquet.Value) int64 {
	if value.Kind() == parquet.Int32 {
		return int64(value.Int32())
	}
	return value.Int64()
}

func appendBoolean(text []byte, value parquet.Value) []byte {
	return strconv.AppendBool(text, value.Boolean())
}

func appendUUID(text []byte, value parquet.Value) []byte {
	return typed.AppendUUID(text, value.ByteArray())
}

func appendDate(text []byte, value parquet.Value) []byte {
	return typed.AppendDate(text, integer(value))
}

func timeSpeller(unit spec.TimeUnit, layout string) speller {
	tick := unit.Value.Duration()
	return func(text []byte, value parquet.Value) []byte {
		return typed.AppendTime(text, integer(value), tick, layout)
	}
}

// appendInt96 spells Spark's timestamp, which is the nanoseconds since midnight and then a Julian day.
func appendInt96(text []byte, value parquet.Value) []byte {
	const julianDayOf1970 = 2440588
	words := value.Int96()
	nanoseconds := int64(words[1])<<32 | int64(words[0])
	days := int64(words[2]) - julianDayOf1970
	return time.Unix(days*typed.SecondsInDay, nanoseconds).UTC().AppendFormat(text, typed.TimestampLayout)
}

// decimalSpeller spells scaled integers, which may be stored as big-endian bytes.
func decimalSpeller(scale int) speller {
	return func(text []byte, value parquet.Value) []byte {
		if value.Kind() == parquet.Int32 || value.Kind() == parquet.Int64 {
			return typed.AppendDecimal(text, integer(value), scale)
		}
		return typed.AppendWideDecimal(text, value.ByteArray(), scale)
	}
}
