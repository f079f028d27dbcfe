package typed

import (
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
)

// These say why a column can have no role, as [format.Column.Unreadable] does.
const (
	HoldsOnlyNulls = "holds only nulls"
	HoldsNested    = "holds lists or records, and not single numbers or strings"
	HoldsIntervals = "holds intervals of months, days and milliseconds, which have no one length"
)

// weightPosition is where the weight stands among the selected columns.
const weightPosition = 2

func isWeight(options *format.Options, position int) bool {
	// In a table with no weights, a tested column follows the ends.
	mayBeTest := len(options.Where) > 0 && (len(options.Columns) < 3 || options.PairsOnly)
	return position == weightPosition && options.Format != "points" && !mayBeTest
}

// CheckNotWeight is for a selected column that holds no numbers, but some noun such as "booleans".
func CheckNotWeight(options *format.Options, position int, name, noun string) error {
	if !isWeight(options, position) {
		return nil
	}
	return fault.New("pass --columns U,V,W to name another weight, or --columns U,V for none",
		"column %s holds %s, which cannot be weights", fault.Quote(name), noun)
}

// TimeIsNumber says how to read a selected column of dates or times. As a weight or
// a coordinate it is the stored number, and otherwise it is text.
func TimeIsNumber(options *format.Options, position int, name string) (bool, error) {
	isTested := format.IsTested(options, name)
	if isTested && isWeight(options, position) {
		return false, fault.New("filter the rows beforehand, or use another weight",
			"column %s holds dates or times, so it cannot be both the weight and tested by --where", fault.Quote(name))
	}
	return !isTested && (position == weightPosition || options.Format == "points"), nil
}
