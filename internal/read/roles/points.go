package roles

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/pointset"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
)

// PointsBytes is the heap that [ReadPoints] may take for text.
const PointsBytes = text.ChunkBytes + labels.BlockBytes

// ReadPoints chooses the coordinates and the label of a table, adds each of its
// rows to a cloud in order, and counts them.
func ReadPoints(f *format.File, table format.Table, cloud *pointset.Cloud) (rows int64, err error) {
	schema := table.Schema()
	if len(schema.Columns) == 0 {
		return 0, nil
	}
	chosen, err := sniff.ChoosePoints(schema, f.Options)
	if err != nil {
		return 0, err
	}
	f.Found.Chosen = chosen
	asList := chosen.Label == sniff.NoColumn && chosen.Computed == nil && !chosen.Profiles && chosen.Form == sniff.Apart
	projection, err := project(&chosen.Table, format.Selection{Columns: chosen.Selected(), AsList: asList})
	if err == nil && chosen.Profiles {
		err = checkSameLoci(f, schema, chosen)
	}
	if err == nil {
		err = chosen.Review(f)
	}
	if err != nil {
		return 0, err
	}
	projection.selection.Summary = chosen.Describe()
	table.Select(projection.selection)
	f.Found.Label = chosen.OwnName(chosen.Label)
	f.Found.LabelParts = chosen.LabelParts()
	if chosen.LabelGuessed {
		cloud.NamesAreGuessed()
	}

	b := &pointBatch{
		Points: chosen, file: f, cloud: cloud, legacyLabel: f.NewFlag(legacyWarning),
		numbers: &text.Numbers{Codec: weight.Codec{Kind: weight.Float}}, // in a list, a comma is never the decimal mark
	}
	first := chosen.Columns[chosen.Coordinates[0]]
	b.element = *cmp.Or(first.Element, &first.Scalar)
	if chosen.Form == sniff.Apart && !chosen.Profiles {
		b.numbers = text.NewNumbers(f, b.numbers.Codec, schema.Delimiter, first.Sample)
		f.Found.Numbers = b.numbers
	}
	return b.readAll(table, projection.onto(b))
}

// readAll has a table give its rows to a batch that leads to this one.
func (b *pointBatch) readAll(table format.Table, batch format.Batch) (rows int64, err error) {
	const rowsInHead = 1000
	f := b.file
	for err == nil && !f.Truncated {
		if err := context.Cause(f.Context); err != nil {
			return 0, err
		}
		b.added = 0
		err = table.Read(batch)
		rows += int64(b.added)
		f.Truncated = err == nil && f.Options.HeadOnly && rows >= rowsInHead && !f.Whole
	}
	if err != nil && !errors.Is(err, io.EOF) {
		if explainer, ok := table.(format.Explainer); ok {
			err = explainer.Explain(batch, err)
		}
		return 0, err
	}
	if b.keepsPlaces() {
		b.passOverRows()
	}
	b.cloud.SkipRows(f.Bad.Skipped - b.skipped) // otherwise empty rows at the end are just padding
	b.alleles.seen.Review(f)
	if guess.SaysTotal(string(b.lastName)) && !f.Truncated {
		f.Warn(fault.Warning("totals_row", "", "the last row looks like a row of totals, and was read as a point"))
	}
	return rows, nil
}

// pointBatch is the [format.Batch] that makes points.
type pointBatch struct {
	*sniff.Points
	file        *format.File
	cloud       *pointset.Cloud
	alleles     alleleReader
	numbers     *text.Numbers
	legacyLabel *format.Flag
	element     format.Scalar // the type of the coordinates, in a list or not

	added          int
	skipped, empty int64  // how many of the file's bad and empty rows the cloud knows of
	text           []byte // that is lent to the table
	point          []float64
	narrow         []float32     // in place of point, if that is exact
	packed         []byte        // in place of point, for bits
	elements       format.Values // of the last list
	name           []byte        // of the last point, or nil if they have none
	lastName       []byte        // of the last row that was not bad
}

func (b *pointBatch) Lend() []byte {
	if b.text == nil {
		b.text = make([]byte, 0, PointsBytes)
	}
	return b.text
}

func (*pointBatch) Hold([]byte)                             {}
func (*pointBatch) AddVertex([]byte) bool                   { return true }
func (*pointBatch) AddIntegers(func([]graph.Edge) int) bool { return false }

func (b *pointBatch) Add(rows *format.Rows, from int) (next int, problem *fault.Input) {
	if b.file.Vectors.Length == 0 && b.Form != sniff.Apart && b.Form != sniff.Integers {
		b.file.Vectors.Length = b.usualLength(rows, from)
	}
	for row := from; row < rows.Count; row++ {
		// The batch has no end, but says that it is full so that a job can be stopped.
		if b.added == graph.MaxBatch && b.text == nil {
			return row, nil
		}
		b.passOverRows()
		columns := rows.Columns
		if b.Label != sniff.NoColumn {
			if problem := b.readName(&columns[len(b.Coordinates)], row); problem != nil {
				return row, problem
			}
			columns = columns[:len(b.Coordinates)]
		}
		if problem := b.addPoint(columns, row); problem != nil {
			if b.keepsPlaces() && b.Label != sniff.NoColumn {
				b.cloud.KeepAsVertex(b.name)
			}
			return row, problem
		}
		b.added++
		b.lastName = append(b.lastName[:0], b.name...)
	}
	return rows.Count, nil
}

// passOverRows tells the cloud of the rows since the last point, so that a point's number is that of its row.
func (b *pointBatch) passOverRows() {
	f := b.file
	if b.empty == 0 && f.Bad.Empty > 0 && b.Label == sniff.NoColumn {
		f.Warn(fault.Warning("empty_row", "remove it to number the points without gaps, or name them with --label-column",
			"a row is empty, so it is no point, but it was counted when the rows were numbered"))
	}
	for range f.Bad.Skipped - b.skipped + f.Bad.Empty - b.empty {
		if b.keepsPlaces() {
			b.cloud.KeepAsVertex(nil)
		}
		b.cloud.SkipRows(1)
	}
	b.skipped = f.Bad.Skipped
	b.empty = f.Bad.Empty
}

// keepsPlaces reports whether a row that is no point is still a vertex, as it is for hdbscan, which calls it noise.
func (b *pointBatch) keepsPlaces() bool { return b.file.Options.Distances && b.file.Options.SkipBad }

func (b *pointBatch) addPoint(columns []format.Values, row int) *fault.Input {
	if b.Profiles {
		b.preview(func(i int) []byte { return weightAsWord(&columns[i], row) }, len(columns))
		return b.cloud.AddProfile(b.alleles.read(columns, row), b.name)
	}
	if b.Bits {
		return b.addBits(columns, row)
	}
	if columns[0].Kind == format.List && b.element.FitsFloat32() && !b.file.Options.HeadOnly {
		return b.addNarrow(&columns[0], row)
	}
	if problem := b.readPoint(columns, row); problem != nil {
		return problem
	}
	b.preview(func(i int) []byte { return weight.AppendFloat(nil, b.point[i]) }, len(b.point))
	b.point = slices.Grow(b.point, 1) // a metric may add a coordinate
	return b.cloud.Add(b.point, b.name)
}

// readPoint sets b.point to a row's numbers, whether they are in a list or each in a column.
func (b *pointBatch) readPoint(columns []format.Values, row int) *fault.Input {
	b.point = b.point[:0]
	if b.Form == sniff.List || columns[0].Kind == format.List {
		return b.readList(&columns[0], row)
	}
	for i := range columns {
		if problem := b.appendCoordinate(&columns[i], row); problem != nil {
			return problem
		}
	}
	return nil
}

func (b *pointBatch) appendCoordinate(column *format.Values, row int) *fault.Input {
	x, problem := b.coordinate(column, row)
	if problem != nil {
		return badCoordinate(problem, weightAsWord(column, row))
	}
	b.point = append(b.point, x)
	return nil
}

// preview notes a row of so many values, if it is among the first.
func (b *pointBatch) preview(value func(i int) []byte, count int) {
	if !b.file.Options.HeadOnly || len(b.file.Found.FirstRows) == format.PreviewRows {
		return
	}
	values := []string{string(b.name)}
	if b.name == nil {
		values[0] = strconv.FormatInt(b.cloud.NextRow(), 10)
	}
	for i := range count {
		values = append(values, string(value(i)))
	}
	b.file.Found.FirstRows = append(b.file.Found.FirstRows, values)
}

// badCoordinate rewords the problem of a number, which speaks of a weight.
func badCoordinate(problem *fault.Input, value []byte) *fault.Input {
	if problem == format.ErrMixedMarks {
		return problem
	}
	reworded := fault.Diagnose(problem)
	reworded.Cause = "coordinate " + fault.Quote(value) + " is not a number"
	if len(value) == 0 {
		reworded.Cause = "the coordinate is empty"
	}
	return reworded.Err()
}

func (b *pointBatch) coordinate(column *format.Values, row int) (float64, *fault.Input) {
	if column.Kind == format.Float && !column.IsNull(row) {
		return math.Float64frombits(column.Numbers[row]), nil
	}
	key, problem := keyOf(column, row, b.numbers)
	return b.numbers.Codec.Float(key), problem
}

func (b *pointBatch) readName(column *format.Values, row int) (problem *fault.Input) {
	var name []byte
	if !column.IsNull(row) {
		name, problem = formatLabel(column, row, nil)
	}
	if b.name == nil {
		b.name = []byte{} // since nil means that points have no labels
	}
	if b.file.MayBeLegacy && !utf8.Valid(name) {
		b.legacyLabel.RaiseIf(true)
		b.name = source.AppendWindows1252(b.name[:0], name)
	} else {
		b.name = append(b.name[:0], name...)
	}
	return problem
}
