package roles

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// This file reads the value of a test in the type of its column.

// meet prepares a test for the values of a column, or says why they cannot be compared.
func (t *test) meet(column format.Column) error {
	switch scalar := column.Scalar; {
	case t.value == "": // which stands for a null
	case scalar.IsTime():
		return t.meetTimes(column)
	case scalar.Class == format.Boolean:
		if _, err := strconv.ParseBool(t.value); err != nil {
			return t.mismatch("booleans", "true")
		}
		t.value = scalar.Reformat(t.value)
		t.isNumber = false
	case scalar.Class == format.Floating && t.isNumber:
		t.value = scalar.Reformat(t.value)
		if key, problem := floats.Parse([]byte(t.value)); problem == nil {
			t.number = floats.Float(key)
		}
	case scalar.Class == format.String && !t.isQuoted && len(t.value) >= len(time.DateOnly):
		if m, ok := format.ParseMoment([]byte(t.value)); ok && m.HasDate {
			return t.meetTimes(column)
		}
	case scalar.Class == format.UUID:
		t.value = scalar.Reformat(t.value)
	}
	return nil
}

func (t *test) meetTimes(column format.Column) error {
	m, ok := format.ParseMoment([]byte(t.value))
	isClock := column.Scalar.Class == format.TimeOfDay
	switch {
	case isClock && (!ok || m.HasDate):
		return t.mismatch("times of day", "13:05:00")
	case !isClock && (!ok || !m.HasDate || t.isNumber):
		return t.mismatch("dates or timestamps", "2024-02-29 or 2024-02-29T13:05:00")
	case m.Offset() != 0 && holdsLocalTimes(column):
		return fault.New("leave the zone out of "+t.flag, "the times in column %s have no zone, but %s has one", fault.Quote(t.column), fault.Quote(t.value))
	}
	t.moment = &m
	t.isTyped = column.Scalar.IsTime()
	return nil
}

func holdsLocalTimes(column format.Column) bool {
	if column.Scalar.IsTime() {
		return !column.Scalar.InUTC && column.Scalar.Class != format.Int96
	}
	return slices.ContainsFunc(guess.Present(column.Sample), func(value string) bool {
		m, ok := format.ParseMoment([]byte(value))
		return ok && !m.HasZone
	})
}

func (t *test) mismatch(holds, example string) error {
	return fault.New("write the value in "+t.flag+" like "+example, "column %s holds %s, and %s is not one", fault.Quote(t.column), holds, fault.Quote(t.value))
}

// compareTime orders a row's value against the test's moment. Text that is no time is compared as text.
func (t *test) compareTime(formatted []byte) int {
	m, ok := format.ParseMoment(formatted)
	switch {
	case ok && t.moment.HasZone:
		return m.Compare(t.moment.Time)
	case ok:
		return m.Add(m.Offset()).Compare(t.moment.Time) // by the clock, as it is written
	case !t.isTyped:
		return strings.Compare(string(formatted), t.value)
	case formatted[0] == '-': // a year that does not have four digits, as DuckDB's infinities do not
		return -1
	}
	return 1
}
