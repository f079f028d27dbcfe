package ingest

import (
	"context"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/runio"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/labels/piles"
	"github.com/mstx/mstx/storage"
)

// ranksArePositions reports whether each vertex comes in [Graph.EachVertex] at its rank.
// It does not if some ranks are unused, or some declared vertices were never seen.
func (g *Graph) ranksArePositions(census *Census) bool {
	seen, span := g.Vertices()
	return int64(span) == census.Count && seen == span
}

// ByPosition returns the edges of a forest with each rank replaced by the vertex's position in
// [Graph.EachVertex], so that the vertices are numbered without gaps.
func (g *Graph) ByPosition(ctx context.Context, forest []storage.Run) ([]storage.Run, error) {
	if census, err := g.Census(ctx); err != nil || g.ranksArePositions(census) {
		return forest, err
	}
	_, span := g.Vertices()
	return runio.Renumber(ctx, g.ws, forest, span, func(base uint32, table []uint32) error {
		return g.loadPositions(ctx, base, table)
	})
}

// loadPositions fills a table with the positions of the ranks from base.
func (g *Graph) loadPositions(ctx context.Context, base uint32, table []uint32) error {
	var position uint32
	return g.EachVertex(ctx, func(rank uint32, _ []byte) error {
		if rank != Unseen && rank >= base && rank-base < uint32(len(table)) {
			table[rank-base] = position
		}
		position++
		return nil
	})
}

// NameByPosition is [Graph.NameEach] for edges whose ends are positions in [Graph.EachVertex].
func (g *Graph) NameByPosition(ctx context.Context, runs []storage.Run, visit func(u, v []byte, key uint64) error) error {
	census, err := g.Census(ctx)
	if err != nil {
		return err
	}
	if g.ranksArePositions(census) {
		return g.NameEach(ctx, runs, visit)
	}
	listed, err := piles.List(g.ws, func(add func(label []byte) error) error {
		return g.EachVertex(ctx, func(_ uint32, label []byte) error { return add(label) })
	})
	if err != nil {
		return err
	}
	return listed.Name(ctx, g.ws, runs, &visitingSink{visit: visit})
}

// NameEach is [Graph.Name] that calls visit on one thread, with labels that are valid until it returns.
func (g *Graph) NameEach(ctx context.Context, runs []storage.Run, visit func(u, v []byte, key uint64) error) error {
	return g.Name(ctx, runs, &visitingSink{visit: visit})
}

// visitingSink is a [labels.Sink] that does its work at once.
type visitingSink struct {
	visit   func(u, v []byte, key uint64) error
	scratch labels.Scratch
}

func (s *visitingSink) Write(edges []graph.Edge, names labels.Names) error {
	return labels.EachNamed(edges, names, &s.scratch, s.visit)
}

func (*visitingSink) Wait() error { return nil }
