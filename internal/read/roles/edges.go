// Package roles turns the rows of a table into edges or points, once package sniff has
// said what its columns mean. It does so in one way for every format.
package roles

import (
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
)

// Edges turns the rows of one table into edges.
type Edges struct {
	table          format.Table
	schema         format.Schema
	projection     *projection
	spaces         *spaceWatch // nil unless the ends may be from several sets of ids
	codec          weight.Codec
	weights        *text.Numbers // nil if the table has none
	tests          []test
	hasBuilt       bool // whether any of those are of --built
	noEdge         *text.NoEdge
	suspect        *suspectLabels
	watchesNumbers bool         // whether --missing names any labels, which may be numbers
	legacyLabel    *format.Flag // nil unless the table is text of no known encoding
	batches        sync.Pool    // of *edgeBatch
	rowBatches     sync.Pool    // of *rowBatch, on the second pass of --keep
}

// ForEdges chooses the ends and the weight of a table, and selects them.
func ForEdges(f *format.File, table format.Table) (*Edges, error) { return forEdges(f, table, nil) }

// forEdges selects the kept columns after those that make edges.
func forEdges(f *format.File, table format.Table, kept []int) (*Edges, error) {
	schema := table.Schema()
	chosen, err := sniff.ChooseEdges(schema, f.Options)
	if err == nil {
		f.Found.Chosen = chosen
	}
	if err := chosen.Review(f, err); err != nil {
		return nil, err
	}

	e := &Edges{table: table, schema: schema, codec: f.Options.Weights}
	e.batches.New = func() any { return &edgeBatch{Edges: e} }
	e.suspect = newSuspectLabels(f, schema)
	e.watchesNumbers = len(f.Options.Missing) > 0
	if f.MayBeLegacy {
		e.legacyLabel = f.NewFlag(legacyWarning)
	}
	selection := format.Selection{Columns: chosen.Selected(), Summary: chosen.Describe()}
	selection.Weighted = len(selection.Columns) > weightColumn
	if selection.Weighted {
		e.weights = &text.Numbers{Codec: e.codec}
		if !schema.Fixed {
			e.weights = text.NewNumbers(f, e.codec, schema.Delimiter, schema.Columns[chosen.W].Sample)
			f.Found.Numbers = e.weights
		}
		selection.PlainWeights = e.weights.Plain()
	}
	selection.Columns, err = e.prepareFilters(f, selection.Columns)
	if err != nil {
		return nil, err
	}
	if chosen.Spaces != nil {
		e.spaces = &spaceWatch{positions: [2]int{len(selection.Columns), len(selection.Columns) + 1}, shared: chosen.SharedID}
	}
	selection.Columns = slices.Concat(selection.Columns, chosen.Spaces, kept)
	selection.Kept = len(kept)
	e.projection, err = project(&chosen.Table, selection)
	if err != nil {
		return nil, err
	}
	table.Select(e.projection.selection)
	f.Found.Ends = [2]string{chosen.OwnName(chosen.U), chosen.OwnName(chosen.V)}
	f.Found.Weight = chosen.OwnName(chosen.W)
	f.Found.LabelParts = chosen.LabelParts()
	f.Found.Unweighted = f.Found.Unweighted || chosen.W == sniff.NoColumn && !f.Input.IsVertexList
	return e, nil
}

// prepareFilters sets up --where, --built and --no-edge, and returns selected with the columns that they need.
func (e *Edges) prepareFilters(f *format.File, selected []int) (_ []int, err error) {
	if e.schema.IsBlank() || f.Input.IsVertexList {
		return selected, nil
	}
	e.noEdge = text.NewNoEdge(f.Options)
	if e.weights != nil {
		e.noEdge.Meet(e.schema.Columns[selected[weightColumn]].Scalar, e.codec)
	}
	if e.noEdge != nil && e.weights == nil && !f.Options.PairsOnly {
		f.Warn(fault.Warning("unused_flag", "pass --columns U,V,W to name them", "it was read without weights, so --no-edge dropped nothing"))
	}
	e.tests, selected, err = chooseTests(e.schema, f.Options, selected)
	e.hasBuilt = len(f.Options.Built) > 0
	for i := range e.tests {
		column := e.schema.Columns[selected[e.tests[i].position]]
		e.tests[i].numbers = text.NewNumbers(f, floats, e.schema.Delimiter, column.Sample)
	}
	return selected, err
}

func (e *Edges) dropsRows() bool { return e.tests != nil || e.noEdge != nil }

// Read fills b with the table's next rows. It counts those that are edges, and
// those that --where or --no-edge drops. A vertex that is given by itself becomes
// a loop, and is in neither count. Several workers may call Read at once.
func (e *Edges) Read(b *labels.Batch) (edges, dropped int, err error) {
	batch := e.batches.Get().(*edgeBatch)
	defer e.batches.Put(batch)
	batch.reset(b)
	if err := e.table.Read(e.projection.onto(batch)); err != nil {
		return 0, 0, err
	}
	if e.legacyLabel != nil {
		e.transcode(b)
	}
	return len(b.Edges) - batch.vertices - b.NonEdges(), b.NonEdges() + batch.blanks, nil
}

const encodingFix = "--encoding names another, or raw"

var legacyWarning = fault.Warning("not_utf8", encodingFix, "some labels are not UTF-8 and were read as Windows-1252")

// transcode reads as Windows-1252 each label that is not UTF-8. Judging labels
// one by one keeps the answer independent of the order of rows.
func (e *Edges) transcode(b *labels.Batch) {
	if b.Numeric() || utf8.Valid(b.Text) {
		return
	}
	b.Rewrite(func(text, label []byte) []byte {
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
	return explainer.Explain(e.projection.onto(batch), err)
}
