package dictionary

import (
	"context"
	"math/bits"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// Positions tells where each vertex comes in [Dictionary.EachVertex]. That differs from its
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
func (d *Dictionary) Positions(ctx context.Context) (*Positions, error) {
	seen, span := d.Labels.Vertices()
	p := &Positions{memory: d.ws.Memory.Scope()}
	if d.RanksArePositions() {
		return p, nil
	}
	arrays := &budget.Slices{Ledger: p.memory}
	p.ranks = budget.Take[uint64](arrays, span/64+1)
	p.before = budget.Take[uint32](arrays, span/64+1)
	if int64(seen) < d.Count {
		p.byOrdinal = budget.Take[uint32](arrays, seen)
	}
	if arrays.Err != nil {
		p.Free()
		return nil, &budget.Shortfall{What: "numbering the vertices", Need: int64(span/4 + 4*seen)}
	}
	var ordinal, visited uint32
	return p, d.EachVertex(ctx, func(rank uint32, _ []byte) error {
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

// RanksArePositions reports whether no rank is unused, and every declared vertex was seen.
func (d *Dictionary) RanksArePositions() bool {
	seen, span := d.Labels.Vertices()
	return int64(span) == d.Count && seen == span
}

// ByPosition is runs whose edges have positions for ends, and not ranks.
type ByPosition []storage.Run

// ToPositions returns some edges with each rank replaced by its position.
func (d *Dictionary) ToPositions(ctx context.Context, runs []storage.Run) (ByPosition, error) {
	if d.RanksArePositions() {
		return runs, nil
	}
	return spill.Renumber(ctx, d.ws, runs, d.Span(), func(base uint32, table []uint32) error {
		var position uint32
		return d.EachVertex(ctx, func(rank uint32, _ []byte) error {
			if rank != Unseen && rank >= base && rank-base < uint32(len(table)) {
				table[rank-base] = position
			}
			position++
			return nil
		})
	})
}

// Positional returns a dictionary of the same vertices in which each one's rank is its position.
// If that is not so already, it lists them all on disk.
func (d *Dictionary) Positional(ctx context.Context) (*Dictionary, error) {
	if d.RanksArePositions() {
		return d, nil
	}
	listed, err := WriteSegments(d.ws, int(d.ws.Memory.Free()/8), func(w *SegmentWriter) error {
		return d.EachVertex(ctx, func(_ uint32, label []byte) error { return w.Add(label) })
	})
	return &Dictionary{Labels: &listed, Census: Census{Count: d.Count}, ws: d.ws, streams: d.streams}, err
}

// DecodePositions is [Dictionary.DecodeEach] for edges whose ends are positions.
func (d *Dictionary) DecodePositions(ctx context.Context, runs ByPosition, visit EdgeVisitor) error {
	positional, err := d.Positional(ctx)
	if err != nil {
		return err
	}
	return positional.DecodeEach(ctx, runs, visit)
}
