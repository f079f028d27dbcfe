package typed

import (
	"math"
	"strconv"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
)

// The sample's limits do not depend on the budget, so that the choice of columns does not either.
const (
	mostSampledValues = 16 << 10 // a wide table has fewer rows sampled
	fewestSampledRows = 8

	// LongestSampledText is where a sampled value is cut.
	LongestSampledText = 256
)

// SampleRows is how many rows to sample from a table of so many columns.
func SampleRows(columns int) int {
	return min(text.SampleRecords, max(fewestSampledRows, mostSampledValues/max(columns, 1)))
}

// MayBeChosen is false for a column that --columns rules out, whose values need not be touched.
func MayBeChosen(options *format.Options, name string, index int) bool {
	if options.Columns == nil || options.Format == "points" {
		return true
	}
	return format.IsAskedFor(options, name) || format.IsAskedFor(options, strconv.Itoa(index+1)) || format.IsTested(options, name)
}

// SampleText formats a value as CSV would have it, where both null and NaN are an empty field.
func SampleText(values *format.Values, row int) string {
	switch {
	case values.IsNull(row):
		return ""
	case values.Kind == format.Text:
		formatted := values.Bytes(row)
		return string(formatted[:min(len(formatted), LongestSampledText)])
	case values.Kind == format.Uint:
		return strconv.FormatUint(values.Numbers[row], 10)
	case values.Kind == format.Int:
		return strconv.FormatInt(int64(values.Numbers[row]), 10)
	}
	number := math.Float64frombits(values.Numbers[row])
	switch {
	case math.IsNaN(number):
		return ""
	case math.IsInf(number, 0):
		return strconv.FormatFloat(number, 'g', -1, 64)
	}
	return string(weight.AppendFloat(nil, number))
}
