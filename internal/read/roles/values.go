package roles

import (
	"bytes"
	"math"
	"strconv"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// keyOf reads one value as a number, whatever its kind.
func keyOf(column *format.Values, row int, numbers *text.Numbers) (uint64, *fault.Input) {
	switch {
	case column.IsNull(row):
		return numbers.Codec.Parse(nil)
	case column.Kind == format.Text:
		return numbers.Parse(bytes.Trim(column.Bytes(row), " "))
	}
	switch bits := column.Numbers[row]; {
	case column.Kind == format.Key:
		return bits, nil
	case column.Kind == format.Float:
		return numbers.Codec.FromFloat(math.Float64frombits(bits))
	case column.Kind == format.Uint && bits > math.MaxInt64:
		return numbers.Codec.Parse(strconv.AppendUint(nil, bits, 10))
	default:
		return numbers.Codec.FromInt(int64(bits))
	}
}

// isNatural reports whether a value is an integer that is not negative.
func isNatural(column *format.Values, row int) bool {
	return column.Kind == format.Uint || column.Kind == format.Int && int64(column.Numbers[row]) >= 0
}

// formatLabel returns one value as a label, using room if it is a number. A float that is
// whole is formatted as an integer, since arrays and data frames turn ids into floats.
func formatLabel(column *format.Values, row int, room []byte) ([]byte, *fault.Input) {
	switch column.Kind {
	case format.Text:
		return column.Bytes(row), nil
	case format.Uint:
		return decimal.Append(room, column.Numbers[row]), nil
	case format.Int:
		return strconv.AppendInt(room, int64(column.Numbers[row]), 10), nil
	}
	f := math.Float64frombits(column.Numbers[row])
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return nil, fault.NewBadRow("a label is %v", f)
	}
	return weight.AppendFloat(room, f), nil
}
