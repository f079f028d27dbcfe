// Package stored reads a store as an input: first its vertices, so that isolated
// ones count, and then its edges or its saved forest.
//
// That turns it into text, so that it can be filtered or joined with any other input.
// A job that wants just the saved forest takes the manifest instead.
package stored

import (
	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/store/manifest"
	"github.com/mstx/mstx/internal/weight"
)

// Format is that of an input that is a store. It has no name, since no option chooses it.
var Format = format.Format{Binary: true, Open: open, Memory: memory}

// leastBytes is the memory in which any store can be read.
const leastBytes = 3*budget.MiB + 5*labels.LongestLine

func memory(f *format.File) (int64, error) {
	if !f.Input.IsStore {
		return 0, nil
	}
	store, m, err := manifest.Open(f.Context, f.Input.Name, f.Options.Wait)
	if err != nil {
		return 0, err
	}
	// The job numbers the labels again, and needs more memory for that than is used here.
	_, labelBytes := m.Labels.Size()
	need := min(leastBytes+int64(labelBytes)+4*m.Vertices, max(f.Options.Usable/4, leastBytes))
	if f.Alone && givesForestAsSaved(f.Options, m) {
		need = 0
	}
	const heapBytes = 3 * budget.MiB
	return need + budget.HeapCost(heapBytes) - heapBytes, store.Close()
}

// givesForestAsSaved is false if the keys differ, or if rows are dropped, since any other edge may then come in.
func givesForestAsSaved(options *format.Options, m *manifest.Manifest) bool {
	return options.ForestOnly && m.Codec().SameKeys(options.Weights) && !options.DropsRows()
}

// Table is an open store.
type Table struct {
	format.Table
	// Manifest names runs that have been lent to the job's scratch store.
	Manifest           *manifest.Manifest
	GivesForestAsSaved bool

	file *format.File
}

func open(f *format.File) (format.Table, error) {
	if f.Options.Format == "points" {
		return nil, fault.New("import the points' forest into it first", "a store cannot be joined with a point set")
	}
	store, m, err := manifest.Open(f.Context, f.Input.Name, f.Options.Wait)
	if err != nil {
		return nil, err
	}
	f.OnClose(store) // before the table, so that the parser has stopped when the store closes
	f.Scratch.Borrow(store, m.Runs()...)
	t := &Table{Manifest: m, GivesForestAsSaved: givesForestAsSaved(f.Options, m), file: f}

	f.Describe("store")
	f.Found.Options.Format = "store"
	f.Declared = m.Declared()
	if m.Max && !f.Options.Weights.Max && !f.Options.AsForest {
		f.Warn(fault.Diagnostic{
			Kind: "other_direction", Flags: []string{"--max"},
			Cause: "the store was made with --max, but its minimum spanning forest was asked for", Fix: "pass --max for the maximum",
		})
	}
	forestOnly := t.GivesForestAsSaved || f.Options.AsForest
	if forestOnly {
		f.Describe("its saved forest")
		f.Omitted = extsort.Items(m.Edges()) - extsort.Items(m.Forest)
	}
	t.Table = format.Sequential(f, format.EdgeSchema(true), nil, func(w *format.Writer) error { return t.read(w, forestOnly) })
	return t, nil
}

func (t *Table) read(w *format.Writer, forestOnly bool) (err error) {
	ctx := t.file.Context
	m := t.Manifest
	ws := extsort.NewWorkspace(max(t.file.SetAside, leastBytes), 1, t.file.Scratch)
	defer ws.Close()
	if err := m.Upgrade(ctx, ws); err != nil {
		return err
	}
	edges := m.Forest
	if !forestOnly {
		edges, err = spill.Renumber(ctx, ws, m.Edges(), int(m.NextNumber), m.RanksOfNumbers(ctx, ws))
		if err != nil {
			return err
		}
	}
	if err := m.Labels.Each(ctx, ws, 0, graph.MaxVertices, func(_ uint32, label []byte) error { return w.Vertex(label) }); err != nil {
		return err
	}
	err = dictionary.DecodeEach(ctx, ws, &m.Labels, edges, func(u, v []byte, stored uint64) error {
		const bytesOnDisk = 8 // roughly, for progress
		t.file.Advance(bytesOnDisk)
		key, problem := t.convert(stored)
		if problem != nil {
			return problem
		}
		return w.Labels(u, v, key, 0)
	})
	if err != nil {
		return err
	}
	return ws.Store.Remove(edges...)
}

// convert turns a stored key into the job's key for the same weight.
func (t *Table) convert(key uint64) (uint64, *fault.Input) {
	stored := t.Manifest.Codec()
	wanted := t.file.Options.Weights
	switch {
	case stored.SameKeys(wanted):
		return key, nil
	case stored.Kind == weight.Int:
		return wanted.FromInt(stored.Int(key))
	}
	return wanted.FromFloat(stored.Float(key))
}
