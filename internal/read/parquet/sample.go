package parquet

import (
	"errors"
	"io/fs"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/typed"
)

// largestSampledPage, with its dictionary and buffers, does not depend on the budget, so that the choice of columns does not either.
const largestSampledPage = 16 * budget.MiB

// samplePlan is which values will be sampled, and the memory that this takes.
type samplePlan struct {
	rows      int
	sizes     map[int]pageSizes // of each column that is sampled
	pageBytes int64             // for the greediest column, since they are read one at a time
	textBytes int64
}

func (t *table) planSample() samplePlan {
	const stringHeader, longestNumber = 16, 32
	rows := typed.SampleRows(len(t.columns))
	plan := samplePlan{rows: int(min(int64(rows), max(t.file.NumRows(), 0))), sizes: map[int]pageSizes{}}
	for i, c := range t.columns {
		plan.textBytes += int64(plan.rows) * stringHeader
		if c.scalar.Unreadable() != "" || !typed.MayBeChosen(t.input.Options, c.leaf.Name(), i) {
			continue
		}
		// Damage is reported if the column is selected, and does no harm otherwise.
		sizes, err := t.measure(c.leaf, int64(plan.rows))
		if err != nil || sizes.total() > largestSampledPage {
			continue
		}
		plan.sizes[i] = sizes
		plan.pageBytes = max(plan.pageBytes, sizes.total())
		if c.scalar.Class == format.String {
			plan.textBytes += int64(plan.rows) * typed.LongestSampledText
		} else {
			plan.textBytes += int64(plan.rows) * longestNumber
		}
	}
	return plan
}

// describe sets the table's schema, from its types and its first rows.
func (t *table) describe(plan samplePlan) error {
	t.heap += budget.HeapCost(plan.textBytes)
	t.schema = format.Schema{Sampled: plan.rows, Whole: int64(plan.rows) == t.file.NumRows()}
	for i, c := range t.columns {
		described := typed.NewColumn(c.leaf.Name(), c.scalar, plan.rows, t.input.Options)
		described.Type = c.kept
		described.Element = c.element
		described.IsBinary = c.scalar.Class == format.String && c.leaf.Type().LogicalType() == nil
		if sizes, ok := plan.sizes[i]; ok && plan.rows > 0 {
			err := t.readSample(c, sizes, described.Sample)
			if _, isDiskError := errors.AsType[*fs.PathError](err); isDiskError {
				return err
			}
			described.Empty = err == nil && len(guess.Present(described.Sample)) == 0
		}
		t.schema.Columns = append(t.schema.Columns, described)
	}
	pandas, _ := t.file.Lookup("pandas")
	t.columns = typed.Settle(&t.schema, t.columns, pandas, t.input.Options)
	return nil
}

// readSample fills sample with a column's first values.
func (t *table) readSample(c column, sizes pageSizes, sample []string) error {
	reader, err := t.newColumnReader(c.leaf, sizes, 1)
	if err != nil {
		return err
	}
	defer reader.close()
	one := newGatherer(c.scalar, 1)
	var formatted, scratch []byte
	for row := range sample {
		if _, err := reader.loadFront(); err != nil {
			return err
		}
		formatted = one.gather(reader.take(1), formatted[:0], &scratch)
		values := one.values(formatted, 0, 1)
		sample[row] = typed.SampleText(&values, 0)
	}
	return nil
}
