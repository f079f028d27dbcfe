// Package stored reads a store as an input: first its vertices, so that isolated
// ones count, and then its edges or its saved forest.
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
	"github.com/mstx/mstx/internal/weight/decimal"
	"github.com/mstx/mstx/storage"
)

// Format is that of an input that is a store. It has no name, since no option chooses it.
var Format = format.Format{Binary: true, Open: open, Memory: memory}

const (
	// streamBytes is the memory for reading runs. Labels that are text need room for the longest too.
	streamBytes = 3 * budget.MiB
	// leastForText is the memory in which any number of labels can be looked up on disk.
	leastForText = streamBytes + 5*labels.LongestLine
)

// wholeBytes is the memory that reading a store takes if its labels are all held at once.
func wholeBytes(saved *labels.Saved) int64 {
	if saved.Count == 0 {
		return streamBytes
	}
	return streamBytes + 2*labels.LongestLine + extsort.Items(saved.Words) + labels.UnsortedBytes*int64(saved.Count)
}

func memory(f *format.File) (int64, error) {
	if !f.Input.IsStore {
		return 0, nil
	}
	store, m, err := manifest.Open(f.Input.Name, 1)
	if err != nil {
		return 0, err
	}
	// The job numbers the labels again, and needs more memory for that than is used here.
	need := wholeBytes(&m.Labels)
	if need > max(f.Options.Usable/3, leastForText) {
		need = max(f.Options.Usable/4, leastForText)
	}
	return need + budget.HeapCost(streamBytes) - streamBytes, store.Close()
}

// reader is an open store.
type reader struct {
	file      *format.File
	manifest  *manifest.Manifest
	workspace *extsort.Workspace
	writer    *format.Writer
	sameKeys  bool // whether the stored keys are those that the job would make

	digits [2][16]byte
}

func open(f *format.File) (format.Table, error) {
	if f.Options.Format == "points" {
		return nil, fault.New("import the points' forest into it first", "a store cannot be joined with a point set")
	}
	store, m, err := manifest.Open(f.Input.Name, 2)
	if err != nil {
		return nil, err
	}
	r := &reader{
		file:      f,
		manifest:  m,
		workspace: extsort.NewWorkspace(min(wholeBytes(&m.Labels), max(f.SetAside, leastForText)), 1, store),
		sameKeys:  m.Codec().SameKeys(f.Options.Weights),
	}
	f.OnClose(r) // before the table, so that the parser has stopped when the store closes

	f.Describe("store")
	f.Found.Options.Format = "store"
	f.Declared = m.Declared
	runs := m.Edges
	if m.Max && !f.Options.Weights.Max && !f.Options.AsForest {
		f.Warn(fault.Diagnostic{
			Kind: "other_direction", Flags: []string{"--max"},
			Cause: "the store was made with --max, but its minimum spanning forest was asked for", Fix: "pass --max for the maximum",
		})
	}
	// Dropping an edge of the saved forest may bring in any other.
	if r.sameKeys && f.Options.ForestOnly && !f.Options.DropsRows() || f.Options.AsForest {
		runs = m.Forest
		f.Describe("its saved forest")
		f.Omitted = extsort.Items(m.Edges) - extsort.Items(m.Forest)
	}
	return format.Sequential(f, format.EdgeSchema(true), nil, func(w *format.Writer) error {
		r.writer = w
		switch {
		case m.Labels.Count == 0:
			return r.readNumbers(runs)
		case wholeBytes(&m.Labels) <= r.workspace.Memory.Limit():
			return r.readInMemory(runs)
		}
		return r.readOnDisk(runs)
	}), nil
}

// Close releases the store and the memory of its labels.
func (r *reader) Close() error {
	r.workspace.Close()
	return r.workspace.Store.Close()
}

// addVertices gives every vertex. It also shows to keep the labels that are not their own numbers.
func (r *reader) addVertices(keep func(label []byte) error) error {
	saved := &r.manifest.Labels
	return saved.Each(r.file.Context, r.workspace, func(vertex uint32, label []byte) error {
		if vertex >= saved.Direct {
			if err := keep(label); err != nil {
				return err
			}
		}
		return r.writer.Vertex(label)
	})
}

// readNumbers reads a store whose vertices are all their own labels.
func (r *reader) readNumbers(runs []storage.Run) error {
	if err := r.addVertices(nil); err != nil {
		return err
	}
	return extsort.ReadRuns(r.file.Context, r.workspace, runs, func(edges []graph.Edge) error {
		r.file.Advance(int64(len(edges)) * bytesOnDisk)
		for _, e := range edges {
			key, problem := r.convert(e.W)
			if problem != nil {
				return problem
			}
			if err := r.writer.Numbers(uint64(e.U), uint64(e.V), key); err != nil {
				return err
			}
		}
		return nil
	})
}

// readInMemory reads a store whose labels can be held at once.
func (r *reader) readInMemory(runs []storage.Run) error {
	saved := &r.manifest.Labels
	words, err := labels.NewUnsorted(r.workspace.Memory, saved.Direct, saved.Count, int(extsort.Items(saved.Words)))
	if err != nil {
		return err
	}
	err = r.addVertices(func(label []byte) error {
		words.Add(label)
		return nil
	})
	if err != nil {
		return err
	}
	var scratch labels.Scratch
	return extsort.ReadRuns(r.file.Context, r.workspace, runs, func(edges []graph.Edge) error {
		r.file.Advance(int64(len(edges)) * bytesOnDisk)
		for _, e := range edges {
			found := words.Labels([]uint32{max(e.U, saved.Direct), max(e.V, saved.Direct)}, &scratch)
			if err := r.addEdge(e, found[0], found[1]); err != nil {
				return err
			}
		}
		return nil
	})
}

// readOnDisk reads any store, by looking its labels up in the job's scratch space.
func (r *reader) readOnDisk(runs []storage.Run) error {
	// The store is read while the index has all the rest of the memory.
	memory := r.workspace.Memory
	const blockBytes = storage.BlockEdges * 16
	forEdges, err := memory.Share(blockBytes, blockBytes)
	if err != nil {
		return err
	}
	scratch := r.workspace.Within(memory, 1)
	scratch.Store = r.file.Scratch
	index, err := dictionary.NewIndex(scratch, r.addVertices)
	if err != nil {
		return err
	}

	ends := dictionary.EndsOf(r.file.Context, r.workspace.Within(forEdges, 1), runs, r.manifest.Labels.Direct)
	edges := spill.NewReader[graph.Edge](r.workspace.Store, runs)
	var u []byte
	hasU := false
	err = index.Answer(r.file.Context, scratch, ends, func(label []byte) error {
		hasU = !hasU
		if hasU {
			u = append(u[:0], label...)
			return nil
		}
		e, err := edges.Next()
		if err != nil {
			return err
		}
		r.file.Advance(bytesOnDisk)
		return r.addEdge(e, u, label)
	})
	if err != nil {
		return err
	}
	return index.Drop(scratch.Store)
}

// bytesOnDisk is roughly what an edge takes, for progress.
const bytesOnDisk = 8

// addEdge gives an edge with the labels of its ends. That of an end which is its own label is ignored.
func (r *reader) addEdge(e graph.Edge, u, v []byte) error {
	key, problem := r.convert(e.W)
	if problem != nil {
		return problem
	}
	if e.U < r.manifest.Labels.Direct {
		u = decimal.Append(r.digits[0][:0], uint64(e.U))
	}
	if e.V < r.manifest.Labels.Direct {
		v = decimal.Append(r.digits[1][:0], uint64(e.V))
	}
	return r.writer.Labels(u, v, key, 0)
}

// convert turns a stored key into the job's key for the same weight.
func (r *reader) convert(key uint64) (uint64, *fault.Input) {
	if r.sameKeys {
		return key, nil
	}
	stored := r.manifest.Codec()
	if stored.Kind == weight.Int {
		return r.file.Options.Weights.FromInt(stored.Int(key))
	}
	return r.file.Options.Weights.FromFloat(stored.Float(key))
}
