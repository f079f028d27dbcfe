package roles

import (
	"cmp"
	"slices"
	"unsafe"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// Where the ends and the weight stand among the selected columns.
const uColumn, vColumn, weightColumn = 0, 1, 2

var (
	errMissingLabel = fault.NewBadRow("a label is missing")
	errNullWeight   = fault.NewBadRow("the weight is null")
	errLongLabels   = fault.NewBadRow("the two labels are longer than 1 MiB")
)

// edgeBatch is the [format.Batch] that makes edges.
type edgeBatch struct {
	*Edges
	out      *labels.Batch
	holding  bool // whether out.Text is the table's own text
	vertices int  // loops in out that stand for a vertex
	blanks   int  // dropped rows that had no end at all

	keys     [format.MostRows]uint64 // by row
	dropped  [format.MostRows]bool   // by row: it is no edge, though its ends are vertices
	built    [format.MostRows]bool   // by row: it exists already
	numbers  [format.MostRows]decimal.Fixed
	decimals weight.Column
	digits   [2][32]byte // of ends that are numbers
}

func (b *edgeBatch) reset(out *labels.Batch) {
	out.Reset()
	b.out = out
	b.holding = false
	b.vertices = 0
	b.blanks = 0
}

func (b *edgeBatch) Lend() []byte {
	b.reset(b.out)
	return b.out.Text
}

func (b *edgeBatch) Hold(text []byte) {
	b.out.Text = text
	b.holding = true
}

func (b *edgeBatch) AddVertex(label []byte) bool {
	if b.out.Full() {
		return false
	}
	b.out.AddLoop(label, b.codec.One())
	b.vertices++
	return true
}

func (b *edgeBatch) AddIntegers(parse func(room []graph.Edge) int) bool {
	if b.dropsRows() || b.watchesNumbers {
		return false
	}
	before := len(b.out.Edges)
	rows := parse(b.out.Edges[before:graph.MaxBatch])
	b.out.Edges = b.out.Edges[:before+rows]
	return b.keepIfInRange(before)
}

func (b *edgeBatch) Add(rows *format.Rows, from int) (next int, problem *fault.Input) {
	// Each step takes the rows that the one before has passed, so the first problem wins.
	to := min(rows.Count, from+graph.MaxBatch-len(b.out.Edges))
	to, filterProblem := b.filter(rows, from, to)
	to, weightProblem := b.readWeights(rows, from, to)
	if b.spaces != nil {
		b.spaces.watch(rows, from, to, b.dropped[:])
	}
	u := &rows.Columns[uColumn]
	v := &rows.Columns[vColumn]
	if !b.addHeldText(u, v, from, to) && !b.addSmallNumbers(u, v, from, to) {
		for row := from; row < to; row++ {
			if b.out.Full() && !b.holding {
				return row, nil
			}
			if problem := b.addRow(u, v, row); problem != nil {
				return row, problem
			}
		}
	}
	return to, cmp.Or(weightProblem, filterProblem)
}

// addHeldText is the fast way to add rows, whose ends lie in the batch's own text already.
func (b *edgeBatch) addHeldText(u, v *format.Values, from, to int) (ok bool) {
	if !b.holds(u) || !b.holds(v) {
		return false
	}
	us := u.Fields[from:to]
	vs := v.Fields[from:to]
	if !b.areOrdinary(us, from) || !b.areOrdinary(vs, from) {
		return false
	}
	before := len(b.out.Edges)
	b.out.AddColumns(us, vs, b.keys[from:to], b.numbers[:])
	if !b.keepIfInRange(before) {
		return false
	}
	for row := from; row < to && b.dropsRows(); row++ {
		if b.dropped[row] {
			b.out.KeepOnlyEnds(before + row - from)
		}
	}
	return true
}

// areOrdinary reports whether no label in a column is empty, and notices those that are suspect.
func (b *edgeBatch) areOrdinary(column []decimal.Field, firstRow int) bool {
	text, suspect := b.out.Text, b.suspect
	for i, label := range column {
		if label.From == label.To {
			return false
		}
		if suspect.mayBe(text[label.From], label.To-label.From) && !b.dropped[firstRow+i] {
			suspect.notice(text[label.From:label.To])
		}
	}
	return true
}

func (b *edgeBatch) holds(column *format.Values) bool {
	return b.holding && column.Kind == format.Text && unsafe.SliceData(column.Text) == unsafe.SliceData(b.out.Text)
}

// keepIfInRange takes back the edges after the first few, unless they plainly
// lie in the declared range. They must then be added one by one.
func (b *edgeBatch) keepIfInRange(first int) (kept bool) {
	ids := b.schema.IDs
	if ids == nil {
		return true
	}
	outside := func(e graph.Edge) bool { return uint64(e.U-1) >= ids.LastU || uint64(e.V-1) >= ids.LastV }
	if ids.TwoSided || !b.out.Numeric() || slices.ContainsFunc(b.out.Edges[first:], outside) {
		b.out.Truncate(first)
		return false
	}
	return true
}

// addRow adds one row, whatever the kinds of its ends.
func (b *edgeBatch) addRow(u, v *format.Values, row int) *fault.Input {
	if !b.dropped[row] {
		return b.addEdge(u, v, row)
	}
	// A row that is no edge may lack an end, and its other end still counts.
	switch {
	case u.IsNull(row) && v.IsNull(row):
		b.blanks++
		return nil
	case u.IsNull(row):
		u = v
	case v.IsNull(row):
		v = u
	}
	problem := b.addEdge(u, v, row)
	if problem == nil {
		b.out.KeepOnlyEnds(len(b.out.Edges) - 1)
	}
	return problem
}

func (b *edgeBatch) addEdge(u, v *format.Values, row int) *fault.Input {
	key := b.keys[row]
	if u.IsNull(row) || v.IsNull(row) {
		if b.schema.Delimiter == 0 {
			return fault.NewBadRow("a label is null")
		}
		return errMissingLabel
	}
	if b.schema.IDs == nil && !b.watchesNumbers && isNatural(u, row) && isNatural(v, row) {
		b.out.AddNumbers(u.Numbers[row], v.Numbers[row], key)
		return nil
	}

	uLabel, problem := formatLabel(u, row, b.digits[0][:0])
	if problem != nil {
		return problem
	}
	vLabel, problem := formatLabel(v, row, b.digits[1][:0])
	if problem != nil {
		return problem
	}
	if !b.dropped[row] {
		b.suspect.notice(uLabel)
		b.suspect.notice(vLabel)
	}
	switch {
	case b.schema.IDs != nil:
		return b.addIDs(uLabel, vLabel, key)
	case len(uLabel)+len(vLabel) > labels.LongestLine:
		return errLongLabels
	case b.holds(u) && b.holds(v):
		b.out.AddFields(int(u.Fields[row].From), int(u.Fields[row].To), int(v.Fields[row].From), int(v.Fields[row].To), key)
	default:
		b.out.AddLabels(uLabel, vLabel, key)
	}
	return nil
}

// addIDs adds an edge whose ends must be numbers in the declared range.
func (b *edgeBatch) addIDs(uText, vText []byte, key uint64) *fault.Input {
	ids := b.schema.IDs
	u, problem := format.VertexID(uText, ids.LastU)
	if problem != nil {
		return problem
	}
	v, problem := format.VertexID(vText, ids.LastV)
	if problem != nil {
		return problem
	}
	if !ids.TwoSided {
		b.out.AddNumbers(u, v, key)
		return nil
	}
	left := decimal.Append(append(b.digits[0][:0], format.LeftPrefix...), u)
	right := decimal.Append(append(b.digits[1][:0], format.RightPrefix...), v)
	b.out.AddLabels(left, right, key)
	return nil
}
