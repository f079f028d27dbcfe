// Package matrix reads a distance matrix, as delimited text or PHYLIP. It may be a
// square or either triangle, with or without names. Its head decides which, and then
// each cell off the diagonal is an edge.
package matrix

import (
	"slices"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/read/text"
)

// Format is read when --format asks for it, when a file is named like PHYLIP, or
// when its head proves it.
var Format = format.Format{Name: "matrix", Recognise: recognise, Open: open, Memory: memory}

// A matrix takes memory for one row and for its names.
const (
	heapBytes    = 10 * budget.MiB
	roomForNames = 2 * budget.MiB
)

func namedPHYLIP(f *format.File) bool { return f.Extension() == ".phy" || f.Extension() == ".phylip" }

// announced reports whether a file is known for a matrix before it is read.
func announced(f *format.File) bool {
	return f.Options.Format == "matrix" || f.Options.Format != "points" && namedPHYLIP(f)
}

// recognise also takes a file that is only likely to be a matrix, so that open can refuse it.
func recognise(f *format.File) bool {
	if namedPHYLIP(f) {
		return true
	}
	if f.Options.Columns != nil {
		return false
	}
	_, found := survey(f)
	if found == possible {
		f.Warn(fault.Diagnostic{
			Kind: "matrix_as_edges", Flags: []string{"--format", "matrix"},
			Cause: "it was read as an edge list, but is shaped like a distance matrix", Fix: "pass --format matrix or --format edges",
		})
	}
	return found >= likely
}

func memory(f *format.File) (int64, error) {
	if !announced(f) || !f.Input.HasBytes() {
		return 0, nil
	}
	return budget.HeapCost(heapBytes), nil
}

// reserve finds the memory for a matrix that was recognised after the budget was divided.
// A lone input is opened before anything else has drawn on the ledger, so it can take it from there.
func reserve(f *format.File, size int) error {
	const (
		smallBytes   = 256 << 10       // a file of this size takes no more than an edge list's sample does
		columnBytes  = 256             // for its name, its field and its cells in the first rows
		workingBytes = 10 * budget.MiB // that the job needs for itself
	)
	if f.Whole && len(f.Head) <= smallBytes {
		return nil
	}
	need := int64(heapBytes)
	if size > 0 {
		need = min(need, 2*text.ChunkBytes+roomForNames+columnBytes*int64(size))
	}
	need = budget.HeapCost(need)
	if !f.Alone || f.Memory == nil || f.Memory.Limit() < need+workingBytes || f.Memory.Reserve(need) != nil {
		return fault.New("pass --format matrix", "this is a large distance matrix, and no memory was set aside for reading one")
	}
	return nil
}

func open(f *format.File) (format.Table, error) {
	p, err := choosePlan(f)
	if err != nil {
		return nil, err
	}
	if err := p.checkColumns(text.NewNoEdge(f.Options)); err != nil {
		return nil, err
	}
	p.preferRowNames()
	if err := p.checkDiagonal(f); err != nil {
		return nil, err
	}
	f.Describe("%s distance matrix, %s", shapeNames[p.shape], p.Describe())
	m := &parser{
		plan:     p,
		file:     f,
		numbers:  text.NewNumbers(f, f.Options.Weights, p.Delimiter, slices.Concat(p.cells()...)),
		noEdge:   text.NewNoEdge(f.Options),
		names:    p.header,
		row:      -1,
		evidence: sniff.NewCells(f.Options),
	}
	f.Found.Numbers = m.numbers
	f.Found.Header = p.header != nil || p.mangled != nil
	f.Found.Options.Format = "matrix"
	p.Settle(f)
	if f.Found.Header || !p.opened && !p.rowNames && p.start == 0 {
		f.Found.Options.Header = new(f.Found.Header)
	}
	p.rows = nil // they have served, and may be large
	return format.Sequential(f, format.EdgeSchema(true), nil, m.read), nil
}

func choosePlan(f *format.File) (*plan, error) {
	p, found := survey(f)
	switch {
	case announced(f) && p == nil:
		return assumePlan(f)
	case announced(f):
		return p, nil
	case found < proven:
		return nil, fault.New("pass --format matrix, or --columns 1,2,3 for an edge list", "this looks like a distance matrix")
	}
	return p, reserve(f, p.size)
}
