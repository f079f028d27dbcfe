package roles

import (
	"cmp"
	"slices"
	"unicode/utf8"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// This file is the second pass of --keep. It finds the same edges in a table as the first
// pass did, but leaves their labels as text, and gives the kept columns with them.

// RowEdge is the edge of one row, with its ends as the row has them.
type RowEdge struct {
	U, V []byte
	Key  uint64
	Row  int // for [KeptRows.Field]
}

// KeptRows are some rows that are edges.
type KeptRows struct {
	Edges []RowEdge // at most [format.MostRows]

	columns   []format.Values
	types     []*format.Type // by column: its type in this part, if the layout has it as plain text
	legacy    bool           // whether text that is not UTF-8 is Windows-1252
	formatted []byte
}

// RowVisitor receives rows that are valid until it returns.
type RowVisitor func(*KeptRows) error

// Size is the bytes in a row's kept fields. If it is over [labels.LongestLine], the table
// may have cut them short, and they must not be used.
func (r *KeptRows) Size(row int) (size int) {
	for i := range r.columns {
		field := r.columns[i].Fields[row]
		size += int(field.To - field.From)
	}
	return size
}

// Field is a row's value in a column of the layout, in the form that the layout's type says.
// It is valid until the next call.
func (r *KeptRows) Field(column, row int) (value []byte, isNull bool) {
	values := &r.columns[column]
	if values.IsNull(row) {
		return nil, true
	}
	value = values.Bytes(row)
	if stored := r.types[column]; stored != nil {
		r.formatted, _ = stored.Format(r.formatted[:0], value)
		value = r.formatted
	}
	if r.legacy && !utf8.Valid(value) {
		value = source.AppendWindows1252(nil, value)
	}
	return value, false
}

// hasLegacy reports whether any of the fields is not UTF-8.
func (r *KeptRows) hasLegacy() bool {
	for _, e := range r.Edges {
		for i := range r.columns {
			if !r.columns[i].IsNull(e.Row) && !utf8.Valid(r.columns[i].Bytes(e.Row)) {
				return true
			}
		}
	}
	return false
}

// KeptLegacyWarning is the one warning that only the second pass can give. It speaks of all
// the rows, since which of them are looked at more closely depends on the budget.
var KeptLegacyWarning = fault.Warning("kept_not_utf8", encodingFix,
	"some fields in the kept columns are not UTF-8 and were read as Windows-1252")

// ForRows is [ForEdges] for the second pass. It selects the layout's columns too.
func ForRows(f *format.File, table format.Table, layout *Layout) (*Edges, error) {
	schema := table.Schema()
	kept, err := layout.Admit(schema, f.Options)
	if err != nil {
		return nil, err
	}
	e, err := forEdges(f, table, kept)
	if err != nil {
		return nil, err
	}
	all := slices.Concat(schema.Columns, schema.KeptOnly)
	types := make([]*format.Type, len(kept))
	for i, column := range kept {
		if !layout.Lines && layout.Columns[i].Type == nil {
			types[i] = all[column].Type
		}
	}
	legacyField := f.NewFlag(KeptLegacyWarning)
	e.rowBatches.New = func() any {
		return &rowBatch{edgeBatch: edgeBatch{Edges: e}, kept: KeptRows{types: types}, legacyField: legacyField}
	}
	return e, nil
}

// ReadRows is [Edges.Read] for the second pass. It gives the table's next rows to visit,
// and uses only the text of scratch. Every row that is not bad counts as an edge.
func (e *Edges) ReadRows(scratch *labels.Batch, visit RowVisitor) (rows int, err error) {
	batch := e.rowBatches.Get().(*rowBatch)
	defer e.rowBatches.Put(batch)
	batch.reset(scratch)
	batch.visit = visit
	batch.count = 0
	batch.failure = nil
	if err := e.table.Read(e.projection.onto(batch)); err != nil {
		return 0, err
	}
	return batch.count, batch.failure
}

// rowBatch is the [format.Batch] that passes rows on. It is never full.
type rowBatch struct {
	edgeBatch
	visit     RowVisitor
	kept      KeptRows
	formatted []byte // the labels in kept that the table does not hold as text
	isUTF8    bool   // whether all the text that the batch holds is
	count     int
	failure   error // of visit

	legacyField *format.Flag
}

func (b *rowBatch) Hold(text []byte) {
	b.edgeBatch.Hold(text)
	b.isUTF8 = b.legacyLabel != nil && utf8.Valid(text)
}

// mayBeLegacy spares most rows a look at the encoding of each field.
func (b *rowBatch) mayBeLegacy(rows *format.Rows) bool {
	isElsewhere := func(column format.Values) bool { return !b.holds(&column) }
	return b.legacyLabel != nil && (!b.isUTF8 || slices.ContainsFunc(rows.Columns, isElsewhere))
}

func (*rowBatch) AddIntegers(func([]graph.Edge) int) bool { return false }

func (b *rowBatch) Add(rows *format.Rows, from int) (next int, problem *fault.Input) {
	to, filterProblem := b.filter(rows, from, rows.Count)
	to, weightProblem := b.readWeights(rows, from, to)
	b.kept.Edges = b.kept.Edges[:0]
	b.kept.legacy = b.mayBeLegacy(rows)
	b.formatted = b.formatted[:0]
	for next = from; next < to; next++ {
		if b.dropped[next] {
			continue
		}
		problem = b.addRowEdge(rows, next)
		if problem != nil {
			break
		}
	}
	b.count += next - from
	if b.failure == nil && len(b.kept.Edges) > 0 {
		b.kept.columns = rows.Columns[len(rows.Columns)-len(b.kept.types):]
		b.legacyField.RaiseIf(b.kept.legacy && !b.legacyField.Raised() && b.kept.hasLegacy())
		b.failure = b.visit(&b.kept)
	}
	return next, cmp.Or(problem, weightProblem, filterProblem)
}

func (b *rowBatch) addRowEdge(rows *format.Rows, row int) *fault.Input {
	u, problem := b.label(rows, uColumn, row)
	if problem != nil {
		return problem
	}
	v, problem := b.label(rows, vColumn, row)
	if problem != nil {
		return problem
	}
	if len(u)+len(v) > labels.LongestLine {
		return errLongLabels
	}
	if b.kept.legacy {
		u = asUTF8(u)
		v = asUTF8(v)
	}
	b.kept.Edges = append(b.kept.Edges, RowEdge{U: u, V: v, Key: b.keys[row], Row: row})
	return nil
}

// label formats one end of a row as the forest does.
func (b *rowBatch) label(rows *format.Rows, end, row int) (label []byte, problem *fault.Input) {
	column := &rows.Columns[end]
	ids := b.schema.IDs
	switch {
	case column.IsNull(row):
		return nil, errMissingLabel
	case column.Kind == format.Text && ids == nil:
		return column.Bytes(row), nil
	}
	label, problem = formatLabel(column, row, b.digits[end][:0])
	if problem != nil {
		return nil, problem
	}
	from := len(b.formatted)
	if ids == nil {
		b.formatted = append(b.formatted, label...)
		return b.formatted[from:], nil
	}
	id, problem := format.VertexID(label, [...]uint64{ids.LastU, ids.LastV}[end])
	if ids.TwoSided {
		b.formatted = append(b.formatted, [...]string{format.LeftPrefix, format.RightPrefix}[end]...)
	}
	b.formatted = decimal.Append(b.formatted, id)
	return b.formatted[from:], problem
}

func asUTF8(label []byte) []byte {
	if utf8.Valid(label) {
		return label
	}
	return source.AppendWindows1252(nil, label)
}
