package typed

import (
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
)

// weightPosition is where the weight stands among the selected columns.
const weightPosition = 2

// ReadAs returns the type in which a format must decode selection.Columns[position], or an error if
// that column cannot serve in its role. That is the column's own type, with two exceptions:
//
//   - A column that is only kept for the output, or is all nulls, gets the zero Scalar, which
//     passes the stored bytes through.
//   - A date or a time that is a weight or a coordinate is read as an integer, its count of ticks.
//     But --where compares times as text, so a column that it tests keeps its type.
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
	case c.Scalar.Tick == 0: // not a date or a time
	case isTested && isWeight:
		return c.Scalar, fault.New("filter the rows beforehand, or use another weight",
			"column %s holds dates or times, so it cannot be both the weight and tested by --where", fault.Quote(c.Name))
	case !isTested && (isWeight || options.Format == "points"):
		return format.Scalar{Class: format.Integer, Width: c.Scalar.Width}, nil
	}
	return c.Scalar, nil
}
