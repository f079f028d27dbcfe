package extsort

import (
	"context"
	"errors"
	"io"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill/blocks"
	"github.com/mstx/mstx/storage"
)

// WriteRun makes a run of the batches that produce gives to its sink.
func WriteRun(store *storage.Store, produce func(graph.Sink) error) (storage.Run, error) {
	writer, err := store.Create()
	if err != nil {
		return storage.Run{}, err
	}
	if err := produce(writer.WriteEdges); err != nil {
		return storage.Run{}, err
	}
	return writer.Finish()
}

// ReadRuns gives the edges of runs to sink as they were written, on one thread.
func ReadRuns(ctx context.Context, ws *Workspace, runs []storage.Run, sink graph.Sink) error {
	buffer, err := budget.Make[graph.Edge](ws.Memory, storage.BlockEdges)
	if err != nil {
		return err
	}
	defer buffer.Free()
	unread := blocks.Of(ws.Store, runs)
	for {
		block, err := unread.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = context.Cause(ctx)
		}
		if err == nil {
			err = block.Decode(buffer.Items)
		}
		if err == nil {
			err = sink(buffer.Items[:block.Len()])
		}
		if err != nil {
			return unlessEnough(err)
		}
	}
}

// Spool is a sink that starts a run when it is first given an edge.
type Spool struct {
	store  *storage.Store
	writer *storage.Writer
}

// NewSpool returns a spool that has not touched the disk.
func NewSpool(store *storage.Store) *Spool { return &Spool{store: store} }

// Write appends edges.
func (s *Spool) Write(edges []graph.Edge) error {
	if len(edges) == 0 {
		return nil
	}
	if s.writer == nil {
		writer, err := s.store.Create()
		if err != nil {
			return err
		}
		s.writer = writer
	}
	return s.writer.WriteEdges(edges)
}

// Finish returns the run, or none if it would be empty. Later edges start a new run.
func (s *Spool) Finish() ([]storage.Run, error) {
	if s.writer == nil {
		return nil, nil
	}
	run, err := s.writer.Finish()
	s.writer = nil
	return []storage.Run{run}, err
}

// Items is the total length of runs.
func Items(runs []storage.Run) (items int64) {
	for _, run := range runs {
		items += run.Items
	}
	return items
}
