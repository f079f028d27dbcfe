package labels

import (
	"context"
	"math/bits"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/weight/decimal"
	"github.com/mstx/mstx/storage"
)

// Saved is a table on disk, with every vertex's number as it was. Checkpoints have it, and so do stores of format 1.
type Saved struct {
	Direct  uint32        `json:"direct"`
	Frozen  bool          `json:"frozen"`
	Seen    int64         `json:"seen"`
	Present []storage.Run `json:"present"` // the bitmap of direct labels
	Words   []storage.Run `json:"words"`   // the other labels, as text, in order of number
	Count   int           `json:"count"`   // of those
}

// Vertices returns how many labels there are, and a bound on their numbers.
func (s *Saved) Vertices() (count, span int) { return int(s.Seen) + s.Count, int(s.Direct) + s.Count }

// Each visits the labels in order of number.
func (s *Saved) Each(ctx context.Context, ws *extsort.Workspace, visit Visitor) error {
	if err := s.eachDirect(ctx, ws, visit); err != nil {
		return err
	}
	next := s.Direct
	return spill.EachRecord(ctx, ws, s.Words, func(_ uint64, label []byte) error {
		next++
		return visit(next-1, label)
	})
}

func (s *Saved) eachDirect(ctx context.Context, ws *extsort.Workspace, visit Visitor) error {
	var first uint32 // the number of the block's first bit
	return spill.Each(ctx, ws, s.Present, func(block []byte) error {
		err := eachSetBit(block, first, visit)
		first += 8 * uint32(len(block))
		return err
	})
}

func eachSetBit(bitmap []byte, first uint32, visit Visitor) error {
	var digits spelling
	for i, present := range bitmap {
		for ; present != 0; present &= present - 1 {
			vertex := first + uint32(8*i+bits.TrailingZeros8(present))
			if err := visit(vertex, decimal.Append(digits[:0], uint64(vertex))); err != nil {
				return err
			}
		}
	}
	return nil
}
