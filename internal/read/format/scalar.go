package format

import (
	"cmp"
	"encoding/binary"
	"math"
	"time"

	"github.com/mstx/mstx/internal/platform/budget"
)

// Class is what the values of a column stand for.
type Class uint8

// The classes. Those from Interval on can have no role.
const (
	String   Class = iota // or any bytes
	Integer               // of any width
	Floating              // of IEEE 754
	Decimal               // an integer with its last digits after a point
	Boolean               // a byte
	UUID
	Date      // ticks since 1970
	TimeOfDay // ticks since midnight
	Timestamp // ticks since 1970
	Int96     // Spark's timestamp: the nanoseconds since midnight, and then a Julian day

	Interval // months; days and milliseconds; or months, days and nanoseconds
	Null
	Nested
	Geometry
	Opaque // which mstx can only pass over
)

// Scalar is the type of a column's values. A format maps its own types to these, which
// alone decide how a value is formatted and compared, so a table is the same graph in any format.
// The zero value is plain text.
type Scalar struct {
	Class     Class
	Width     int           // the bytes of a number
	Declared  int           // the bytes of an Integer, if it is stored in more
	Unsigned  bool          // of an Integer
	BigEndian bool          // of a Decimal
	Scale     int           // of a Decimal: the digits after its point
	Tick      time.Duration // of a date or a time
	InUTC     bool          // of a Timestamp: whether it is an instant, and not a local time
}

// Day is the tick of most dates.
const Day = 24 * time.Hour

// Kind is how the values are held in [Values].
func (s Scalar) Kind() Kind {
	switch {
	case s.Class == Floating:
		return Float
	case s.Class != Integer || s.IsWide():
		return Text
	case s.Unsigned:
		return Uint
	}
	return Int
}

// IsWide reports whether the values are integers of more than 64 bits.
func (s Scalar) IsWide() bool { return s.Class == Integer && s.Width > 8 }

// OwnWidth is the bytes of a number, however it is stored.
func (s Scalar) OwnWidth() int { return cmp.Or(s.Declared, s.Width) }

// IsNumeric reports whether the values are numbers.
func (s Scalar) IsNumeric() bool { return Integer <= s.Class && s.Class <= Decimal }

// IsTime reports whether the values are dates, times or both.
func (s Scalar) IsTime() bool { return Date <= s.Class && s.Class <= Int96 }

// IsFormatted reports whether the values are held as the text that [Scalar.Append] makes of them.
func (s Scalar) IsFormatted() bool { return s.Class != String && s.Kind() == Text }

// Holds says what a column holds if that can be no weight, as in "holds booleans". Otherwise it is "".
func (s Scalar) Holds() string { return holdings[s.Class] }

var holdings = [...]string{
	Boolean:  "holds booleans",
	UUID:     "holds UUIDs",
	Int96:    "holds INT96 timestamps",
	Interval: "holds intervals of months, days and milliseconds, which have no one length",
	Null:     "holds only nulls",
	Nested:   "holds lists or records, and not single numbers or strings",
	Geometry: "holds geometries, and not numbers or strings",
	Opaque:   "holds unions, list views or run-end encoded values",
}

// Unreadable is as in [Column].
func (s Scalar) Unreadable() string {
	if s.Class < Interval {
		return ""
	}
	return s.Holds()
}

// Widen turns numbers that are stored one after another into those of [Values].
func (s Scalar) Widen(numbers []uint64, stored []byte) {
	switch {
	case s.Width == 8:
		for i := range numbers {
			numbers[i] = binary.LittleEndian.Uint64(stored[8*i:])
		}
	case s.Class == Floating:
		for i := range numbers {
			numbers[i] = math.Float64bits(FloatOf(stored[s.Width*i:][:s.Width]))
		}
	case s.Unsigned:
		for i := range numbers {
			numbers[i] = unsigned(stored[s.Width*i:][:s.Width])
		}
	default:
		for i := range numbers {
			numbers[i] = uint64(signed(stored[s.Width*i:][:s.Width]))
		}
	}
}

// FitsFloat32 reports whether a float32 holds every value exactly.
func (s Scalar) FitsFloat32() bool {
	return s.Class == Floating && s.Width <= 4 || s.Class == Integer && s.OwnWidth() <= 2 && s.Width <= 4
}

// Narrow is [Scalar.Widen] for a type that [Scalar.FitsFloat32].
func (s Scalar) Narrow(numbers []float32, stored []byte) {
	switch {
	case s.Class == Floating && s.Width == 4: // mstx runs only where memory is little-endian too
		copy(budget.AsBytes(numbers), stored)
	case s.Class == Floating:
		for i := range numbers {
			numbers[i] = fromFloat16(binary.LittleEndian.Uint16(stored[2*i:]))
		}
	case s.Unsigned:
		for i := range numbers {
			numbers[i] = float32(uint32(unsigned(stored[s.Width*i:][:s.Width])))
		}
	default:
		for i := range numbers {
			numbers[i] = float32(signed(stored[s.Width*i:][:s.Width]))
		}
	}
}

// unsigned widens a value of 1, 2, 4 or 8 bytes.
func unsigned(stored []byte) uint64 {
	switch len(stored) {
	case 4:
		return uint64(binary.LittleEndian.Uint32(stored))
	case 2:
		return uint64(binary.LittleEndian.Uint16(stored))
	case 1:
		return uint64(stored[0])
	}
	return binary.LittleEndian.Uint64(stored)
}

// signed is [unsigned] for a value in two's complement.
func signed(stored []byte) int64 {
	unused := 64 - 8*len(stored)
	return int64(unsigned(stored)<<unused) >> unused
}

// FloatOf widens a float of 2, 4 or 8 bytes.
func FloatOf(stored []byte) float64 {
	switch len(stored) {
	case 4:
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(stored)))
	case 2:
		return float64(fromFloat16(binary.LittleEndian.Uint16(stored)))
	}
	return math.Float64frombits(binary.LittleEndian.Uint64(stored))
}

// fromFloat16 takes a sign, 5 bits of exponent and 10 of fraction.
func fromFloat16(bits uint16) float32 {
	const infinity = 0x7c00
	sign := uint32(bits>>15) << 31
	size := uint32(bits & 0x7fff)
	switch {
	case size > infinity:
		return float32(math.NaN())
	case size == infinity:
		return math.Float32frombits(sign | 0xff<<23)
	case size < 1<<10: // which has no leading 1
		return math.Float32frombits(sign | math.Float32bits(float32(size)*0x1p-24))
	}
	return math.Float32frombits(sign | (size<<13 + (127-15)<<23))
}
