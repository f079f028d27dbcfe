// Package arrays reads tables of binary numbers: raw little-endian records, and
// NumPy's .npy.
package arrays

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/mstx/mstx/internal/read/format"
)

// field is the type of a number, and where it stands in a record.
type field struct {
	kind         format.Kind
	offset, size int
}

// kinds are by the letters that --record and NumPy use.
var kinds = map[string]format.Kind{"u": format.Uint, "i": format.Int, "f": format.Float}

// loadBytes is how much is loaded for any number, so data needs that much capacity beyond its last.
const loadBytes = 8

// readColumn sets values to the field of some records, which are stride bytes apart.
func (f field) readColumn(values *format.Values, room []uint64, data []byte, stride int) {
	unused := uint(64-8*f.size) & 63
	for i := range room {
		at := i*stride + f.offset
		bits := binary.LittleEndian.Uint64(data[at:at+loadBytes]) << unused
		switch {
		case f.kind == format.Int:
			room[i] = uint64(int64(bits) >> unused)
		case f.kind == format.Float && f.size == 4:
			room[i] = math.Float64bits(float64(math.Float32frombits(uint32(bits >> 32))))
		case f.kind == format.Float && f.size == 2:
			room[i] = math.Float64bits(format.FloatOf(data[at : at+2]))
		default:
			room[i] = bits >> unused
		}
	}
	*values = format.Values{Kind: f.kind, Numbers: room}
}

func (f field) scalar() format.Scalar {
	if f.kind == format.Float {
		return format.Scalar{Class: format.Floating, Width: f.size}
	}
	return format.Scalar{Class: format.Integer, Width: f.size, Unsigned: f.kind == format.Uint}
}

func numericColumns(n int, scalar format.Scalar) []format.Column {
	return slices.Repeat([]format.Column{{Numeric: true, Scalar: scalar}}, n)
}

// readAll returns the numbers that fill some data. It is for small amounts, since it copies them.
func (f field) readAll(data []byte) []uint64 {
	numbers := make([]uint64, len(data)/f.size)
	f.readColumn(new(format.Values), numbers, slices.Concat(data, make([]byte, loadBytes)), f.size)
	return numbers
}
