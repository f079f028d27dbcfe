package arrays

import (
	"math"
	"strconv"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
)

// openSquare reads a .npy array as a distance matrix, a row at a time. It may be a square, or
// condensed to the cells above the diagonal. Fortran's order only swaps the two ends of each edge.
func openSquare(f *format.File) (format.Table, error) {
	a, err := readNPYHeader(f)
	if err != nil {
		return nil, err
	}
	size, shape := a.rows, "square"
	if a.isFlat {
		size, shape = sniff.CondensedSize(a.rows), "condensed"
	}
	if a.rows != a.columns && (!a.isFlat || size == 0) {
		return nil, fault.New("save a square array, or a condensed one as scipy's pdist makes; if the rows are points, pass --format points",
			"the array has %s and %s", format.Plural(a.rows, "row"), format.Plural(a.columns, "column"))
	}
	f.Describe("%s distance matrix, .npy", shape)
	f.Found.Options.Format = "matrix"
	f.Declared = []format.Range{{Last: uint64(size - 1)}}
	return format.Sequential(f, format.EdgeSchema(true), nil, func(w *format.Writer) error {
		cells := sniff.NewCells(f.Options)
		err := a.readMatrix(w, size, cells)
		cells.Review(f, err == nil)
		return err
	}), nil
}

func (a *npyArray) readMatrix(w *format.Writer, size int, cells *sniff.Cells) error {
	noEdge := text.NewNoEdge(a.file.Options)
	var values format.Values
	data := make([]byte, size*a.field.size+loadBytes)
	numbers := make([]uint64, size)
	for row := range size {
		first := 0
		if a.isFlat {
			first = row + 1
		}
		if err := a.readBytes(data[:(size-first)*a.field.size]); err != nil {
			return err
		}
		a.field.readColumn(&values, numbers[first:], data, a.field.size)
		for column := first; column < size; column++ {
			if a.field.meansNoEdge(numbers[column], noEdge) {
				continue
			}
			var err error
			switch key, problem := a.field.key(numbers[column], a.file.Options.Weights); {
			case problem != nil && column != row:
				err = a.file.Reject(problem, int64(row+1))
			case problem != nil || noEdge.HasKey(key):
			case column == row:
				cells.Add(row, column, key)
			default:
				cells.Add(row, column, key)
				err = w.Numbers(uint64(row), uint64(column), key)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// meansNoEdge reports whether a number is NaN, or an infinity that --no-edge names.
func (f field) meansNoEdge(number uint64, noEdge *text.NoEdge) bool {
	if f.kind != format.Float {
		return false
	}
	value := math.Float64frombits(number)
	return math.IsNaN(value) || math.IsInf(value, 1) && noEdge.HasWord([]byte("inf")) ||
		math.IsInf(value, -1) && noEdge.HasWord([]byte("-inf"))
}

// key makes a weight of a number as readColumn gives it.
func (f field) key(number uint64, codec weight.Codec) (uint64, *fault.Input) {
	switch {
	case f.kind == format.Float:
		return codec.FromFloat(math.Float64frombits(number))
	case f.kind == format.Uint && number > math.MaxInt64:
		return codec.Parse(strconv.AppendUint(nil, number, 10))
	}
	return codec.FromInt(int64(number))
}

// float is a number as readColumn gives it, perhaps rounded.
func (f field) float(number uint64) float64 {
	switch f.kind {
	case format.Float:
		return math.Float64frombits(number)
	case format.Int:
		return float64(int64(number))
	}
	return float64(number)
}

// newEvidence starts to gather the signs that an array is a matrix, if it is being read as points only by default.
func (a *npyArray) newEvidence() *sniff.Array {
	options := a.file.Options
	evidence := &sniff.Array{Rows: a.rows}
	switch {
	case options.Format != "":
	case a.isFlat:
		start, _ := a.file.Peek(a.rows * a.field.size) // reading will meet any error again
		for _, number := range a.field.readAll(start) {
			evidence.Start = append(evidence.Start, a.field.float(number))
		}
	case a.rows == a.columns && a.rows > 1:
		evidence.Cells = sniff.NewCells(&format.Options{Weights: weight.Codec{Kind: weight.Float, Max: options.Weights.Max}})
	}
	return evidence
}

// addEvidence takes the data of some rows, or in Fortran's order of some columns.
func (a *npyArray) addEvidence(evidence *sniff.Array, data []byte, first, count int) {
	codec := weight.Codec{Kind: weight.Float, Max: a.file.Options.Weights.Max}
	rowBytes := a.columns * a.field.size
	for row := first; row < first+count && evidence.Cells != nil; row++ {
		for column, number := range a.field.readAll(data[(row-first)*rowBytes:][:rowBytes]) {
			key, problem := a.field.key(number, codec)
			if problem != nil {
				evidence.Cells = nil
				return
			}
			evidence.Cells.Add(row, column, key)
		}
	}
}
