package roles

import (
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/computed"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// projection turns the columns that a file gives into those that were selected, of which some may be computed.
type projection struct {
	// selection is what to ask of the file. It has the first source of a computed column in that
	// column's own place, so that the others keep theirs. Any further sources follow the used columns.
	selection format.Selection
	computed  []computedColumn
	used      int // how many selected columns are not just kept
}

type computedColumn struct {
	*computed.Column
	position int   // among the selected columns
	sources  []int // the positions of its sources, among those that the file gives
}

// project fails if a used column needs one that the format cannot give.
func project(table *sniff.Table, selection format.Selection) (*projection, error) {
	used := slices.Clone(selection.Used())
	p := &projection{used: len(used)}
	for position := range p.used {
		made := table.ComputedAt(used[position])
		if made == nil {
			continue
		}
		used[position] = made.From[0]
		sources := []int{position}
		for _, column := range made.From[1:] {
			sources = append(sources, len(used))
			used = append(used, column)
		}
		p.computed = append(p.computed, computedColumn{made, position, sources})
	}
	for _, i := range used {
		if column := table.Columns[i]; column.Unreadable != "" {
			return nil, fault.New("choose others with --columns", "column %s %s", fault.Quote(column.Name), column.Unreadable)
		}
	}
	p.selection = selection
	p.selection.Columns = slices.Concat(used, selection.Columns[p.used:])
	return p, nil
}

// onto returns the batch to give the file, so that the selected columns reach another.
func (p *projection) onto(batch format.Batch) format.Batch {
	if p.computed == nil {
		return batch
	}
	return &projectingBatch{Batch: batch, projection: p, values: make([]computedValues, len(p.computed))}
}

// projectingBatch computes columns as their rows pass through.
type projectingBatch struct {
	format.Batch
	*projection
	rows    format.Rows
	values  []computedValues
	sources [][]byte // of the value that is being computed
	digits  []byte   // of those that are numbers
}

type computedValues struct {
	text   []byte
	fields [format.MostRows]decimal.Field
	nulls  [format.MostRows]bool
}

// AddIntegers declines, since the file's rows are not whole edges.
func (*projectingBatch) AddIntegers(func([]graph.Edge) int) bool { return false }

func (b *projectingBatch) Add(rows *format.Rows, from int) (next int, problem *fault.Input) {
	b.rows.Count = rows.Count
	b.rows.Columns = append(b.rows.Columns[:0], rows.Columns[:b.used]...)
	b.rows.Columns = append(b.rows.Columns, rows.Columns[len(rows.Columns)-b.selection.Kept:]...)
	for i, column := range b.computed {
		values := &b.values[i]
		values.text = values.text[:0]
		for row := from; row < b.rows.Count; row++ {
			if bad := b.compute(column, values, rows, row); bad != nil {
				b.rows.Count = row
				problem = bad
			}
		}
		b.rows.Columns[column.position] = format.Values{Text: values.text, Fields: values.fields[:], Nulls: values.nulls[:]}
	}
	next, earlier := b.Batch.Add(&b.rows, from)
	if next < b.rows.Count {
		return next, earlier
	}
	return next, problem
}

// compute sets a column's value in one row. It is null if any of its sources is.
func (b *projectingBatch) compute(column computedColumn, values *computedValues, rows *format.Rows, row int) (problem *fault.Input) {
	start := uint32(len(values.text))
	values.fields[row] = decimal.Field{From: start, To: start}
	values.nulls[row] = true
	b.sources = b.sources[:0]
	b.digits = b.digits[:0]
	for _, position := range column.sources {
		source := &rows.Columns[position]
		if source.IsNull(row) {
			return nil
		}
		value, problem := formatLabel(source, row, b.digits)
		if problem != nil {
			return problem
		}
		if source.Kind != format.Text {
			b.digits, value = value, value[len(b.digits):]
		}
		b.sources = append(b.sources, value)
	}
	values.text, problem = column.Append(values.text, b.sources)
	values.fields[row].To = uint32(len(values.text))
	values.nulls[row] = false
	return problem
}
