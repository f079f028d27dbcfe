// Package weight converts between the weights that users write and the 64-bit
// keys that algorithms compare.
package weight

import (
	"math"
	"strconv"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// Kind says what sort of number a weight is.
type Kind uint8

// The kinds of weight.
const (
	Auto  Kind = iota // float64, refusing an integer that would be rounded
	Float             // float64, rounding as needed
	Int               // int64
)

const (
	signBit = 1 << 63

	// Every integer up to this size is a float64.
	largestExactInt = 1 << 53
)

// Codec maps weights to keys such that a preferred weight has a smaller key.
type Codec struct {
	Kind Kind
	Max  bool
}

// Mask is what the bits of a non-negative int64 or float64 are XORed with to
// make its key.
func (c Codec) Mask() uint64 {
	if c.Max {
		return signBit - 1
	}
	return signBit
}

// SameKeys reports whether two codecs give a weight the same key.
func (c Codec) SameKeys(other Codec) bool {
	return c.Max == other.Max && (c.Kind == Int) == (other.Kind == Int)
}

// Built is the key of an edge that exists already, which comes before all others.
// No float has this key, and only the least or, under Max, the greatest integer.
const Built = 0

// ErrBuiltKey is for a job that has both that integer and edges that are built.
var ErrBuiltKey = fault.New("change that weight", "the most extreme 64-bit integer cannot be a weight beside --built or --sources")

// One is the key of an edge that has no weight.
func (c Codec) One() uint64 { return c.Small(1) }

// Small is the key of a non-negative integer below 2^53.
func (c Codec) Small(n uint64) uint64 {
	if c.Kind == Int {
		return n ^ c.Mask()
	}
	return math.Float64bits(float64(int64(n))) ^ c.Mask()
}

func (c Codec) floatKey(f float64) uint64 {
	if f == 0 {
		return c.Mask() // -0 is 0
	}
	bits := math.Float64bits(f)
	return bits ^ uint64(int64(bits)>>63)>>1 ^ c.Mask()
}

// FromFloat is the key of a float64 weight.
func (c Codec) FromFloat(f float64) (uint64, *fault.Input) {
	switch {
	case math.IsNaN(f) || math.IsInf(f, 0):
		return 0, notFinite(strconv.FormatFloat(f, 'g', -1, 64))
	case c.Kind != Int:
		return c.floatKey(f), nil
	case f != math.Trunc(f) || f < -signBit || f >= signBit:
		return 0, notInt64(strconv.FormatFloat(f, 'g', -1, 64))
	}
	return uint64(int64(f)) ^ c.Mask(), nil
}

// FromInt is the key of an int64 weight.
func (c Codec) FromInt(n int64) (uint64, *fault.Input) {
	switch {
	case c.Kind == Int:
		return uint64(n) ^ c.Mask(), nil
	case c.Kind == Auto && (n > largestExactInt || n < -largestExactInt):
		return c.Parse(strconv.AppendInt(nil, n, 10))
	}
	return c.floatKey(float64(n)), nil
}

// Int is the weight of a key, for a codec of kind Int.
func (c Codec) Int(key uint64) int64 { return int64(key ^ c.Mask()) }

// Float is the weight of a key, rounded if the codec is of kind Int.
func (c Codec) Float(key uint64) float64 {
	if c.Kind == Int {
		return float64(c.Int(key))
	}
	bits := key ^ c.Mask()
	return math.Float64frombits(bits ^ uint64(int64(bits)>>63)>>1)
}

// Append writes the weight of a key as the shortest decimal that reads back to it.
func (c Codec) Append(text []byte, key uint64) []byte {
	if c.Kind == Int {
		return strconv.AppendInt(text, c.Int(key), 10)
	}
	return AppendFloat(text, c.Float(key))
}

// AppendFloat writes f as a weight: with an exponent only below 1e-6 or from 1e21.
func AppendFloat(text []byte, f float64) []byte {
	switch size := math.Abs(f); {
	case size < largestExactInt && f == float64(int64(f)):
		if f < 0 {
			text = append(text, '-')
		}
		return decimal.Append(text, uint64(int64(size)))
	case size < 1e-6 || size >= 1e21:
		return strconv.AppendFloat(text, f, 'e', -1, 64)
	case size < 1e13:
		if n, places, ok := shortDecimal(size); ok {
			if f < 0 {
				text = append(text, '-')
			}
			return decimal.AppendFraction(text, n, places)
		}
	}
	return strconv.AppendFloat(text, f, 'f', -1, 64)
}

// shortDecimal finds an n of at most 15 digits such that n / 10^places reads back as f, which
// is from 1e-6 to 1e13. No two such decimals read as one float64, so none is shorter.
func shortDecimal(f float64) (n uint64, places int, ok bool) {
	const log10Of2 = 78913 // in units of 2^-18
	wholeBits := int(math.Float64bits(f)>>52) - 1022
	places = 14 - wholeBits*log10Of2>>18
	scale := math.Pow10(places)
	rounded := int64(f*scale + 0.5)
	// Both operands are exact, so the quotient is rounded just as a parser would round it.
	return uint64(rounded), places, float64(rounded)/scale == f
}

// NewCodec takes the value of --weights.
func NewCodec(kind string, maximum bool) (Codec, error) {
	k, ok := map[string]Kind{"": Auto, "auto": Auto, "float": Float, "int": Int}[kind]
	if !ok {
		return Codec{}, fault.New("pass --weights int or --weights float",
			"%s is not a kind of weight%s", fault.Quote(kind), fault.DidYouMean(kind, []string{"int", "float"}))
	}
	return Codec{Kind: k, Max: maximum}, nil
}
