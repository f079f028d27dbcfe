package weight

import (
	"bytes"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// IsNumber reports whether text is written as a decimal number. Unlike strconv,
// this package takes neither hex nor underscores.
func IsNumber(text []byte) bool {
	_, ok := scan(text)
	return ok
}

// Parse returns the key of a weight written in decimal. It is fastest when text has
// [decimal.Window] bytes of capacity, which it may read whatever the length.
func (c Codec) Parse(text []byte) (uint64, *fault.Input) {
	if cap(text) >= decimal.Window {
		var key [1]uint64
		if c.fixedKeys(key[:], []decimal.Fixed{decimal.ReadFixed((*[decimal.Window]byte)(text[:decimal.Window]), len(text))}) == 1 {
			return key[0], nil
		}
	}
	return c.parseAny(text)
}

// fixedKeys sets keys[i] to the key of numbers[i]. It stops at the first number that
// needs [Codec.Parse], and returns how many it has done.
func (c Codec) fixedKeys(keys []uint64, numbers []decimal.Fixed) (done int) {
	keys, mask := keys[:len(numbers)], c.Mask()
	for i, n := range numbers {
		switch {
		case n.Places == 0 && n.Mantissa < largestExactInt && c.Kind == Int:
			keys[i] = n.Mantissa ^ mask
		case n.Places == 0 && n.Mantissa < largestExactInt:
			keys[i] = math.Float64bits(float64(int64(n.Mantissa))) ^ mask
		case n.Places > 0 && n.Mantissa > 0 && c.Kind != Int && (n.Places > 3 || n.Mantissa < largestExactInt):
			keys[i] = math.Float64bits(divide(n.Mantissa, n.Places)) ^ mask
		default:
			return i
		}
	}
	return len(numbers)
}

// parseAny is Parse without the shortcut, for signs, exponents and any number of digits.
func (c Codec) parseAny(text []byte) (uint64, *fault.Input) {
	n, ok := scan(text)
	switch {
	case !ok:
		return 0, unreadable(text)
	case c.Kind == Int:
		return c.parseInt(text, n)
	}
	f, ok := n.float()
	if !ok {
		var err error
		f, err = strconv.ParseFloat(string(text), 64)
		if err != nil {
			return 0, fault.NewBadRow("weight %s is beyond the range of float64", fault.Quote(text))
		}
	}
	if c.Kind == Auto && math.Abs(f) >= largestExactInt && isRoundedInteger(text, f) {
		return 0, wouldRound(string(text))
	}
	return c.floatKey(f), nil
}

// number is a scanned decimal: mantissa * 10^exponent, unless it is long.
type number struct {
	mantissa uint64
	exponent int
	negative bool
	long     bool // too many digits for mantissa or exponent
}

// scan splits text into the parts of a decimal number. It is not ok if text is anything else.
func scan(text []byte) (n number, ok bool) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		n.negative, text = text[0] == '-', text[1:]
	}
	var digits int
	n.mantissa, digits = decimal.Extend(0, text)
	rest := text[digits:]
	if len(rest) > 0 && rest[0] == '.' {
		var places int
		n.mantissa, places = decimal.Extend(n.mantissa, rest[1:])
		n.exponent = -places
		digits += places
		rest = rest[1+places:]
	}
	if digits > 19 {
		significant := digits
		for i := 0; i < len(text) && (text[i] == '0' || text[i] == '.'); i++ {
			if text[i] == '0' {
				significant--
			}
		}
		n.long = significant > 19
	}
	if len(rest) > 1 && rest[0]|0x20 == 'e' {
		sign := 1
		rest = rest[1:]
		if len(rest) > 1 && (rest[0] == '-' || rest[0] == '+') {
			if rest[0] == '-' {
				sign = -1
			}
			rest = rest[1:]
		}
		power, length := decimal.Extend(0, rest)
		n.exponent += sign * int(power)
		rest = rest[length:]
		n.long = n.long || length > 6
	}
	return n, digits > 0 && len(rest) == 0
}

var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 5 * powers[i-1]
	}
	return powers
}()

// float rounds n correctly, where that can be done in a few instructions.
func (n number) float() (f float64, ok bool) {
	if n.long {
		return 0, false
	}
	f, ok = decimal.PowersOfTen().Float(n.mantissa, n.exponent)
	if n.negative {
		f = -f
	}
	return f, ok
}

// divide is mantissa / 10^places. It takes 62 or 63 bits of the exact quotient
// by 5^places and marks any remainder in the last, so that the conversion to
// float64 is the only rounding.
func divide(mantissa uint64, places int) float64 {
	divisor := powersOfFive[places]
	up := bits.LeadingZeros64(mantissa)
	down := bits.LeadingZeros64(divisor)
	mantissa <<= up
	divisor <<= down
	quotient, remainder := bits.Div64(mantissa>>2, mantissa<<62, divisor)
	scale := math.Float64frombits(uint64(1023+down-up-62-places) << 52)
	return float64(int64(quotient|min(remainder, 1))) * scale
}

// isRoundedInteger reports whether text is an integer, like 12 or 12.0, that changed
// when it was parsed to f. Text that is exactly f has not changed. Nor has text that
// is how f prints, so that a forest which mstx wrote can be read back.
func isRoundedInteger(text []byte, f float64) bool {
	digits, fraction, _ := strings.Cut(string(bytes.TrimLeft(text, "+-0")), ".")
	if strings.ContainsAny(digits, "eE") || strings.Trim(fraction, "0") != "" {
		return false
	}
	f = math.Abs(f)
	return digits != strconv.FormatFloat(f, 'f', 0, 64) && (f >= 1e21 || digits != strconv.FormatFloat(f, 'f', -1, 64))
}

// parseInt takes any spelling of a whole number, such as 3.0 or 1e6.
func (c Codec) parseInt(text []byte, n number) (uint64, *fault.Input) {
	if !n.long && n.exponent == 0 && n.mantissa < signBit {
		if n.negative {
			n.mantissa = -n.mantissa
		}
		return n.mantissa ^ c.Mask(), nil
	}
	const longest = 100 // bounds the work that one field can cause
	_, power, _ := bytes.Cut(bytes.ToLower(text), []byte("e"))
	if len(text) <= longest && len(bytes.TrimLeft(power, "+-0")) <= 2 {
		if exact, ok := new(big.Rat).SetString(string(text)); ok && exact.IsInt() && exact.Num().IsInt64() {
			return c.FromInt(exact.Num().Int64())
		}
	}
	return 0, notInt64(string(text))
}

func unreadable(text []byte) *fault.Input {
	switch strings.ToLower(strings.TrimLeft(string(text[:min(len(text), 12)]), "+-")) {
	case "nan", "inf", "infinity":
		return notFinite(string(text))
	}
	if len(text) == 0 {
		return fault.NewBadRow("the weight is empty")
	}
	return fault.NewBadRow("weight %s is not a number", fault.Quote(text))
}

func notFinite(text string) *fault.Input {
	return fault.NewBadRow("weight %s is not finite", fault.Quote(text))
}

func notInt64(text string) *fault.Input {
	return fault.Warning(fault.NotInteger, "correct it, or leave out --weights int", "weight %s is not a 64-bit integer", fault.Quote(text)).Err()
}

func wouldRound(text string) *fault.Input {
	const fix = "pass --weights int to keep it exact, or --weights float to round it"
	return fault.Warning(fault.WouldRound, fix, "weight %s is an integer that float64 would round", fault.Quote(text)).Err()
}
