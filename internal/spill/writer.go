package spill

import (
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/storage"
)

// Writer appends items to a run, a block at a time. It makes no run until it has an item.
type Writer[T any] struct {
	store   *storage.Store
	run     *storage.Writer
	memory  *budget.Array[T]
	pending []T // whose capacity is a block
}

// NewWriter returns a writer that holds one block of the workspace's memory until Free is called.
func NewWriter[T any](ws *extsort.Workspace) (*Writer[T], error) {
	memory, err := budget.Make[T](ws.Memory, blockItems[T]())
	if err != nil {
		return nil, err
	}
	return &Writer[T]{store: ws.Store, memory: memory, pending: memory.Items[:0]}, nil
}

// Add appends an item.
func (w *Writer[T]) Add(item T) error {
	w.pending = append(w.pending, item)
	if len(w.pending) < cap(w.pending) {
		return nil
	}
	return w.flush()
}

// Write appends some items. A writer of bytes is thus an [io.Writer].
func (w *Writer[T]) Write(items []T) (int, error) {
	for rest := items; len(rest) > 0; {
		fitting := min(len(rest), cap(w.pending)-len(w.pending))
		w.pending = append(w.pending, rest[:fitting]...)
		rest = rest[fitting:]
		if len(w.pending) < cap(w.pending) {
			break
		}
		if err := w.flush(); err != nil {
			return 0, err
		}
	}
	return len(items), nil
}

func (w *Writer[T]) flush() error {
	block := w.pending
	w.pending = block[:0]
	return w.writeBlock(block)
}

func (w *Writer[T]) writeBlock(block []T) (err error) {
	if len(block) == 0 {
		return nil
	}
	if w.run == nil {
		w.run, err = w.store.Create()
		if err != nil {
			return err
		}
	}
	if isEdgeShaped[T]() {
		return w.run.WriteEdges(View[graph.Edge](block))
	}
	_, err = w.run.Write(budget.AsBytes(block))
	return err
}

// Finish returns the run, or none if it would be empty. Later items start another.
func (w *Writer[T]) Finish() ([]storage.Run, error) {
	if err := w.flush(); err != nil || w.run == nil {
		return nil, err
	}
	run, err := w.run.Finish()
	w.run = nil
	return []storage.Run{run}, err
}

// Free returns the memory.
func (w *Writer[T]) Free() { w.memory.Free() }

// Save writes a slice as one run, with no buffer from the ledger. It returns no run for an empty slice.
func Save[T any](store *storage.Store, items []T) ([]storage.Run, error) {
	w := &Writer[T]{store: store}
	for block := range slices.Chunk(items, blockItems[T]()) {
		if err := w.writeBlock(block); err != nil {
			return nil, err
		}
	}
	return w.Finish()
}

// Partitioner is a writer for each of several partitions.
type Partitioner[T any] []Writer[T]

// NewPartitioner takes a block for each partition. They are freed when the workspace's ledger is closed.
func NewPartitioner[T any](ws *extsort.Workspace, partitions int) (Partitioner[T], error) {
	memory, err := budget.Slice[T](ws.Memory, partitions*blockItems[T]())
	var p Partitioner[T]
	for block := range slices.Chunk(memory, blockItems[T]()) {
		p = append(p, Writer[T]{store: ws.Store, pending: block[:0]})
	}
	return p, err
}

// Finish returns the runs of each partition.
func (p Partitioner[T]) Finish() (runs [][]storage.Run, err error) {
	runs = make([][]storage.Run, len(p))
	for i := 0; i < len(p) && err == nil; i++ {
		runs[i], err = p[i].Finish()
	}
	return runs, err
}
