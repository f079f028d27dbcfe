// Package typed is what Parquet and Arrow share. Their columns have types, and
// the same table must give the same graph in either.
package typed

import (
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"

	"github.com/mstx/mstx/internal/weight"
)

// Times are spelt in UTC and without a zone, so that their order as text is their order in time.
const (
	TimeLayout      = "15:04:05.999999999"
	TimestampLayout = "2006-01-02 " + TimeLayout

	// UTC follows a kept instant, which would otherwise pass for a local time.
	UTC = "+00:00"

	SecondsInDay = 24 * 60 * 60
)

// AppendDate spells a count of days since 1970.
func AppendDate(text []byte, days int64) []byte {
	return time.Unix(days*SecondsInDay, 0).UTC().AppendFormat(text, time.DateOnly)
}

// AppendTime spells a count of ticks since 1970 or since midnight. A tick is at most a second.
func AppendTime(text []byte, ticks int64, tick time.Duration, layout string) []byte {
	perSecond := int64(time.Second / tick)
	return time.Unix(ticks/perSecond, ticks%perSecond*int64(tick)).UTC().AppendFormat(text, layout)
}

// AppendUUID spells 16 bytes.
func AppendUUID(text, stored []byte) []byte {
	for _, group := range [...]int{4, 2, 2, 2} {
		text = append(hex.AppendEncode(text, stored[:group]), '-')
		stored = stored[group:]
	}
	return hex.AppendEncode(text, stored)
}

// AppendDecimal spells an integer with its last few digits after a point.
func AppendDecimal(text []byte, unscaled int64, scale int) []byte {
	var room [20]byte
	return appendScaled(text, strconv.AppendInt(room[:0], unscaled, 10), scale)
}

// AppendWideDecimal is [AppendDecimal] for an integer of any width, in two's complement and big-endian.
func AppendWideDecimal(text, stored []byte, scale int) []byte {
	unscaled := new(big.Int).SetBytes(stored)
	if len(stored) > 0 && stored[0] >= 0x80 {
		unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(stored))))
	}
	return appendScaled(text, unscaled.Append(nil, 10), scale)
}

// appendScaled adds zeros to the digits if the scale is negative.
func appendScaled(text, digits []byte, scale int) []byte {
	if digits[0] == '-' {
		text = append(text, '-')
		digits = digits[1:]
	}
	for range scale + 1 - len(digits) {
		text = append(text, '0')
	}
	text = append(text, digits...)
	if scale > 0 {
		return slices.Insert(text, len(text)-scale, '.')
	}
	for ; scale < 0 && digits[0] != '0'; scale++ {
		text = append(text, '0')
	}
	return text
}

// AppendFloat spells a kept number. Only a finite one is a literal of JSON.
func AppendFloat(text []byte, number float64) (_ []byte, isLiteral bool) {
	isFinite := !math.IsNaN(number) && !math.IsInf(number, 0)
	if !isFinite || number == 0 { // a weight has no -0
		return strconv.AppendFloat(text, number, 'g', -1, 64), isFinite
	}
	return weight.AppendFloat(text, number), true
}

// FromFloat16 widens an IEEE 754 half: a sign, 5 bits of exponent and 10 of fraction.
func FromFloat16(stored []byte) float64 {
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

// AppendJSONString quotes a name or a value inside a kept list or record.
func AppendJSONString(text []byte, value string) []byte {
	quoted, _ := json.Marshal(value) // a string cannot fail
	return append(text, quoted...)
}

// Brackets are those of a record in JSON, or else of a list.
func Brackets(isRecord bool) string {
	if isRecord {
		return "{}"
	}
	return "[]"
}
