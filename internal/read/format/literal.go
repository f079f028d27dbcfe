package format

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// This file reads values that were written as text, in a flag or a folder's name, to meet those of a typed column.

// Reformat returns a value as a column of this type would format it, or unchanged if the column cannot hold it.
func (s Scalar) Reformat(value string) string {
	switch s.Class {
	case Floating:
		if number, err := strconv.ParseFloat(value, 64); err == nil && !math.IsNaN(number) && !math.IsInf(number, 0) {
			formatted, _ := appendFloat(nil, s.round(number))
			return string(formatted)
		}
	case Boolean:
		if truth, err := strconv.ParseBool(value); err == nil {
			return strconv.FormatBool(truth)
		}
	case UUID:
		return strings.ToLower(value)
	case Date, TimeOfDay, Timestamp, Int96:
		m, ok := ParseMoment([]byte(value))
		if ok && m.HasDate == (s.Class != TimeOfDay) && (s.Class != Date || m.Truncate(Day).Equal(m.Time)) {
			return m.UTC().Format(s.layout())
		}
	default:
	}
	return value
}

// round returns the nearest number that a float of this width holds. One beyond its range stays beyond it.
func (s Scalar) round(number float64) float64 {
	var bits, leastExponent int
	switch s.Width {
	case 2:
		bits, leastExponent = 11, -24
	case 4:
		bits, leastExponent = 24, -149
	default:
		return number
	}
	_, exponent := math.Frexp(number)
	step := math.Ldexp(1, max(exponent-bits, leastExponent))
	if rounded := math.RoundToEven(number/step) * step; rounded != 0 && !math.IsInf(rounded, 0) {
		return rounded
	}
	return number
}

// Moment is a date, a time of day or both. It is in UTC unless it has a zone.
type Moment struct {
	time.Time
	HasDate, HasZone bool
}

// ParseMoment reads the spellings of ISO 8601 and SQL, such as 2024-02-29, 13:05,
// 2024-02-29T13:05:00.25Z and 2024-02-29 13:05+01. What is left off the end is at its least.
func ParseMoment(text []byte) (m Moment, ok bool) {
	const least = "0000-01-01T00:00:00"
	const dateBytes = len(time.DateOnly)
	var room [48]byte
	full := room[:0]
	m.HasDate = len(text) < 3 || text[2] != ':'
	if !m.HasDate {
		full = append(full, least[:dateBytes+1]...)
	}
	var zone []byte
	clock := min(max(dateBytes-len(full), 0), len(text))
	if at := bytes.IndexAny(text[clock:], "ZU+-"); at >= 0 {
		zone = text[clock+at:]
		text = bytes.TrimSuffix(text[:clock+at], []byte(" "))
	}
	full = append(full, text...)
	if len(full) < len(least) {
		if !slices.Contains([]int{4, 7, 10, 13, 16}, len(full)) {
			return m, false
		}
		full = append(full, least[len(full):]...)
	}
	if full[dateBytes] == ' ' {
		full[dateBytes] = 'T'
	}
	m.HasZone = zone != nil
	err := m.UnmarshalText(appendZone(full, zone))
	return m, err == nil
}

// appendZone writes a zone as RFC 3339 does.
func appendZone(text, zone []byte) []byte {
	switch {
	case zone == nil || string(zone) == "UTC":
		return append(text, 'Z')
	case len(zone) == len("+01"):
		return append(append(text, zone...), ":00"...)
	case len(zone) == len("+0100"):
		return append(append(text, zone[:3]...), ':', zone[3], zone[4])
	}
	return append(text, zone...)
}

// Offset is how far its clock is ahead of UTC.
func (m Moment) Offset() time.Duration {
	_, seconds := m.Zone()
	return time.Duration(seconds) * time.Second
}
