package ingest

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/labels/piles"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/storage"
)

// ranksArePositions reports whether each vertex comes in [Graph.EachVertex] at its rank.
// It does not if some ranks are unused, or some declared vertices were never seen.
func (g *Graph) ranksArePositions(census *Census) bool {
	seen, span := g.Vertices()
	return int64(span) == census.Count && seen == span
}

// ByPosition returns the edges of a forest with each rank replaced by the vertex's position in
// [Graph.EachVertex], so that the vertices are numbered without gaps. It does not keep their weights.
func (g *Graph) ByPosition(ctx context.Context, forest []storage.Run) ([]storage.Run, error) {
	if census, err := g.Census(ctx); err != nil || g.ranksArePositions(census) {
		return forest, err
	}
	_, span := g.Vertices()
	room := max(g.ws.Memory.Free()-4*storage.BlockBytes, storage.BlockBytes)
	table, err := budget.Make[uint32](g.ws.Memory, int(min(int64(span), room/4)))
	if err != nil {
		return nil, err
	}
	defer table.Free()
	for base := 0; base < span; base += len(table.Items) {
		if err := g.loadPositions(ctx, uint32(base), table.Items); err != nil {
			return nil, err
		}
		translated, err := g.translate(ctx, forest, uint32(base), table.Items)
		if err == nil && base > 0 {
			err = g.ws.Store.Remove(forest...)
		}
		if err != nil {
			return nil, err
		}
		forest = translated
	}
	return forest, nil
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

// translate replaces the ranks that a table covers. Bits 0 and 1 of an edge's weight say which ends are positions already.
func (g *Graph) translate(ctx context.Context, edges []storage.Run, base uint32, table []uint32) ([]storage.Run, error) {
	spool := extsort.NewSpool(g.ws.Store)
	err := extsort.ReadRuns(ctx, g.ws, edges, func(batch []graph.Edge) error {
		for i := range batch {
			e := &batch[i]
			if base == 0 {
				e.W = 0
			}
			for side, end := range [2]*uint32{&e.U, &e.V} {
				if e.W>>side&1 == 0 && *end-base < uint32(len(table)) {
					*end = table[*end-base]
					e.W |= 1 << side
				}
			}
		}
		return spool.Write(batch)
	})
	if err != nil {
		return nil, err
	}
	return spool.Finish()
}

// NameByPosition is [Graph.Name] for edges whose ends are positions in [Graph.EachVertex].
// It calls visit on one thread, with labels that are valid until it returns.
func (g *Graph) NameByPosition(ctx context.Context, runs []storage.Run, visit func(u, v []byte, key uint64) error) error {
	sink := &visitingSink{visit: visit}
	census, err := g.Census(ctx)
	if err != nil {
		return err
	}
	if g.ranksArePositions(census) {
		return g.Name(ctx, runs, sink)
	}
	listed, err := piles.List(g.ws, func(add func(label []byte) error) error {
		return g.EachVertex(ctx, func(_ uint32, label []byte) error { return add(label) })
	})
	if err != nil {
		return err
	}
	return listed.Name(ctx, g.ws, runs, sink)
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
