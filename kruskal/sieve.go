package kruskal

import (
	"context"
	"errors"
	"io"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/invariants"
)

// The sieve keeps the forest of the edges seen so far at the front of the sort
// buffer. When enough new edges have joined it, a round of Kruskal reduces them
// all to the next forest, and a filter built from that forest drops most later
// edges as they are read. Package memplan has the rules for when a round is due.

// Sieve solves in one pass and never touches the disk. If the forest does not
// fit in memory, it reads on to learn how much would do, and fails with
// [extsort.ErrOutOfMemory].
func Sieve(ctx context.Context, ws *extsort.Workspace, source graph.Source, forest graph.Sink) (err error) {
	defer fault.Recover(&err)
	s := newSolver(ws, source)
	defer s.close()
	ended, err := s.sieve(ctx, memplan.Sieve.RoundFits)
	_, span := source.Vertices()
	switch {
	case err != nil:
		return err
	case !ended || !s.sorter.Fits(int64(span)*unionfind.BytesPerVertex):
		return s.refuse(ctx)
	}
	return s.finish(ctx, forest)
}

// Auto sieves for as long as that pays, and then goes on as [Solve] with the
// edges that it holds. It reports whether it sieved to the end.
func Auto(ctx context.Context, ws *extsort.Workspace, source graph.Source, forest graph.Sink) (sieved bool, err error) {
	defer fault.Recover(&err)
	s := newSolver(ws, source)
	defer s.close()
	sieved, err = s.sieve(ctx, memplan.Sieve.RoundPays)
	if err == nil && !sieved {
		err = s.formRuns(ctx)
	}
	if err != nil {
		return false, err
	}
	_, span := source.Vertices()
	sieved = sieved && s.sorter.Fits(int64(span)*unionfind.BytesPerVertex)
	return sieved, s.finish(ctx, forest)
}

// sieve reads until the source ends, or until the buffer is full and a round is
// not possible or not worthwhile.
func (s *solver) sieve(ctx context.Context, worthwhile func(memplan.Sieve) bool) (ended bool, err error) {
	if err := s.resume(ctx); err != nil || s.leftTheSieve() {
		return false, err
	}
	forestEdges := 0
	for {
		count, span := s.source.Vertices()
		held := len(s.sorter.Held())
		state := memplan.Sieve{Threads: s.ws.Threads, Vertices: count, Held: held, Forest: forestEdges, Read: s.filter.read.Load()}
		if status := s.ws.Progress.Status(); status.Total > 0 {
			state.ShareRead = float64(status.Done) / float64(status.Total)
		}
		// An eighth more allows for the vertices that the next edges bring.
		capacity := s.sorter.Capacity(memplan.RoundBytes(span+span/8) - s.filter.bytes())
		if due := state.Due(); held < min(due, capacity) {
			limit := min(max(due, held+held/4), capacity, s.sorter.NextStep())
			if ended, err := s.fill(ctx, limit); ended || err != nil {
				return ended, err
			}
			continue
		}
		if held == forestEdges || span > mostAnchoredVertices || !worthwhile(state) {
			return false, nil
		}
		anchored, err := s.prepareRound(count, span)
		if errors.Is(err, budget.ErrFull) {
			return false, nil // the buffer is untouched, so sorting can take over
		}
		if err != nil {
			return false, err
		}
		forestEdges, err = s.round(ctx, anchored)
		if err != nil {
			return false, err
		}
		if err := s.ws.Checkpoint.Offer(); err != nil {
			return false, err
		}
	}
}

// prepareRound takes all the memory that a round needs.
func (s *solver) prepareRound(count, span int) (*anchoring, error) {
	if s.ws.Memory.Free() < memplan.RoundBytes(span)-s.filter.bytes() {
		if err := s.sorter.Resize(0); err != nil {
			return nil, err
		}
	}
	if err := s.filter.reserve(span); err != nil {
		return nil, err
	}
	return newAnchoring(s.ws.Memory, count, span)
}

// round reduces the buffer to its forest and rebuilds the filter. The scan for
// anchors is serial, so the other threads read on under the old filter meanwhile.
func (s *solver) round(ctx context.Context, anchored *anchoring) (forestEdges int, err error) {
	defer anchored.sets.Retire(s.ws.Progress)
	defer anchored.joined.Free()
	anchored.sets.UseHugePages()
	s.filter.read.Store(0)

	order := s.order()
	sorted := s.sorter.Take(order)
	candidates, err := s.reduceOnAllThreads(ctx, sorted, anchored)
	if err != nil {
		return 0, err
	}
	scan := func() { forestEdges = anchored.keep(candidates) }
	// The forest has fewer edges than there are vertices, so the rest is free for new ones.
	err = s.sorter.Fill(ctx, s.source, len(sorted)-anchored.count, s.filter.admit, scan)
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	invariants.Check(forestEdges <= anchored.count, "a forest has no more edges than its source has vertices")
	s.filter.rebuild(anchored, order, s.ws.Threads)
	s.sorter.PutBack(order, forestEdges, s.filter.apply)
	return forestEdges, nil
}

// reduceOnAllThreads moves the forest of sorted to its front, and returns that. It returns
// all the edges instead if threads or memory are too few.
func (s *solver) reduceOnAllThreads(ctx context.Context, sorted []graph.Edge, anchored *anchoring) ([]graph.Edge, error) {
	scan := unionfind.NewParallel(anchored.sets, s.ws.Memory, s.ws.Memory.Free(), anchored.count, s.ws.Threads)
	if scan == nil {
		return sorted, nil
	}
	defer scan.Free()
	defer anchored.sets.Reset()
	forest := sorted[:0]
	err := scan.Keep(ctx, sorted, func(kept []graph.Edge) error {
		forest = append(forest, kept...)
		return nil
	})
	return forest, err
}

// refuse reads the rest of the source to count its vertices, and returns the
// error that says how much memory the sieve would need.
func (s *solver) refuse(ctx context.Context) error {
	s.close()
	if err := extsort.Drain(ctx, s.source, s.ws.Threads, func([]graph.Edge) error { return nil }); err != nil {
		return err
	}
	count, span := s.source.Vertices()
	return &budget.Shortfall{
		What: "the sieve's forest", Otherwise: budget.UseAuto,
		Need: memplan.RoundBytes(span+span/8) + int64(count+count/4+memplan.SmallestRound)*extsort.BytesPerEdge,
	}
}
