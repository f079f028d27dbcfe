package extsort

import (
	"context"
	"errors"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
)

// Stream delivers edges to a sink, in order, as ranks. The sink may change
// them, and may return [ErrEnough].
type Stream func(ctx context.Context, sink graph.Sink) error

// ErrEnough is what a sink returns to end a [Stream] early and successfully.
var ErrEnough = errors.New("the sink has had enough")

// Finish ends the input and returns all the edges as a stream. It spills, if it
// must, so that keep bytes are free for the caller to take first. A stream that
// comes from disk needs [MergeBytes] more, and takes more if that is free.
func (s *Sorter) Finish(order graph.Order, keep int64) (stream Stream, edges int64, err error) {
	edges = int64(s.held) + Items(s.Runs)
	if !s.Fits(keep) {
		err := s.Spill(order)
		s.Close()
		return func(ctx context.Context, sink graph.Sink) error {
			return Merge(ctx, s.ws, &s.Runs, order, sink)
		}, edges, err
	}
	sorted := s.Take(order)
	s.buffer.Free()
	return func(ctx context.Context, sink graph.Sink) error {
		for len(sorted) > 0 {
			// A sink that works on all threads has more to lose from each pause, the more there are.
			n := min(len(sorted), s.ws.Threads*s.ws.Threads*graph.MaxBatch)
			if err := context.Cause(ctx); err != nil {
				return err
			}
			if err := sink(sorted[:n]); err != nil {
				return unlessEnough(err)
			}
			sorted = sorted[n:]
		}
		return nil
	}, edges, s.spare.Resize(len(sorted))
}

// Fits reports whether [Sorter.Finish] could leave keep bytes free without the disk.
//
// Deprecated: Only mstx itself needs this. After [Sorter.Finish], Runs is empty unless the disk was used.
func (s *Sorter) Fits(keep int64) bool {
	left := s.Reclaimable() - int64(s.held)*edgeBytes
	return len(s.Runs) == 0 && left >= keep+64*budget.KiB
}

// unlessEnough returns err, or nil if that is only a sink's request to stop.
func unlessEnough(err error) error {
	if errors.Is(err, ErrEnough) {
		return nil
	}
	return err
}
