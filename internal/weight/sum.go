package weight

import (
	"math"
	"math/big"
	"math/bits"
)

// lowestPower is the exponent of the last bit of the smallest float64.
const lowestPower = -1074

// Sum adds weights exactly. Terms of one sign and exponent gather in 128 bits,
// so it is fastest on weights in order, as a forest's are.
type Sum struct {
	Codec Codec

	total     big.Int // in units of 2^lowestPower for floats, of 1 for integers
	high, low uint64
	shift     uint
	negative  bool
}

// Add includes the weight of a key.
func (s *Sum) Add(key uint64) {
	size, shift, negative := s.split(key)
	if shift != s.shift || negative != s.negative {
		s.flush()
		s.shift, s.negative = shift, negative
	}
	var carry uint64
	s.low, carry = bits.Add64(s.low, size, 0)
	s.high += carry
}

// Take moves all of another sum into this one.
func (s *Sum) Take(other *Sum) {
	other.flush()
	s.total.Add(&s.total, &other.total)
	other.total.SetUint64(0)
}

// split returns a key's weight as size<<shift, in the units of the total, and its sign.
func (s *Sum) split(key uint64) (size uint64, shift uint, negative bool) {
	if s.Codec.Kind == Int {
		n := s.Codec.Int(key)
		if n < 0 {
			return -uint64(n), 0, true
		}
		return uint64(n), 0, false
	}
	raw := math.Float64bits(s.Codec.Float(key))
	size = raw & (1<<52 - 1)
	shift = uint(raw >> 52 & 0x7FF)
	if shift > 0 {
		size |= 1 << 52 // the leading bit, which a normal float64 leaves out
		shift--
	}
	return size, shift, raw >= signBit
}

// flush moves the terms gathered in high and low into the total.
func (s *Sum) flush() {
	term := new(big.Int).SetUint64(s.high)
	term.Lsh(term, 64).Add(term, new(big.Int).SetUint64(s.low)).Lsh(term, s.shift)
	if s.negative {
		term.Neg(term)
	}
	s.total.Add(&s.total, term)
	s.high, s.low = 0, 0
}

// String is the total: exact for integers, correctly rounded for floats. A
// total beyond the range of float64 keeps its precision and a larger exponent.
func (s *Sum) String() string {
	s.flush()
	if s.Codec.Kind == Int {
		return s.total.String()
	}
	exact := new(big.Float).SetInt(&s.total)
	exact.SetMantExp(exact, lowestPower)
	if f, _ := exact.Float64(); !math.IsInf(f, 0) {
		return string(AppendFloat(nil, f))
	}
	return exact.SetPrec(53).Text('e', -1)
}
