package format

import (
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// MostRows is the most that one [Rows] may hold. So few stay in the fastest cache
// between the format that finds them and the code that makes edges of them.
const MostRows = weight.MostRows

// Rows are some rows of a table, a column at a time.
type Rows struct {
	Count   int
	Columns []Values // the selected ones, in that order
}

// Kind says how the values of a column are held.
type Kind uint8

// The kinds of column.
const (
	Text  Kind = iota // in Text and Fields
	Uint              // in Numbers, as they are
	Int               // in Numbers, as the bits of an int64
	Float             // in Numbers, as the bits of a float64
	Key               // in Numbers, as weights that Options.Weights has made keys of
	List              // in Text and Fields, as the stored numbers of each row. A row that has a null among them is null
)

// Values are one column of some rows. Only the slices that the kind needs are set.
type Values struct {
	Kind    Kind
	Text    []byte
	Fields  []decimal.Field // of Text, in rising order
	Numbers []uint64
	Nulls   []bool // nil if every row has a value
}

// Bytes is a row's value in a column of text or of lists.
func (v *Values) Bytes(row int) []byte { return v.Text[v.Fields[row].From:v.Fields[row].To] }

// IsNull reports whether a row has no value.
func (v *Values) IsNull(row int) bool { return v.Nulls != nil && v.Nulls[row] }

// Batch is where a table puts its rows.
type Batch interface {
	// Add takes rows, from the one at index from, and returns the index of the first
	// that it did not take. If that is not rows.Count, then either that row has the
	// problem or the batch is full. The rows may be reused as soon as Add returns.
	Add(rows *Rows, from int) (next int, problem *fault.Input)

	// AddVertex takes a vertex that may have no edge. It is not ok if the batch is full.
	AddVertex(label []byte) (ok bool)

	// Lend empties the batch and returns its own memory for text, with room for a
	// block and one longest line. Text that is read into it, and then given to Hold,
	// is never copied. Such a batch is full only when it has graph.MaxBatch rows.
	Lend() []byte
	Hold(text []byte)

	// AddIntegers is a short cut for rows that are nothing but two small integers and
	// perhaps a weight, selected in that order. It calls parse, which writes such rows
	// straight into room and returns how many. It is not ok if the batch wants those
	// rows through Add after all.
	AddIntegers(parse func(room []graph.Edge) (rows int)) (ok bool)
}

// AddRows is [Batch.Add] that rejects each bad row, and so stops short only if
// the batch is full. The first row is on line firstLine, and each has one line.
func (f *File) AddRows(batch Batch, rows *Rows, from int, firstLine int64) (next int, err error) {
	for {
		next, problem := batch.Add(rows, from)
		if problem == nil {
			return next, nil
		}
		if err := f.Reject(problem, firstLine+int64(next)); err != nil {
			return next, err
		}
		from = next + 1
	}
}
