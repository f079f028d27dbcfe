package ingest

import (
	"context"
	"math/bits"

	"github.com/mstx/mstx/internal/platform/budget"
)

// Positions tells where each vertex comes in [Graph.EachVertex]. That differs from its
// rank when some ranks are unused, or some declared vertices were never seen.
type Positions struct {
	memory *budget.Ledger
	// Bit i of ranks is set if rank i is a vertex. The k-th such is at position
	// byOrdinal[k], or at k if no vertex is unseen.
	ranks     []uint64
	before    []uint32 // bits set in earlier words
	byOrdinal []uint32
}

// Positions works out the position of every rank. The result takes memory, until
// Free, only if positions and ranks differ.
func (g *Graph) Positions(ctx context.Context) (*Positions, error) {
	c, err := g.Census(ctx)
	if err != nil {
		return nil, err
	}
	seen, span := g.Vertices()
	p := &Positions{}
	p.memory, err = g.ws.Memory.Share(0, g.ws.Memory.Limit())
	if err != nil || g.ranksArePositions(c) {
		return p, err
	}
	arrays := &budget.Slices{Ledger: p.memory}
	p.ranks = budget.Take[uint64](arrays, span/64+1)
	p.before = budget.Take[uint32](arrays, span/64+1)
	if int64(seen) < c.Count {
		p.byOrdinal = budget.Take[uint32](arrays, seen)
	}
	if arrays.Err != nil {
		p.Free()
		return nil, &budget.Shortfall{What: "numbering the vertices", Need: int64(span/4 + 4*seen)}
	}
	var ordinal, visited uint32
	return p, g.EachVertex(ctx, func(rank uint32, _ []byte) error {
		visited++
		if rank == Unseen {
			return nil
		}
		if p.ranks[rank/64] == 0 {
			p.before[rank/64] = ordinal
		}
		p.ranks[rank/64] |= 1 << (rank % 64)
		if p.byOrdinal != nil {
			p.byOrdinal[ordinal] = visited - 1
		}
		ordinal++
		return nil
	})
}

// Of is the position of a rank, from 0.
func (p *Positions) Of(rank uint32) uint32 {
	if p.ranks == nil {
		return rank
	}
	ordinal := p.before[rank/64] + uint32(bits.OnesCount64(p.ranks[rank/64]&(1<<(rank%64)-1)))
	if p.byOrdinal == nil {
		return ordinal
	}
	return p.byOrdinal[ordinal]
}

// Free returns the memory.
func (p *Positions) Free() { p.memory.Close() }
