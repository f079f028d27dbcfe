package arrays

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/read/text"
)

// Neighbours is two .npy arrays of one shape, as FAISS and scikit-learn return them. Row i
// of one has the indices of point i's neighbours, and row i of the other their distances.
var Neighbours = format.Format{Name: "neighbours", Binary: true, Open: openNeighbours}

// neighbourTable is an open pair of arrays.
type neighbourTable struct {
	file               *format.File
	indices, distances *npyArray
	noEdge             *text.NoEdge
	evidence           sniff.Neighbours
}

func openNeighbours(f *format.File) (format.Table, error) {
	second, err := f.OpenCompanion()
	if err != nil {
		return nil, err
	}
	t := &neighbourTable{file: f, noEdge: text.NewNoEdge(f.Options)}
	t.indices, err = openRows(f)
	if err != nil {
		return nil, err
	}
	t.distances, err = openRows(second)
	if err != nil {
		return nil, err
	}
	first, other := t.indices.asIndices(), t.distances.asIndices()
	t.evidence = sniff.Neighbours{WantsMax: f.Options.Weights.Max, Undecided: first == other && first != notIndices}
	if other > first || t.indices.field.kind == format.Float {
		t.indices, t.distances = t.distances, t.indices
	}
	switch {
	case t.indices.field.kind == format.Float:
		return nil, fault.New("save the indices as integers", "both arrays hold floats, so neither can be the neighbours' indices")
	case t.distances.field.kind != format.Float && first == other && f.Input.InFolder:
		return nil, fault.New("name the file of indices and then that of distances, or save the distances as floats",
			"both arrays hold integers, so the folder does not show which are the indices")
	case t.indices.rows != t.distances.rows || t.indices.columns != t.distances.columns:
		return nil, fault.New("save both from the same search", "the indices have the shape (%d, %d), but the distances (%d, %d)",
			t.indices.rows, t.indices.columns, t.distances.rows, t.distances.columns)
	}
	f.Describe("%s for each of %s, indices in %s, distances in %s", format.Plural(t.indices.columns, "neighbour"),
		format.Plural(t.indices.rows, "point"), t.indices.file.Name, t.distances.file.Name)
	f.Found.Options.Format = "neighbours"
	return format.Sequential(f, format.EdgeSchema(true), nil, t.read), nil
}

// How well an array's first rows would do as the indices of neighbours.
const (
	notIndices      = iota // they are floats, or a row repeats one or names no point
	possibleIndices        // nothing speaks against them
	sureIndices            // each point is its own nearest neighbour too
)

func (a *npyArray) asIndices() (fitness int) {
	start, _ := a.file.Peek(a.rows * a.columns * a.field.size) // reading will meet any error again
	numbers := a.field.readAll(start)
	if a.field.kind == format.Float {
		return notIndices
	}
	fitness = sureIndices
	for point := range len(numbers) / a.columns {
		row := slices.DeleteFunc(numbers[point*a.columns:][:a.columns], a.field.isMinusOne)
		if len(row) == 0 || row[0] != uint64(point) {
			fitness = possibleIndices
		}
		slices.Sort(row)
		if len(row) > 0 && (row[len(row)-1] > uint64(a.rows) || row[len(row)-1] < uint64(a.rows) && len(slices.Compact(row)) < len(row)) {
			return notIndices
		}
	}
	return fitness
}

// isMinusOne also takes -1 that was saved as an unsigned number.
func (f field) isMinusOne(number uint64) bool {
	return number == math.MaxUint64 || number == math.MaxUint64>>(64-8*f.size)
}

// openRows opens an array that can be read a row at a time.
func openRows(f *format.File) (*npyArray, error) {
	if !isNPY(f.Start) {
		return nil, fault.New("write it with numpy.save", "it is not a .npy array").At(f.Name, 0)
	}
	a, err := readNPYHeader(f)
	if err == nil && a.byColumn {
		err = fault.New("save numpy.ascontiguousarray of it", "it is in Fortran's order, so its rows cannot be streamed")
	}
	return a, blame(f, err)
}

// blame names the one of two files that a problem is in.
func blame(f *format.File, err error) error {
	if problem, ok := errors.AsType[*fault.Input](err); ok {
		return problem.At(f.Name, 0)
	}
	return err
}

// rowBuffer holds some rows of an array.
type rowBuffer struct {
	data  []byte
	cells []uint64
}

func (b *rowBuffer) load(a *npyArray, rows int) error {
	cells := rows * a.columns
	if b.cells == nil {
		b.data = make([]byte, cells*a.field.size+loadBytes)
		b.cells = make([]uint64, cells)
	}
	if err := a.readBytes(b.data[:cells*a.field.size]); err != nil {
		return blame(a.file, err)
	}
	a.field.readColumn(new(format.Values), b.cells[:cells], b.data, a.field.size)
	return nil
}

func (t *neighbourTable) read(w *format.Writer) error {
	defer t.evidence.Review(t.file)
	const mostCells = 1 << 13
	width := t.indices.columns
	step := max(mostCells/width, 1)
	var indices, distances rowBuffer
	for first := 0; first < t.indices.rows; first += step {
		rows := min(step, t.indices.rows-first)
		if err := indices.load(t.indices, rows); err != nil {
			return err
		}
		if err := distances.load(t.distances, rows); err != nil {
			return err
		}
		for i := range rows {
			if err := t.addRow(w, uint64(first+i), indices.cells[i*width:][:width], distances.cells[i*width:]); err != nil {
				return err
			}
		}
	}
	if err := t.indices.checkEnd(); err != nil {
		return blame(t.indices.file, err)
	}
	return blame(t.distances.file, t.distances.checkEnd())
}

// addRow adds a point's edges, or just the point if it has none.
func (t *neighbourTable) addRow(w *format.Writer, point uint64, indices, distances []uint64) error {
	hasEdge := false
	for i, other := range indices {
		if i > 0 && other < uint64(t.indices.rows) && indices[i-1] < uint64(t.indices.rows) {
			t.evidence.Indices.Step(float64(indices[i-1]), float64(other))
			t.evidence.Values.Step(t.distances.field.float(distances[i-1]), t.distances.field.float(distances[i]))
		}
		if other == point || t.isAbsent(other, distances[i]) {
			continue
		}
		key, problem := t.distances.field.key(distances[i], t.file.Options.Weights)
		if other >= uint64(t.indices.rows) {
			problem = fault.New("search for every point among the same points, in the same order",
				"there is no row for the neighbour %d, since the arrays have %d", int64(other), t.indices.rows)
		}
		if problem != nil {
			if err := t.file.Reject(problem, int64(point+1)); err != nil {
				return err
			}
			continue
		}
		if t.noEdge.HasKey(key) {
			continue
		}
		hasEdge = true
		if err := w.Numbers(point, other, key); err != nil {
			return err
		}
	}
	if hasEdge {
		return nil
	}
	return w.Vertex(strconv.AppendUint(nil, point, 10))
}

// isAbsent reports whether a search found no neighbour. FAISS then gives
// the index -1, and SciPy's k-d tree the count of points at an infinite distance.
func (t *neighbourTable) isAbsent(index, distance uint64) bool {
	switch rows := uint64(t.indices.rows); {
	case index < rows:
		return false
	case t.indices.field.isMinusOne(index):
		return true
	default:
		return index == rows && t.distances.field.kind == format.Float && math.IsInf(math.Float64frombits(distance), 1)
	}
}
