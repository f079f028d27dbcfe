package typed

import (
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
)

// weightPosition is where the weight stands among the selected columns.
const weightPosition = 2

// ReadAs returns the type in which to read the selected column at a position, or says why it cannot serve there.
// A kept column is the bytes that are stored. A date or a time is its ticks, if it is a weight or a coordinate.
func ReadAs(schema format.Schema, selection format.Selection, position int, options *format.Options) (format.Scalar, error) {
	c := schema.Columns[selection.Columns[position]]
	isTested := format.IsTested(options, c.Name)
	isWeight := selection.Weighted && position == weightPosition
	switch {
	case c.Scalar.Class == format.Opaque:
		return c.Scalar, fault.New("cast it to a plain type, or keep other columns", "column %s %s", fault.Quote(c.Name), c.Unreadable)
	case position >= len(selection.Used()), c.Scalar.Class == format.Null:
		return format.Scalar{}, nil
	case c.Scalar.Holds() != "" && isWeight:
		return c.Scalar, fault.New("pass --columns U,V,W to name another weight, or --columns U,V for none",
			"column %s %s, which cannot be weights", fault.Quote(c.Name), c.Scalar.Holds())
	case c.Scalar.Tick == 0:
	case isTested && isWeight:
		return c.Scalar, fault.New("filter the rows beforehand, or use another weight",
			"column %s holds dates or times, so it cannot be both the weight and tested by --where", fault.Quote(c.Name))
	case !isTested && (isWeight || options.Format == "points"):
		return format.Scalar{Class: format.Integer, Width: c.Scalar.Width}, nil
	}
	return c.Scalar, nil
}
