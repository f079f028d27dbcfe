// Package partitioned gives a table the columns that are kept in the names of its
// folders, as in edges/year=2024/weight=3/part-0.parquet. It also gives a part of a Delta table the columns that came after it.
package partitioned

import (
	"slices"
	"strings"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/roles"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// Wrap returns a table that has a file's own columns, and then those of its folders
// that have a use. It returns the table itself if none has. Warn should be set for only
// one of a folder's parts, since they all have the same to say.
func Wrap(f *format.File, inner format.Table, warn bool) (format.Table, error) {
	joined, err := joinAll(inner.Schema(), f.Input, f.Options)
	if err != nil {
		return nil, err
	}
	if joined.warning != "" && warn {
		f.Warn(fault.Warning("unused_folder", "", "%s", joined.warning))
	}
	if len(joined.values) == 0 {
		return inner, nil
	}
	return &table{Table: inner, joined: joined, hasEnds: f.Options.Format != "points" && !joined.schema.Points}, nil
}

// Wanted is what would be selected from a file itself once it is wrapped, on each pass.
func Wanted(schema format.Schema, input source.Input, options *format.Options) ([]format.Selection, error) {
	joined, err := joinAll(schema, input, options)
	if err != nil {
		return nil, err
	}
	selections, err := roles.WantedOnEachPass(joined.schema, options)
	for i := 0; i < len(selections) && len(joined.values) > 0; i++ {
		selections[i] = joined.ownSelection(selections[i])
	}
	return selections, err
}

// joinAll adds the columns that came after the file, and then does a join. Last it
// adds the folders' other columns for --keep, where no guess sees them.
func joinAll(schema format.Schema, input source.Input, options *format.Options) (joined, error) {
	var later []source.PartitionValue
	if schema.Named {
		later = lacking(schema, input.TableColumns)
	}
	j, err := join(extend(schema, later).schema, input.Partition, options)
	if err != nil {
		return j, err
	}
	j.values = slices.Concat(later, j.values)
	j.own = len(j.schema.Columns) - len(j.values)
	if len(options.Keep) == 0 {
		return j, nil
	}
	for _, value := range lacking(j.schema, input.Partition) {
		j.values = append(j.values, value)
		j.schema.KeptOnly = append(j.schema.KeptOnly, format.Column{Name: value.Key})
	}
	return j, nil
}

// lacking returns the values for which a schema has no column.
func lacking(schema format.Schema, values []source.PartitionValue) []source.PartitionValue {
	return filter(values, func(v source.PartitionValue) bool {
		return !slices.ContainsFunc(schema.Columns, func(c format.Column) bool { return strings.EqualFold(c.Name, v.Key) })
	})
}

// ownSelection leaves the selected columns that are in the file. It uses at least one, to count the rows by.
func (j joined) ownSelection(selection format.Selection) format.Selection {
	isOwn := func(column int) bool { return column < j.own }
	used := filter(selection.Used(), isOwn)
	kept := filter(selection.Columns[len(selection.Used()):], isOwn)
	if len(used) == 0 {
		used = []int{max(0, slices.IndexFunc(j.schema.Columns[:j.own], func(c format.Column) bool { return c.Unreadable == "" }))}
	}
	const weightPosition = 2
	selection.Weighted = selection.Weighted && len(used) > weightPosition && used[weightPosition] == selection.Columns[weightPosition]
	selection.Columns = slices.Concat(used, kept)
	selection.Kept = len(kept)
	selection.AsList = false // since the folders' columns are put among them
	return selection
}

type table struct {
	format.Table
	joined
	hasEnds   bool             // whether its rows are edges
	constants []*format.Values // for each selected column, or nil if it is the file's own
	counters  int              // the file's first selected columns that serve only to count its rows
}

func (t *table) Schema() format.Schema { return t.schema }

func (t *table) Select(selection format.Selection) {
	const ends = 2
	t.constants = make([]*format.Values, len(selection.Columns))
	for i, column := range selection.Columns {
		if column < t.own {
			continue
		}
		value := t.values[column-t.own].Value
		if i < ends && t.hasEnds {
			// A folder formats a time or a float in its writer's way, and must meet the other end's.
			value = t.schema.Columns[selection.Columns[ends-1-i]].Scalar.Reformat(value)
		}
		t.constants[i] = repeated(value)
	}
	own := t.ownSelection(selection)
	if !slices.Contains(t.constants[:len(selection.Used())], nil) {
		t.counters = 1
	}
	t.Table.Select(own)
}

// repeated is a column that has the same value in as many rows as there can be.
func repeated(value string) *format.Values {
	field := decimal.Field{To: uint32(len(value))}
	values := &format.Values{Kind: format.Text, Text: []byte(value), Fields: slices.Repeat([]decimal.Field{field}, format.MostRows)}
	if value == "" {
		values.Nulls = slices.Repeat([]bool{true}, format.MostRows)
	}
	return values
}

func (t *table) Read(batch format.Batch) error { return t.Table.Read(t.widen(batch)) }

// Stripes implements [format.Striped].
func (t *table) Stripes() *format.Stripes {
	if striped, ok := t.Table.(format.Striped); ok {
		return striped.Stripes()
	}
	return nil
}

// Explain implements [format.Explainer].
func (t *table) Explain(scratch format.Batch, err error) error {
	if explainer, ok := t.Table.(format.Explainer); ok {
		return explainer.Explain(t.widen(scratch), err)
	}
	return err
}

func (t *table) widen(batch format.Batch) format.Batch {
	return &wideBatch{Batch: batch, table: t, rows: format.Rows{Columns: make([]format.Values, len(t.constants))}}
}

// wideBatch puts the folders' columns among the file's own, on their way to a batch.
type wideBatch struct {
	format.Batch
	table *table
	rows  format.Rows
}

func (b *wideBatch) Add(rows *format.Rows, from int) (next int, problem *fault.Input) {
	own := rows.Columns[b.table.counters:]
	b.rows.Count = rows.Count
	for i, constant := range b.table.constants {
		if constant != nil {
			b.rows.Columns[i] = *constant
		} else {
			b.rows.Columns[i] = own[0]
			own = own[1:]
		}
	}
	return b.Batch.Add(&b.rows, from)
}

// AddIntegers declines, since the file's rows are not whole edges.
func (*wideBatch) AddIntegers(func([]graph.Edge) int) bool { return false }
