package parquet

import (
	"errors"
	"io/fs"
	"math"
	"slices"
	"strconv"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
)

// The sample's limits do not depend on the budget, so that the choice of columns does not either.
const (
	mostSampledValues  = 16 << 10 // a wide table has fewer rows sampled
	fewestSampledRows  = 8
	longestSampledText = 256
	largestSampledPage = 16 * budget.MiB // with its dictionary and buffers
)

// samplePlan is which values will be sampled, and the memory that this takes.
type samplePlan struct {
	rows      int
	sizes     map[int]pageSizes // of each column that is sampled
	pageBytes int64             // for the greediest column, since they are read one at a time
	textBytes int64
}

func (t *table) planSample() samplePlan {
	const stringHeader, longestNumber = 16, 32
	rows := min(text.SampleRecords, max(fewestSampledRows, mostSampledValues/max(len(t.columns), 1)))
	plan := samplePlan{rows: int(min(int64(rows), max(t.file.NumRows(), 0))), sizes: map[int]pageSizes{}}
	for i, c := range t.columns {
		plan.textBytes += int64(plan.rows) * stringHeader
		if c.unreadable != "" || !t.mayBeChosen(i) {
			continue
		}
		// Damage is reported if the column is selected, and does no harm otherwise.
		sizes, err := t.measure(c.leaf, int64(plan.rows))
		if err != nil || sizes.total() > largestSampledPage {
			continue
		}
		plan.sizes[i] = sizes
		plan.pageBytes = max(plan.pageBytes, sizes.total())
		if c.isString() {
			plan.textBytes += int64(plan.rows) * longestSampledText
		} else {
			plan.textBytes += int64(plan.rows) * longestNumber
		}
	}
	return plan
}

// mayBeChosen is false for a column that --columns rules out, whose pages need not be touched.
func (t *table) mayBeChosen(i int) bool {
	options := t.input.Options
	if options.Columns == nil || options.Format == "points" {
		return true
	}
	name := t.columns[i].leaf.Name()
	return format.IsAskedFor(options, name) || format.IsAskedFor(options, strconv.Itoa(i+1)) || format.IsTested(options, name)
}

// describe sets the table's schema, from its types and its first rows.
func (t *table) describe(plan samplePlan) error {
	t.heap += budget.HeapCost(plan.textBytes)
	t.schema = format.Schema{Named: true, Sampled: plan.rows, Whole: int64(plan.rows) == t.file.NumRows(), Like: "csv"}
	for i, c := range t.columns {
		described := format.Column{
			Name: c.leaf.Name(), Numeric: c.numeric, Unreadable: c.unreadable,
			Empty: c.unreadable == holdsOnlyNulls, Sample: make([]string, plan.rows),
		}
		if len(t.input.Options.Keep) > 0 {
			described.Type = keptType(c.leaf, c.elements)
		}
		if sizes, ok := plan.sizes[i]; ok && plan.rows > 0 {
			err := t.readSample(c, sizes, described.Sample)
			if _, isDiskError := errors.AsType[*fs.PathError](err); isDiskError {
				return err
			}
			described.Empty = err == nil && len(guess.Present(described.Sample)) == 0
		}
		t.schema.Columns = append(t.schema.Columns, described)
	}
	t.findDigitStrings()
	t.honourPandasIndex()
	return nil
}

// readSample fills sample with a column's first values.
func (t *table) readSample(c column, sizes pageSizes, sample []string) (err error) {
	defer blameFile(&err)
	reader, err := t.newColumnReader(c.leaf, sizes, 1)
	if err != nil {
		return err
	}
	defer reader.close()
	one := newGatherer(c.valueType, 1)
	var spelt, scratch []byte
	for row := range sample {
		if reader.front() == nil {
			p := reader.plan()
			p.load(t.input.Random)
			if p.err != nil {
				return p.err
			}
			p.loaded = true
		}
		spelt = one.gather(reader.take(1), spelt[:0], &scratch)
		values := one.values(spelt, 0, 1)
		sample[row] = sampleText(&values, 0)
	}
	return nil
}

// sampleText spells a value as CSV would have it, where both null and NaN are an empty field.
func sampleText(values *format.Values, row int) string {
	switch {
	case values.IsNull(row):
		return ""
	case values.Kind == format.Text:
		spelt := values.Bytes(row)
		return string(spelt[:min(len(spelt), longestSampledText)])
	case values.Kind == format.Uint:
		return strconv.FormatUint(values.Numbers[row], 10)
	case values.Kind == format.Int:
		return strconv.FormatInt(int64(values.Numbers[row]), 10)
	}
	number := math.Float64frombits(values.Numbers[row])
	switch {
	case math.IsNaN(number):
		return ""
	case math.IsInf(number, 0):
		return strconv.FormatFloat(number, 'g', -1, 64)
	}
	return string(weight.AppendFloat(nil, number))
}

// findDigitStrings marks the strings that stand for numbers. A writer that has typed
// its measures means the other digits as codes, like a postcode, unless their name says otherwise.
func (t *table) findDigitStrings() {
	var typed []string
	for _, c := range t.schema.Columns {
		if c.Numeric && !guess.NamesIdentifier(c.Name) && !guess.NamesIndex(c.Name) {
			typed = append(typed, c.Name)
		}
	}
	hasMeasure := len(typed) > 0 && (len(typed) != 2 || !guess.NamesEnds(typed))
	hasWeight := slices.ContainsFunc(typed, guess.NamesWeight)
	for i, c := range t.columns {
		described := &t.schema.Columns[i]
		if c.isString() && (!hasMeasure || !hasWeight && guess.NamesWeight(described.Name)) {
			described.Numeric = guess.NumericColumn(guess.Present(described.Sample))
		}
	}
}
