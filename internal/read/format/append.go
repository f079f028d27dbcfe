package format

import (
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"

	"github.com/mstx/mstx/internal/weight"
)

// Append formats a stored value as a CSV export would, with times in UTC. A literal is valid JSON as it stands.
func (s Scalar) Append(text, stored []byte) (_ []byte, isLiteral bool) {
	switch s.Class {
	case Integer, Decimal:
		var room [40]byte
		return appendScaled(text, s.appendDigits(room[:0], stored), s.Scale), true
	case Floating:
		return appendFloat(text, FloatOf(stored))
	case Boolean:
		return strconv.AppendBool(text, stored[0] != 0), true
	case UUID:
		return appendUUID(text, stored), false
	case Date, TimeOfDay, Timestamp, Int96:
		return s.timeOf(stored).UTC().AppendFormat(text, s.layout()), false
	case Interval:
		return appendInterval(text, stored), false
	default:
		return append(text, stored...), false
	}
}

// AppendKept is the [Type.Format] of a column. An instant has its zone, or it would pass for a local time.
func (s Scalar) AppendKept(text, stored []byte) (_ []byte, isLiteral bool) {
	text, isLiteral = s.Append(text, stored)
	if s.InUTC {
		text = append(text, "+00:00"...)
	}
	return text, isLiteral
}

func (s Scalar) layout() string {
	const clock = "15:04:05.999999999"
	switch s.Class {
	case Date:
		return time.DateOnly
	case TimeOfDay:
		return clock
	default:
		return time.DateOnly + " " + clock
	}
}

func (s Scalar) timeOf(stored []byte) time.Time {
	const julianDayOf1970 = 2440588
	const secondsInDay = int64(Day / time.Second)
	if s.Class == Int96 {
		days := int64(unsigned(stored[8:])) - julianDayOf1970
		return time.Unix(days*secondsInDay, signed(stored[:8]))
	}
	ticks := signed(stored)
	if s.Tick == Day {
		return time.Unix(ticks*secondsInDay, 0)
	}
	perSecond := int64(time.Second / s.Tick)
	return time.Unix(ticks/perSecond, ticks%perSecond*int64(s.Tick))
}

func appendUUID(text, stored []byte) []byte {
	for _, group := range [...]int{4, 2, 2, 2} {
		text = append(hex.AppendEncode(text, stored[:group]), '-')
		stored = stored[group:]
	}
	return hex.AppendEncode(text, stored)
}

// appendDigits formats an integer of any width. Most fit in 64 bits, whatever they are stored in.
func (s Scalar) appendDigits(text, stored []byte) []byte {
	var room [32]byte
	bigEndian := append(room[:0], stored...)
	if !s.BigEndian {
		slices.Reverse(bigEndian)
	}
	isNegative := !s.Unsigned && len(stored) > 0 && bigEndian[0] >= 0x80
	var small int64
	if isNegative {
		small = -1
	}
	for _, b := range bigEndian {
		if small<<8>>8 != small {
			large := new(big.Int).SetBytes(bigEndian)
			if isNegative {
				large.Sub(large, new(big.Int).Lsh(big.NewInt(1), uint(8*len(stored))))
			}
			return large.Append(text, 10)
		}
		small = small<<8 | int64(b)
	}
	return strconv.AppendInt(text, small, 10)
}

// appendScaled puts the last few digits after a point, or adds zeros if the scale is negative.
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

// appendFloat formats a number. Only a finite one is a literal of JSON.
func appendFloat(text []byte, number float64) (_ []byte, isLiteral bool) {
	isFinite := !math.IsNaN(number) && !math.IsInf(number, 0)
	if !isFinite || number == 0 { // a weight has no -0
		return strconv.AppendFloat(text, number, 'g', -1, 64), isFinite
	}
	return weight.AppendFloat(text, number), true
}

func appendInterval(text, stored []byte) []byte {
	leading := signed(stored[:4])
	switch len(stored) {
	case 4:
		return fmt.Appendf(text, "%d months", leading)
	case 8:
		return fmt.Appendf(text, "%d days %d ms", leading, signed(stored[4:]))
	case 12: // Parquet's
		return fmt.Appendf(text, "%d months %d days %d ms", leading, signed(stored[4:8]), signed(stored[8:]))
	}
	return fmt.Appendf(text, "%d months %d days %d ns", leading, signed(stored[4:8]), signed(stored[8:]))
}
