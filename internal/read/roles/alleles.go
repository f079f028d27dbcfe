package roles

import (
	"bytes"
	"math"
	"strconv"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/sniff"
)

// checkSameLoci refuses a table whose loci are not those of the input before it.
func checkSameLoci(f *format.File, schema format.Schema, chosen *sniff.Points) error {
	if f.Earlier == nil || !f.Earlier.Named || !schema.Named || len(f.Earlier.Columns) != len(schema.Columns) {
		return nil
	}
	for _, i := range chosen.Coordinates {
		if i < len(schema.Columns) && f.Earlier.Columns[i].Name != schema.Columns[i].Name {
			return fault.New("give every input the same loci in the same order", "column %d is %s, but %s in the input before",
				i+1, sniff.ShowColumn(schema.Columns, i), sniff.ShowColumn(f.Earlier.Columns, i))
		}
	}
	return nil
}

// alleleReader reads the values of one row after another as text.
type alleleReader struct {
	values    [][]byte
	formatted []byte // the values that are not as the table has them
	seen      sniff.Alleles
}

// read returns values that last until the next call. One that is absent is empty.
func (r *alleleReader) read(columns []format.Values, row int) [][]byte {
	r.values = r.values[:0]
	r.formatted = r.formatted[:0]
	for i := range columns {
		value := r.text(&columns[i], row)
		r.seen.Add(value)
		r.values = append(r.values, value)
	}
	return r.values
}

func (r *alleleReader) text(column *format.Values, row int) []byte {
	start := len(r.formatted)
	switch {
	case column.IsNull(row) || column.Kind == format.Float && math.IsNaN(math.Float64frombits(column.Numbers[row])):
		return nil
	case column.Kind == format.Text:
		value := column.Bytes(row)
		if len(value) > 0 && (value[0] == ' ' || value[len(value)-1] == ' ') {
			return bytes.Trim(value, " ")
		}
		return value
	}
	formatted, problem := formatLabel(column, row, r.formatted)
	if problem != nil { // which only an infinity is
		return strconv.AppendFloat(nil, math.Float64frombits(column.Numbers[row]), 'g', -1, 64)
	}
	r.formatted = formatted
	return formatted[start:]
}
