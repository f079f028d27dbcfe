// Package kruskal finds minimum spanning forests by Kruskal's algorithm (1956),
// over edges that need not fit in memory.
//
// Each solver reads its source once and gives the forest to a sink in order,
// with vertices as ranks under the source's final [graph.Order].
package kruskal

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/storage"
)

// Solve sorts every edge, on disk if need be, and scans them in order. If even
// the vertices do not fit, it contracts them a window at a time.
func Solve(ctx context.Context, ws *extsort.Workspace, source graph.Source, forest graph.Sink) (err error) {
	defer fault.Recover(&err)
	s := newSolver(ws, source)
	defer s.close()
	if err := s.resume(ctx); err != nil {
		return err
	}
	if err := s.formRuns(ctx); err != nil {
		return err
	}
	return s.finish(ctx, forest)
}

// solver is the state that [Solve], [Sieve] and [Auto] share, which lets one take
// over from another.
type solver struct {
	ws     *extsort.Workspace
	source graph.Source
	sorter *extsort.Sorter
	filter *filter
	swept  *sweepState // nil unless vertices are being contracted

	heldCopy []storage.Run // the sorter's buffer as the last checkpoint saved it
}

func newSolver(ws *extsort.Workspace, source graph.Source) *solver {
	return &solver{ws: ws, source: source, sorter: extsort.NewSorter(ws), filter: newFilter(ws.Memory)}
}

func (s *solver) close() {
	s.ws.Checkpoint.Track(checkpointPart, nil)
	s.sorter.Close()
	s.filter.free()
}

// order ranks the vertices read so far, and keeps the filter in step.
func (s *solver) order() graph.Order {
	order := s.source.Order(s.sorter.Spare())
	s.filter.rerank(order)
	return order
}

// fill reads until the buffer holds limit edges, and reports whether the source ended.
func (s *solver) fill(ctx context.Context, limit int) (ended bool, err error) {
	err = s.sorter.Fill(ctx, s.source, limit, s.filter.admit, nil)
	if errors.Is(err, io.EOF) {
		return true, nil
	}
	if err == nil && s.ws.Checkpoint.Overdue() {
		err = s.ws.Checkpoint.Take()
	}
	return false, err
}

func (s *solver) formRuns(ctx context.Context) error {
	return s.sorter.FormRuns(ctx, s.source, s.filter.admit, s.order)
}

// finish delivers the forest of the edges that the sorter has, and removes its runs.
func (s *solver) finish(ctx context.Context, forest graph.Sink) error {
	if err := s.scan(ctx, forest); err != nil {
		return err
	}
	return s.ws.Store.Remove(append(s.sorter.Runs, s.heldCopy...)...)
}

// scan is Kruskal's scan of the sorted edges. It hands over to the sweep if the
// union-find does not fit in memory beside the merge.
func (s *solver) scan(ctx context.Context, forest graph.Sink) error {
	s.filter.free()
	count, span := s.source.Vertices()
	s.ws.Progress.Begin("sort", progress.Edges, 0)
	setBytes := int64(span) * unionfind.BytesPerVertex
	sorted, edges, err := s.sorter.Finish(s.order(), setBytes)
	if err != nil {
		return err
	}
	if len(s.sorter.Runs) > 0 {
		if err := s.ws.Checkpoint.Offer(); err != nil {
			return err
		}
	}
	if free := s.ws.Memory.Free(); s.swept != nil || len(s.sorter.Runs) > 0 && setBytes > free-memplan.MergeShare(free) {
		return s.sweep(ctx, sorted, edges, forest)
	}
	if edges == 0 {
		return nil
	}

	s.ws.Progress.Begin("kruskal", progress.Edges, edges)
	sets, err := unionfind.New(s.ws.Memory, 0, span)
	if err != nil {
		return err
	}
	defer sets.Retire(s.ws.Progress)
	if s.ws.Memory.Free() > 2*extsort.MergeBytes*int64(s.ws.Threads) {
		sets.UseHugePages()
	}
	missing := count - 1
	deliver := func(kept []graph.Edge) error {
		if err := forest(kept); err != nil {
			return err
		}
		missing -= len(kept)
		if missing <= 0 {
			return extsort.ErrEnough
		}
		return nil
	}
	// Half of the memory stays for merging runs and for the sink.
	if scan := unionfind.NewParallel(sets, s.ws.Memory, s.ws.Memory.Free()/2, count, s.ws.Threads); scan != nil {
		defer scan.Free()
		return sorted(ctx, func(batch []graph.Edge) error {
			s.ws.Progress.Add(int64(len(batch)))
			return scan.Keep(ctx, batch, deliver)
		})
	}
	sets.Dense = edges > 4*int64(count)
	return sorted(ctx, func(batch []graph.Edge) error {
		// A piece at a time, so that the sink works on one while the next is scanned.
		for piece := range slices.Chunk(batch, s.ws.Threads*storage.BlockEdges) {
			s.ws.Progress.Add(int64(len(piece)))
			if err := cmp.Or(context.Cause(ctx), deliver(sets.Keep(piece))); err != nil {
				return err
			}
		}
		return nil
	})
}
