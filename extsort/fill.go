package extsort

import (
	"context"
	"errors"
	"io"
	"sync/atomic"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/invariants"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// filter removes some edges from a batch, in place. It is called concurrently.
type filter = func(batch []graph.Edge) []graph.Edge

// FormRuns reads the rest of a source, spilling whenever the buffer is full and
// leaving the last edges in it.
//
// Each batch passes through filter, which returns the edges to keep and is called
// from several threads at once. Before each spill, order is called to rank the
// vertices read so far. Neither may be nil.
func (s *Sorter) FormRuns(ctx context.Context, source graph.Source, filter filter, order func() graph.Order) (err error) {
	for err == nil {
		err = s.spillOrFill(ctx, source, filter, order)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// spillOrFill is one step of FormRuns. It returns io.EOF once the source has ended.
func (s *Sorter) spillOrFill(ctx context.Context, source graph.Source, filter filter, order func() graph.Order) error {
	// Leave the source room to double a table of one bit a vertex.
	_, span := source.Vertices()
	limit := s.Capacity(min(int64(span/8), s.Reclaimable()/3))
	switch {
	case limit < 1 && s.held == 0:
		return budget.ErrFull
	case s.held >= limit && s.ws.Threads > 1 && !s.ws.Checkpoint.Due():
		return s.spillWhileReading(ctx, source, limit, filter, order())
	case s.held >= limit:
		if err := s.Spill(order()); err != nil {
			return err
		}
		return s.ws.Checkpoint.Offer()
	case len(s.Runs) == 0:
		limit = min(limit, s.NextStep())
	}
	if err := s.Resize(limit); err != nil {
		return err
	}
	if err := s.Fill(ctx, source, limit, filter, nil); err != nil {
		return err
	}
	if s.ws.Checkpoint.Overdue() {
		return s.ws.Checkpoint.Take()
	}
	return nil
}

// spillWhileReading is [Sorter.Spill], but reads on while the run is written, since only
// one thread at a time can append to it. limit is what the buffer may hold from now on.
func (s *Sorter) spillWhileReading(ctx context.Context, source graph.Source, limit int, filter filter, order graph.Order) error {
	sorted := s.takeAsVertices(order)
	// The spare is in use, so any memory that the source is owed comes out of the buffer alone.
	allowed := 2*(limit+s.slack()) - len(s.spare.Items)
	if err := s.buffer.Resize(min(max(allowed, 0), len(s.buffer.Items))); err != nil {
		return err
	}
	var writeErr error
	err := s.Fill(ctx, source, limit, filter, func() { writeErr = s.addRun(sorted) })
	if writeErr != nil {
		return writeErr
	}
	return err
}

// NextStep is the most edges to ask of Fill next. The buffer grows by steps, so
// that a source's own tables can grow beside it.
//
// Deprecated: Only mstx itself needs this. [Sorter.FormRuns] grows the buffer by itself.
func (s *Sorter) NextStep() int { return max(max(1<<17, s.slack()), max(4, s.ws.Threads/2)*s.held) }

// Fill reads from source on all threads until the buffer holds limit edges or a
// few more, and returns io.EOF if the source ended first. It also stops early
// when a checkpoint is overdue. Only the edges that filter returns are kept.
//
// If aside is not nil, one thread runs that instead, to work on what
// [Sorter.Take] returned, and the others stop when it is done. Limit and the
// edges to be put back must then together be no more than those taken.
//
// Deprecated: Only mstx itself needs this. Read a source with [Sorter.FormRuns].
func (s *Sorter) Fill(ctx context.Context, source graph.Source, limit int, filter filter, aside func()) (err error) {
	defer fault.Recover(&err)
	limit, err = s.makeRoom(limit, aside != nil)
	if err != nil {
		return err
	}
	var held, ended atomic.Int64
	var stop atomic.Bool
	held.Store(int64(s.held))
	err = parallel.Repeat(s.ws.Threads, func(worker int) (more bool, err error) {
		if worker == 0 && aside != nil {
			aside()
			stop.Store(true)
		}
		if held.Load() >= int64(limit) || stop.Load() {
			return false, nil
		}
		batch, err := nextBatch(ctx, source, worker)
		if errors.Is(err, io.EOF) {
			ended.Add(1)
			return false, nil
		}
		if err != nil {
			return false, err
		}
		appendShared(s.buffer.Items, &held, filter(batch))
		if s.ws.Checkpoint.Overdue() {
			stop.Store(true)
		}
		return true, nil
	})
	s.held = int(held.Load())
	if err == nil && ended.Load() == int64(s.ws.Threads) {
		return io.EOF
	}
	return err
}

// makeRoom grows the buffer for limit edges, and returns the number of edges at
// which Fill must stop so that the readers cannot overflow it. besideTaken says
// that the edges from Take are still in use.
func (s *Sorter) makeRoom(limit int, besideTaken bool) (int, error) {
	if besideTaken {
		// The buffer cannot grow now. Any room that it lacks for all that was taken
		// comes out of the new edges, which must later fit beside those put back.
		lacking := max(s.taken-s.room(), 0)
		return min(limit-lacking, s.room()), nil
	}
	if limit > s.room() {
		return limit, s.Resize(limit)
	}
	return limit, nil
}

// room is the most edges that the buffer may hold when the readers are told to
// stop, since each may still add the batch that it has in hand.
func (s *Sorter) room() int {
	return min(len(s.buffer.Items), len(s.spare.Items)) - s.slack()
}

// appendShared adds a batch to a buffer that several threads are filling.
func appendShared(buffer []graph.Edge, used *atomic.Int64, batch []graph.Edge) {
	end := used.Add(int64(len(batch)))
	invariants.Check(end <= int64(len(buffer)), "the sort buffer has room for every batch in hand")
	copy(buffer[end-int64(len(batch)):end], batch)
}
