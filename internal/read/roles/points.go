package roles

import (
	"context"
	"errors"
	"io"
	"math"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/pointset"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
)

// PointsBytes is the heap that [ReadPoints] may take for text.
const PointsBytes = text.ChunkBytes + labels.BlockBytes

var totalsName = regexp.MustCompile(`^(?i)((grand |sub)?totals?|sum|summe|gesamt|mean|average)( ?\(.*\))?:?$`)

// ReadPoints chooses the coordinates and the label of a table, adds each of its
// rows to a cloud in order, and counts them.
func ReadPoints(f *format.File, table format.Table, cloud *pointset.Cloud) (rows int64, err error) {
	schema := table.Schema()
	if len(schema.Columns) == 0 {
		return 0, nil
	}
	chosen, err := choosePoints(schema, f.Options)
	if err != nil {
		return 0, err
	}
	if !chosen.profiles {
		foreseeBadRows(f, schema, nil, chosen.coordinates)
	}
	selection := format.Selection{Columns: chosen.selected(), Summary: chosen.describe()}
	if err := checkReadable(schema.Columns, selection.Columns); err != nil {
		return 0, err
	}
	if chosen.profiles {
		if err := checkSameLoci(f, schema, chosen); err != nil {
			return 0, err
		}
	}
	table.Select(selection)
	f.Used.Label = ownName(schema, chosen.label)
	for _, warning := range chosen.warnings {
		f.Warn(warning)
	}
	if chosen.labelGuessed {
		cloud.NamesAreGuessed()
	}

	sample := schema.Columns[chosen.coordinates[0]].Sample
	b := &pointBatch{
		pointChoice: chosen, file: f, cloud: cloud, alleles: alleleReader{file: f}, legacyLabel: f.NewFlag(legacyWarning),
		numbers: text.NewNumbers(f, weight.Codec{Kind: weight.Float}, schema.Delimiter, sample),
		point:   make([]float64, 0, len(chosen.coordinates)+1), // a metric may add a coordinate
	}
	for err == nil {
		if err := context.Cause(f.Context); err != nil {
			return 0, err
		}
		b.added = 0
		err = table.Read(b)
		rows += int64(b.added)
	}
	if explainer, ok := table.(format.Explainer); ok && !errors.Is(err, io.EOF) {
		return 0, explainer.Explain(b, err)
	}
	if !errors.Is(err, io.EOF) {
		return 0, err
	}
	b.alleles.warn()
	if totalsName.Match(b.lastName) {
		f.Warn("the last row looks like a row of totals, and was read as a point")
	}
	return rows, nil
}

// pointBatch is the [format.Batch] that makes points.
type pointBatch struct {
	pointChoice
	file        *format.File
	cloud       *pointset.Cloud
	alleles     alleleReader
	numbers     *text.Numbers
	legacyLabel *format.Flag

	added    int
	text     []byte // that is lent to the table
	point    []float64
	name     []byte // of the last point, or nil if they have none
	lastName []byte // of the last row that was not bad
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
	for row := from; row < rows.Count; row++ {
		// The batch has no end, but says that it is full so that a job can be stopped.
		if b.added == graph.MaxBatch && b.text == nil {
			return row, nil
		}
		if problem := b.addRow(rows, row); problem != nil {
			return row, problem
		}
		b.added++
		b.lastName = append(b.lastName[:0], b.name...)
	}
	return rows.Count, nil
}

func (b *pointBatch) addRow(rows *format.Rows, row int) *fault.Input {
	if b.label != noColumn {
		if problem := b.readName(&rows.Columns[len(b.coordinates)], row); problem != nil {
			return problem
		}
	}
	if b.profiles {
		return b.cloud.AddProfile(b.alleles.read(rows.Columns[:len(b.coordinates)], row), b.name)
	}
	b.point = b.point[:0]
	for i := range b.coordinates {
		x, problem := b.coordinate(&rows.Columns[i], row)
		if problem != nil {
			return fault.New(problem.Fix, "%s", strings.Replace(problem.Cause, "weight", "coordinate", 1))
		}
		b.point = append(b.point, x)
	}
	return b.cloud.Add(b.point, b.name)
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
		name, problem = spell(column, row, nil)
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
