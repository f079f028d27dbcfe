package arrow

import (
	"time"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
)

// column is a field, and the type in which its values are read.
type column struct {
	field  *arrowipc.Field
	index  int // in the schema
	scalar format.Scalar
	isList bool // its lists of numbers are wanted as coordinates
}

var classes = map[arrowipc.Type]format.Class{
	arrowipc.Null: format.Null, arrowipc.Bool: format.Boolean, arrowipc.Float: format.Floating, arrowipc.Decimal: format.Decimal,
	arrowipc.Int: format.Integer, arrowipc.Duration: format.Integer, arrowipc.Interval: format.Interval,
	arrowipc.Date: format.Date, arrowipc.Time: format.TimeOfDay, arrowipc.Timestamp: format.Timestamp,
}

func isUnreadable(f *arrowipc.Field) bool { return f.Layout() == arrowipc.Unreadable }

func scalarOf(f *arrowipc.Field) format.Scalar {
	s := format.Scalar{Class: classes[f.Type], Width: f.Width, Unsigned: f.Type == arrowipc.Int && !f.Signed, Scale: f.Scale, InUTC: f.Zone != ""}
	switch {
	case f.Has(isUnreadable):
		s.Class = format.Opaque
	case f.Layout() >= arrowipc.Lists:
		s.Class = format.Nested
	case f.IsUUID():
		s.Class = format.UUID
	case f.Type == arrowipc.Date && f.Width == 4:
		s.Tick = format.Day
	case f.Type == arrowipc.Date:
		s.Tick = time.Millisecond
	case s.IsTime():
		s.Tick = f.Unit.Tick()
	}
	return s
}

// elementOf returns nil unless a field holds lists of numbers.
func elementOf(f *arrowipc.Field) *format.Scalar {
	if f.Layout() != arrowipc.Lists && f.Layout() != arrowipc.FixedLists || f.Children[0].Index != nil {
		return nil
	}
	return typed.AsElement(scalarOf(f.Children[0]))
}

// keptType has the field itself as its [format.Type.Native].
func keptType(f *arrowipc.Field) *format.Type {
	kept := &format.Type{Name: "Arrow " + f.Signature(), NotNull: !f.Nullable}
	kept.Format = func(text, value []byte) ([]byte, bool) { return AppendKept(text, f, value) }
	if !f.Has(func(nested *arrowipc.Field) bool { return scalarOf(nested).IsWide() }) { // which few programs read, so they go out as text
		kept.Native = f
	}
	return kept
}

// AppendKept formats a kept value. What is nested is JSON.
func AppendKept(text []byte, f *arrowipc.Field, value []byte) (_ []byte, isLiteral bool) {
	if f.Layout() < arrowipc.Lists {
		return scalarOf(f).AppendKept(text, value)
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

// appendJSONItem formats the first of some items, and returns the others.
func appendJSONItem(text []byte, f *arrowipc.Field, items []byte) (_, rest []byte) {
	value, isNull, rest := arrowipc.CutItem(items)
	if isNull {
		return append(text, "null"...), rest
	}
	formatted, isLiteral := AppendKept(text, f, value)
	if isLiteral {
		return formatted, rest
	}
	return typed.AppendJSONString(text, string(formatted[len(text):])), rest
}
