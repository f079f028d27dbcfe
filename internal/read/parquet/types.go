package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/internal/read/format"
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
		return valueType{unreadable: "holds lists or records, and not single numbers or strings"}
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
		return valueType{unreadable: "holds intervals of months, days and milliseconds, which have no one length"}
	}
	if logical := stored.LogicalType(); logical != nil {
		switch typed := logical.Value.(type) {
		case *spec.IntType:
			if !typed.IsSigned {
				return valueType{kind: format.Uint, numeric: true}
			}
		case *spec.DecimalType:
			return valueType{spell: decimalSpeller(int(min(max(typed.Scale, 0), 100))), numeric: true}
		case *spec.UUIDType:
			return valueType{spell: appendUUID, noun: "UUIDs"}
		case *spec.DateType:
			return valueType{spell: appendDate, ticks: true}
		case *spec.TimeType:
			return valueType{spell: timeSpeller(typed.Unit, timeLayout), ticks: true}
		case *spec.TimestampType:
			return valueType{spell: timeSpeller(typed.Unit, timestampLayout), ticks: true}
		case *spec.NullType:
			return valueType{unreadable: holdsOnlyNulls}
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

const (
	holdsOnlyNulls = "holds only nulls"

	// Times are spelt in UTC and without a zone, so that their order as text is their order in time.
	timeLayout      = "15:04:05.999999999"
	timestampLayout = "2006-01-02 " + timeLayout
	secondsInDay    = 24 * 60 * 60
)

// integer widens a value of either integer type.
func integer(value parquet.Value) int64 {
	if value.Kind() == parquet.Int32 {
		return int64(value.Int32())
	}
	return value.Int64()
}

// fromFloat16 widens an IEEE 754 half: a sign, 5 bits of exponent and 10 of fraction.
func fromFloat16(stored []byte) float64 {
	bits := binary.LittleEndian.Uint16(stored)
	exponent := int(bits >> 10 & 0x1f)
	fraction := float64(bits & 0x3ff)
	var size float64
	switch {
	case exponent == 0:
		size = math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		size = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		size = math.Inf(1)
	default:
		return math.NaN()
	}
	if bits>>15 == 1 {
		return -size
	}
	return size
}

func appendBoolean(text []byte, value parquet.Value) []byte {
	return strconv.AppendBool(text, value.Boolean())
}

func appendUUID(text []byte, value parquet.Value) []byte {
	stored := value.ByteArray()
	for _, group := range [...]int{4, 2, 2, 2} {
		text = append(hex.AppendEncode(text, stored[:group]), '-')
		stored = stored[group:]
	}
	return hex.AppendEncode(text, stored)
}

func appendDate(text []byte, value parquet.Value) []byte {
	return time.Unix(integer(value)*secondsInDay, 0).UTC().AppendFormat(text, time.DateOnly)
}

func timeSpeller(unit spec.TimeUnit, layout string) speller {
	tick := int64(unit.Value.Duration())
	perSecond := int64(time.Second) / tick
	return func(text []byte, value parquet.Value) []byte {
		ticks := integer(value)
		return time.Unix(ticks/perSecond, ticks%perSecond*tick).UTC().AppendFormat(text, layout)
	}
}

// appendInt96 spells Spark's timestamp, which is the nanoseconds since midnight and then a Julian day.
func appendInt96(text []byte, value parquet.Value) []byte {
	const julianDayOf1970 = 2440588
	words := value.Int96()
	nanoseconds := int64(words[1])<<32 | int64(words[0])
	days := int64(words[2]) - julianDayOf1970
	return time.Unix(days*secondsInDay, nanoseconds).UTC().AppendFormat(text, timestampLayout)
}

// decimalSpeller spells scaled integers, which may be stored as big-endian bytes.
func decimalSpeller(scale int) speller {
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	return func(text []byte, value parquet.Value) []byte {
		if value.Kind() == parquet.Int32 || value.Kind() == parquet.Int64 {
			return appendScaled(text, integer(value), scale)
		}
		stored := value.ByteArray()
		unscaled := new(big.Int).SetBytes(stored)
		if len(stored) > 0 && stored[0] >= 0x80 {
			unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(stored))))
		}
		return append(text, new(big.Rat).SetFrac(unscaled, unit).FloatString(scale)...)
	}
}

// appendScaled spells an integer with its last few digits after a point.
func appendScaled(text []byte, unscaled int64, scale int) []byte {
	size := uint64(unscaled)
	if unscaled < 0 {
		text = append(text, '-')
		size = -size
	}
	var room [20]byte
	digits := strconv.AppendUint(room[:0], size, 10)
	for range scale + 1 - len(digits) {
		text = append(text, '0')
	}
	text = append(text, digits...)
	if scale == 0 {
		return text
	}
	return slices.Insert(text, len(text)-scale, '.')
}
