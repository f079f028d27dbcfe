package arrays

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"regexp"
	"strconv"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight/decimal"
)

const npyMagic = "\x93NUMPY"

// NPY is NumPy's format for one array, read as a point on each row, or under
// --format matrix as distances.
var NPY = format.Format{
	Binary: true,
	Magic:  isNPY,
	Open:   openNPY,
}

var (
	npyType    = regexp.MustCompile(`'descr':\s*'(?:[<|]([ui])([1248])|<(f)([248]))'`)
	npyShape   = regexp.MustCompile(`'shape':\s*\((\d{1,10}),\s*(\d{0,6}),?\s*\)`)
	npyFortran = regexp.MustCompile(`'fortran_order':\s*True`)

	errNotNPY = fault.New("save a 1-D or 2-D array of little-endian integers, float16, float32 or float64",
		"this is not a .npy array that mstx can read")
)

// npyArray is an open file, after its header.
type npyArray struct {
	file          *format.File
	rows, columns int
	field         field
	byColumn      bool // as in Fortran
	isFlat        bool // it has one dimension
	asList        bool // the selected columns are side by side, and are given as one
}

func isNPY(start []byte) bool { return bytes.HasPrefix(start, []byte(npyMagic)) }

func openNPY(f *format.File) (format.Table, error) {
	switch f.Options.Format {
	case "matrix":
		return openSquare(f)
	case "neighbours":
		return openNeighbours(f)
	}
	if f.Options.Format != "points" && (f.Options.Format != "" || !f.Alone) {
		return nil, fault.New("pass --format points, which makes one set of all the inputs, --format matrix or --format neighbours",
			"this is a .npy array")
	}
	a, err := readNPYHeader(f)
	if err != nil {
		return nil, err
	}
	schema := format.Schema{Columns: numericColumns(a.columns, a.field.scalar()), Points: true}
	f.Found.Options.Format = "points"
	return format.Sequential(f, schema, a.take, a.read), nil
}

// take notes how the selected columns can be given.
func (a *npyArray) take(selection format.Selection) {
	a.file.Describe("points, .npy, %s", selection.Summary)
	a.asList = selection.AsList && !a.byColumn
	for i, column := range selection.Columns {
		a.asList = a.asList && column == selection.Columns[0]+i
	}
}

// takeNPYHeader returns all that comes before the data, and moves past it.
func takeNPYHeader(f *format.File) (string, error) {
	head, err := f.Peek(1 << 16)
	if err != nil {
		return "", err
	}
	if len(head) < 12 {
		return "", errNotNPY
	}
	end := 10 + int(binary.LittleEndian.Uint16(head[8:]))
	if version := head[6]; version > 1 {
		end = 12 + int(binary.LittleEndian.Uint32(head[8:]))
	}
	if end > len(head) {
		return "", errNotNPY
	}
	header := string(head[:end])
	_, err = f.Text.Discard(end)
	return header, err
}

func readNPYHeader(f *format.File) (*npyArray, error) {
	header, err := takeNPYHeader(f)
	if err != nil {
		return nil, err
	}
	kind := npyType.FindStringSubmatch(header)
	shape := npyShape.FindStringSubmatch(header)
	if kind == nil || shape == nil {
		return nil, errNotNPY
	}

	// The patterns admit only numbers that fit.
	a := &npyArray{file: f, field: field{kind: kinds[kind[1]+kind[3]]}}
	a.field.size, _ = strconv.Atoi(kind[2] + kind[4])
	a.rows, _ = strconv.Atoi(shape[1])
	a.columns, _ = strconv.Atoi(cmp.Or(shape[2], "1"))
	a.isFlat = shape[2] == ""
	a.byColumn = npyFortran.MatchString(header) && a.columns > 1
	if a.columns == 0 || a.columns > text.MostCells {
		return nil, errNotNPY
	}
	return a, nil
}

func (a *npyArray) read(w *format.Writer) error {
	data := budget.NewArray[byte](a.file.Memory)
	defer data.Free()
	rowBytes := a.columns * a.field.size

	// An array by columns must be read whole, but takes memory only as its data comes.
	for row := 0; a.byColumn && row < a.rows; row++ {
		if err := a.fill(data, row*rowBytes, (row+1)*rowBytes); err != nil {
			return err
		}
	}

	evidence := a.newEvidence()
	defer evidence.Review(a.file)
	const mostValues = 1 << 15
	step := min(max(mostValues/a.columns, 1), format.MostRows)
	numbers := make([]uint64, step*len(w.Selected))
	rows := format.Rows{Columns: make([]format.Values, len(w.Selected))}
	if a.asList {
		rows.Columns = []format.Values{{Kind: format.List, Fields: a.listFields(w.Selected, step)}}
	}
	for first := 0; first < a.rows; first += step {
		rows.Count = min(step, a.rows-first)
		if !a.byColumn {
			if err := a.fill(data, 0, rows.Count*rowBytes); err != nil {
				return err
			}
		}
		if a.byColumn {
			a.addEvidence(evidence, data.Items[first*rowBytes:], first, rows.Count)
		} else {
			a.addEvidence(evidence, data.Items, first, rows.Count)
		}
		for i, column := range w.Selected {
			if a.asList {
				rows.Columns[0].Text = data.Items
				break
			}
			start, stride := column, a.columns
			if a.byColumn {
				start, stride = column*a.rows+first, 1
			}
			a.field.readColumn(&rows.Columns[i], numbers[i*step:][:rows.Count], data.Items[start*a.field.size:], stride*a.field.size)
		}
		if err := w.Rows(&rows, int64(first+1)); err != nil {
			return err
		}
	}
	evidence.IsWhole = true
	if a.checkEnd() != nil {
		a.file.Warn(fault.Warning("unread_bytes", "to read several, save numpy.concatenate of them",
			"there is more after the array, which was not read"))
	}
	return nil
}

// listFields says where the selected columns lie in each of some rows.
func (a *npyArray) listFields(selected []int, rows int) []decimal.Field {
	fields := make([]decimal.Field, rows)
	for row := range fields {
		from := (row*a.columns + selected[0]) * a.field.size
		fields[row] = decimal.Field{From: uint32(from), To: uint32(from + len(selected)*a.field.size)}
	}
	return fields
}

// checkEnd fails if the file goes on after the array, as it does when several have been saved to it.
func (a *npyArray) checkEnd() error {
	rest, err := a.file.Peek(1)
	if len(rest) > 0 {
		return fault.New("save one array, such as numpy.concatenate of them all", "there is more after the array's %d rows", a.rows)
	}
	return err
}

// fill reads the file's next bytes into data[from:to], which it makes room for.
func (a *npyArray) fill(data *budget.Array[byte], from, to int) error {
	if data.Grow(to+loadBytes) != nil {
		const bytesPerValue, bytesPerPoint = 26, 90 // for the points and their tree
		need := int64(a.rows) * int64(a.columns*(a.field.size+bytesPerValue)+bytesPerPoint)
		return &budget.Shortfall{What: "an array in Fortran order", Need: need}
	}
	return a.readBytes(data.Items[from:to])
}

// readBytes fills a buffer with the file's next bytes.
func (a *npyArray) readBytes(buffer []byte) error {
	n, err := source.Fill(a.file.Text, buffer)
	switch {
	case n == len(buffer):
		return context.Cause(a.file.Context)
	case errors.Is(err, io.EOF):
		return fault.New("fetch the whole file again", "it has fewer than the %d rows declared", a.rows)
	}
	return err
}
