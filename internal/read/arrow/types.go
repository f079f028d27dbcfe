package arrow

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
)

// column says how the values of a field become [format.Values].
type column struct {
	field *arrowipc.Field
	index int // in the schema

	kind       format.Kind
	isSpelt    bool // its text is what [appendSpelt] makes of each value
	numeric    bool
	ticks      bool   // the values are dates or times
	noun       string // for values that can never be weights, as in "booleans"
	unreadable string // as in [format.Column]
}

func (c column) isString() bool { return c.kind == format.Text && !c.isSpelt && c.unreadable == "" }

const holdsUnreadable = "holds unions, list views or run-end encoded values"

func isUnreadable(f *arrowipc.Field) bool { return f.Layout() == arrowipc.Unreadable }

func newColumn(f *arrowipc.Field, index int) column {
	c := column{field: f, index: index}
	switch {
	case f.Has(isUnreadable):
		c.unreadable = holdsUnreadable
	case f.Type == arrowipc.Null:
		c.unreadable = typed.HoldsOnlyNulls
	case f.Type == arrowipc.Interval:
		c.unreadable = typed.HoldsIntervals
	case f.Layout() >= arrowipc.Lists:
		c.unreadable = typed.HoldsNested
	case f.Type == arrowipc.Int && !f.Signed:
		c.kind = format.Uint
	case f.Type == arrowipc.Int, f.Type == arrowipc.Duration:
		c.kind = format.Int
	case f.Type == arrowipc.Float:
		c.kind = format.Float
	case f.Type == arrowipc.Bool:
		c.noun = "booleans"
	case f.IsUUID():
		c.noun = "UUIDs"
	}
	c.numeric = c.kind != format.Text || f.Type == arrowipc.Decimal
	c.ticks = f.Type == arrowipc.Date || f.Type == arrowipc.Time || f.Type == arrowipc.Timestamp
	c.isSpelt = c.ticks || c.noun != "" || f.Type == arrowipc.Decimal
	return c
}

// Float widens a value of 2, 4 or 8 bytes.
func Float(value []byte) float64 {
	switch len(value) {
	case 2:
		return typed.FromFloat16(value)
	case 4:
		return float64(math.Float32frombits(uint32(arrowipc.Unsigned(value))))
	}
	return math.Float64frombits(arrowipc.Unsigned(value))
}

// appendSpelt spells a value that is not nested, as Parquet's would be. A literal is valid JSON as it stands.
func appendSpelt(text []byte, f *arrowipc.Field, value []byte) (_ []byte, isLiteral bool) {
	switch {
	case f.Type == arrowipc.Int && !f.Signed:
		return strconv.AppendUint(text, arrowipc.Unsigned(value), 10), true
	case f.Type == arrowipc.Int, f.Type == arrowipc.Duration:
		return strconv.AppendInt(text, arrowipc.Signed(value), 10), true
	case f.Type == arrowipc.Float:
		return typed.AppendFloat(text, Float(value))
	case f.Type == arrowipc.Bool:
		return strconv.AppendBool(text, value[0] != 0), true
	case f.Type == arrowipc.Decimal:
		return appendDecimal(text, value, f.Scale), true
	case f.Type == arrowipc.Date:
		return typed.AppendDate(text, arrowipc.Days(value)), false
	case f.Type == arrowipc.Time:
		return typed.AppendTime(text, arrowipc.Signed(value), f.Unit.Tick(), typed.TimeLayout), false
	case f.Type == arrowipc.Timestamp:
		return typed.AppendTime(text, arrowipc.Signed(value), f.Unit.Tick(), typed.TimestampLayout), false
	case f.Type == arrowipc.Interval:
		return appendInterval(text, value), false
	case f.IsUUID():
		return typed.AppendUUID(text, value), false
	}
	return append(text, value...), false
}

func appendDecimal(text, value []byte, scale int) []byte {
	low := arrowipc.Signed(value[:min(len(value), 8)])
	isSignificant := func(b byte) bool { return b != byte(low>>63) }
	if !slices.ContainsFunc(value[min(len(value), 8):], isSignificant) {
		return typed.AppendDecimal(text, low, scale)
	}
	bigEndian := slices.Clone(value)
	slices.Reverse(bigEndian)
	return typed.AppendWideDecimal(text, bigEndian, scale)
}

func appendInterval(text, value []byte) []byte {
	leading := arrowipc.Signed(value[:4])
	switch len(value) {
	case 4:
		return fmt.Appendf(text, "%d months", leading)
	case 8:
		return fmt.Appendf(text, "%d days %d ms", leading, arrowipc.Signed(value[4:]))
	}
	return fmt.Appendf(text, "%d months %d days %d ns", leading, arrowipc.Signed(value[4:8]), arrowipc.Signed(value[8:]))
}

// keptType has the field itself as its [format.Type.Native].
func keptType(f *arrowipc.Field) *format.Type {
	return &format.Type{
		Name: "Arrow " + f.Signature(), NotNull: !f.Nullable, Native: f,
		Spell: func(text, value []byte) ([]byte, bool) { return AppendKept(text, f, value) },
	}
}

// AppendKept spells a kept value. An instant has its zone, and what is nested is JSON.
func AppendKept(text []byte, f *arrowipc.Field, value []byte) (_ []byte, isLiteral bool) {
	if f.Layout() < arrowipc.Lists {
		text, isLiteral = appendSpelt(text, f, value)
		if f.Zone != "" {
			text = append(text, typed.UTC...)
		}
		return text, isLiteral
	}
	isRecord := f.Layout() == arrowipc.Records
	brackets := typed.Brackets(isRecord)
	text = append(text, brackets[0])
	for i := 0; len(value) > 0; i++ {
		if i > 0 {
			text = append(text, ',')
		}
		child := f.Children[0]
		if isRecord {
			child = f.Children[i]
			text = append(typed.AppendJSONString(text, child.Name), ':')
		}
		text, value = appendJSONItem(text, child, value)
	}
	return append(text, brackets[1]), true
}

// appendJSONItem spells the first of some items, and returns the others.
func appendJSONItem(text []byte, f *arrowipc.Field, items []byte) (_, rest []byte) {
	value, isNull, rest := arrowipc.CutItem(items)
	if isNull {
		return append(text, "null"...), rest
	}
	spelt, isLiteral := AppendKept(text, f, value)
	if isLiteral {
		return spelt, rest
	}
	return typed.AppendJSONString(text, string(spelt[len(text):])), rest
}
