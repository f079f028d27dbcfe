package delimited

import (
	"bytes"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/read/text"
)

// OpenPoints opens a table that has a point on each row.
func OpenPoints(f *format.File) (format.Table, error) {
	if err := text.TableDialect(f.Options, format.Blanks).SkipOpeningComments(f); err != nil {
		return nil, err
	}
	sample, err := text.SampleTable(f)
	if err != nil {
		return nil, err
	}
	sample = keepListsWhole(f, sample)
	if sample.Width > text.MostFields {
		sample, err = widenPoints(f, sample)
		if err != nil {
			return nil, err
		}
	}
	t := &table{file: f, start: sample.Start, schema: format.Schema{Points: true, Delimiter: sample.Delimiter}}
	if len(sample.Rows) == 0 {
		return t, nil
	}
	names, rows := t.findPointsHeader(sample)
	t.schema.Columns = text.Columns(names, rows)
	t.schema.Sampled = len(rows)

	t.layout = &layout{Dialect: sample.Dialect, separator: sample.Delimiter, fields: len(names), hasHeader: t.schema.Named}
	if sample.Delimiter == format.Blanks {
		t.layout.separator = text.BlankAt(f.Head, t.start)
	}
	t.layout.emptyRows = &f.Bad.Empty
	sample.Settle(f)
	t.selected = func(selection format.Selection) {
		f.Describe("points, %s, %s, %s", sample.Describe(), describeHeader(t.schema.Named), selection.Summary)
	}
	return t, nil
}

// keepListsWhole samples again if the delimiter was taken from inside lists, which may have no quotes, or many lines each.
func keepListsWhole(f *format.File, sample text.Sample) text.Sample {
	if f.Options.FixedDelimiter() != 0 || !bytes.Contains(f.Head, []byte("[")) || hasWholeLists(sample) {
		return sample
	}
	for _, delimiter := range []byte("\t;,") {
		if other := text.TableDialect(f.Options, delimiter).SampleFrom(f.Head, sample.Start); hasWholeLists(other) {
			return other
		}
	}
	return sample
}

func hasWholeLists(sample text.Sample) bool {
	isWhole := func(field string) bool { return strings.HasSuffix(field, "]") && guess.IsList(field) }
	rows := 0
	for _, row := range sample.Rows {
		if slices.ContainsFunc(row.Fields, isWhole) {
			rows++
		}
	}
	return rows > 0 && 2*rows >= len(sample.Rows)
}

// widenPoints samples again a table whose rows were cut short, and pays for its many columns.
func widenPoints(f *format.File, sample text.Sample) (text.Sample, error) {
	const heapPerColumn = 600
	sample.Wide = true
	sample.Rows = sample.Records(f.Head, sample.Start, text.SampleRecords)
	sample.Width = 0
	for _, row := range sample.Rows[:min(len(sample.Rows), 2)] {
		sample.Width = max(sample.Width, len(row.Fields))
	}
	if sample.Width > text.MostCells {
		return sample, fault.New("leave out some columns", "the rows have more than %d fields", text.MostCells)
	}
	need := budget.HeapCost(int64(sample.Width) * heapPerColumn)
	if f.Earlier == nil && f.Memory.Reserve(need) != nil {
		return sample, &budget.Shortfall{What: "a table of " + format.Plural(sample.Width, "column"), Need: need}
	}
	return sample, nil
}

// findPointsHeader sets where the points start and whether their columns are named.
// It returns a name for each column, perhaps empty, and the sampled points.
func (t *table) findPointsHeader(sample text.Sample) (names []string, rows []text.Record) {
	options := t.file.Options
	isHeader := headsNumbers
	if options.Metric == points.Hamming {
		isHeader = headsProfiles
	} else if sniff.ComparesBits(options) {
		isHeader = headsBits
	}
	rows = sample.Rows
	if !options.HeaderIs(false) {
		if titles := countTitles(sample, isHeader); titles > 0 {
			t.start = rows[titles-1].To
			rows = rows[titles:]
		}
	}

	first := rows[0].Fields
	names = make([]string, max(sample.Width, len(first)))
	commented := commentedNames(t.file.Head, sample, rows[0])
	switch {
	case options.HeaderIs(false):
	case isHeader(rows) || options.HeaderIs(true):
		t.schema.Named = true
		t.start = rows[0].To
		t.file.Found.Header = true
		t.file.Found.Options.Header = new(true)
		copy(names[len(names)-len(first):], first)
		return names, rows[1:]
	case commented != nil:
		t.schema.Named = true
		copy(names, commented)
		return names, rows
	case sample.Delimiter == ',' && guess.CountsFromZero(first):
		t.file.Warn(headerAsRow("a point"))
	}
	if len(rows) == len(sample.Rows) { // or else there are titles, which --no-header would take for points
		t.file.Found.Options.Header = new(false)
	}
	return names, rows
}
