package roles

import (
	"sync"
	"unicode/utf8"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
)

// Edges turns the rows of one table into edges.
type Edges struct {
	table         format.Table
	schema        format.Schema
	codec         weight.Codec
	weights       *text.Numbers // nil if the table has none
	tests         []test
	noEdge        *text.NoEdge
	doubtful      *doubtfulLabels
	doubtsNumbers bool         // whether --missing names any labels, which may be numbers
	legacyLabel   *format.Flag // nil unless the table is text of no known encoding
	batches       sync.Pool    // of *edgeBatch
	rowBatches    sync.Pool    // of *rowBatch, on the second pass of --keep
}

// ForEdges chooses the ends and the weight of a table, and selects them.
func ForEdges(f *format.File, table format.Table) (*Edges, error) { return forEdges(f, table, nil) }

// forEdges selects the kept columns after those that make edges.
func forEdges(f *format.File, table format.Table, kept []int) (*Edges, error) {
	schema := table.Schema()
	chosen, err := chooseAndCheck(f, schema)
	if err != nil {
		return nil, err
	}
	if chosen.w == noColumn && f.Options.Columns == nil {
		warnOfEmptyColumns(f, schema)
	}

	e := &Edges{table: table, schema: schema, codec: f.Options.Weights}
	e.batches.New = func() any { return &edgeBatch{Edges: e} }
	e.doubtful = newDoubtfulLabels(f, schema)
	e.doubtsNumbers = len(f.Options.Missing) > 0
	if f.MayBeLegacy {
		e.legacyLabel = f.NewFlag(legacyWarning)
	}
	selection := format.Selection{Columns: chosen.selected(f.Options), Summary: chosen.describe(schema.Columns)}
	if len(selection.Columns) > weightColumn {
		e.weights = &text.Numbers{Codec: e.codec}
		if !schema.Fixed {
			e.weights = text.NewNumbers(f, e.codec, schema.Delimiter, schema.Columns[chosen.w].Sample)
		}
		selection.PlainWeights = e.weights.Plain()
	}
	selection.Columns, err = e.prepareFilters(f, selection.Columns)
	if err != nil {
		return nil, err
	}
	if err := checkReadable(schema.Columns, selection.Columns); err != nil {
		return nil, err
	}
	selection.Columns = append(selection.Columns, kept...)
	selection.Kept = len(kept)
	table.Select(selection)
	f.Used.Ends = [2]string{ownName(schema, chosen.u), ownName(schema, chosen.v)}
	f.Used.Weight = ownName(schema, chosen.w)
	return e, nil
}

// prepareFilters sets up --where and --no-edge, and returns selected with the columns that they need.
func (e *Edges) prepareFilters(f *format.File, selected []int) (_ []int, err error) {
	if hasNoRows(e.schema) || f.Input.IsVertexList {
		return selected, nil
	}
	e.noEdge = text.NewNoEdge(f.Options)
	if e.weights != nil {
		e.noEdge.Meet(e.schema.Columns[selected[weightColumn]].Scalar, e.codec)
	}
	if e.noEdge != nil && e.weights == nil && !f.Options.PairsOnly {
		f.Warn("it was read without weights, so --no-edge dropped nothing; pass --columns U,V,W to name them")
	}
	e.tests, selected, err = chooseTests(e.schema, f.Options.Where, selected)
	for i := range e.tests {
		column := e.schema.Columns[selected[e.tests[i].position]]
		e.tests[i].numbers = text.NewNumbers(f, floats, e.schema.Delimiter, column.Sample)
	}
	return selected, err
}

// hasNoRows reports whether a table is empty, and has not even a header.
func hasNoRows(schema format.Schema) bool {
	return schema.Whole && schema.Sampled == 0 && !schema.Named
}

func (e *Edges) dropsRows() bool { return e.tests != nil || e.noEdge != nil }

// warnOfEmptyColumns keeps weights that start after the sample from being ignored silently.
func warnOfEmptyColumns(f *format.File, schema format.Schema) {
	for _, column := range schema.Columns {
		mayHaveWeights := !schema.Whole || schema.Sampled > 0 && guess.NamesSimilarity(column.Name)
		if column.Empty && column.Name != "" && !guess.NamesIdentifier(column.Name) && mayHaveWeights {
			f.Warn("the column " + fault.Quote(column.Name) + " is empty in the first rows and was ignored; pass --columns if it has weights")
		}
	}
}

// Read fills b with the table's next rows. It counts those that are edges, and
// those that --where or --no-edge drops. A vertex that is given by itself becomes
// a loop, and is in neither count. Several workers may call Read at once.
func (e *Edges) Read(b *labels.Batch) (edges, dropped int, err error) {
	batch := e.batches.Get().(*edgeBatch)
	defer e.batches.Put(batch)
	batch.reset(b)
	if err := e.table.Read(batch); err != nil {
		return 0, 0, err
	}
	if e.legacyLabel != nil {
		e.respell(b)
	}
	return len(b.Edges) - batch.vertices - b.NonEdges(), b.NonEdges() + batch.blanks, nil
}

const legacyWarning = "some labels are not UTF-8 and were read as Windows-1252; --encoding names another, or raw"

// respell reads as Windows-1252 each label that is not UTF-8. Judging labels
// one by one keeps the answer independent of the order of rows.
func (e *Edges) respell(b *labels.Batch) {
	if b.Numeric() || utf8.Valid(b.Text) {
		return
	}
	b.Respell(func(text, label []byte) []byte {
		if utf8.Valid(label) {
			return text
		}
		e.legacyLabel.RaiseIf(true)
		return source.AppendWindows1252(text, label)
	})
}

// Explain improves on the error that stopped the reading, if the table can. It overwrites scratch.
func (e *Edges) Explain(scratch *labels.Batch, err error) error {
	explainer, ok := e.table.(format.Explainer)
	if !ok {
		return err
	}
	batch := &edgeBatch{Edges: e}
	batch.reset(scratch)
	return explainer.Explain(batch, err)
}
