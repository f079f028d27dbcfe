package labels

import (
	"context"
	"math/bits"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/weight/decimal"
	"github.com/mstx/mstx/storage"
)

// Saved is a table on disk, with every vertex's number as it was.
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

// JoinWords joins the latest runs of words once there are many, so that small additions do not
// pile up. A run is joined only to later ones at least half its size, so a label is seldom rewritten.
func (s *Saved) JoinWords(ctx context.Context, ws *extsort.Workspace) error {
	const many = 8
	if len(s.Words) < many {
		return nil
	}
	from := len(s.Words) - 1
	for from > 0 && s.Words[from-1].Items <= max(2*extsort.Items(s.Words[from:]), storage.BlockBytes) {
		from--
	}
	if from == len(s.Words)-1 {
		return nil
	}
	joined, err := spill.WriteRecords(ws, func(write spill.RecordVisitor) error { return spill.EachRecord(ctx, ws, s.Words[from:], write) })
	s.Words = append(slices.Clone(s.Words[:from]), joined)
	return err
}

// Extension adds labels to a saved table that does not fit in memory.
type Extension struct {
	saved   Saved
	ws      *extsort.Workspace
	words   *spill.RecordWriter
	present *spill.Writer[byte]
	bits    byte // of the bitmap, that have yet to be written
	written int  // bytes of the bitmap
}

// Extend starts a copy of the table with more labels. Give it every label, old or new, in order.
func (s *Saved) Extend(ws *extsort.Workspace) (_ *Extension, err error) {
	x := &Extension{saved: *s, ws: ws}
	x.saved.Seen = 0
	x.present, err = spill.NewWriter[byte](ws)
	return x, err
}

// Old takes a label that the table has.
func (x *Extension) Old(vertex uint32) error {
	if vertex >= x.saved.Direct {
		return nil
	}
	return x.mark(vertex)
}

// New takes a label that the table lacks, and returns its number.
func (x *Extension) New(label []byte) (vertex uint32, err error) {
	if n, isNumber := Number(label); isNumber && n < uint64(x.saved.Direct) {
		return uint32(n), x.mark(uint32(n))
	}
	if x.words == nil {
		x.words, err = spill.NewRecordWriter(x.ws)
		if err != nil {
			return 0, err
		}
	}
	vertex = x.saved.Direct + uint32(x.saved.Count)
	x.saved.Count++
	return vertex, x.words.Add(0, label)
}

// mark sets a bit. Integers come in rising order, so the bitmap is written as it goes by.
func (x *Extension) mark(vertex uint32) error {
	if err := x.writeUpTo(int(vertex) / 8); err != nil {
		return err
	}
	x.bits |= 1 << (vertex % 8)
	x.saved.Seen++
	return nil
}

func (x *Extension) writeUpTo(end int) error {
	for ; x.written < end; x.written++ {
		if err := x.present.Add(x.bits); err != nil {
			return err
		}
		x.bits = 0
	}
	return nil
}

// Finish returns the copy.
func (x *Extension) Finish() (Saved, error) {
	if err := x.writeUpTo((int(x.saved.Direct) + 31) / 32 * 4); err != nil {
		return Saved{}, err
	}
	defer x.present.Free()
	present, err := x.present.Finish()
	x.saved.Present = present
	if err != nil || x.words == nil {
		return x.saved, err
	}
	words, err := x.words.Finish()
	x.saved.Words = append(slices.Clone(x.saved.Words), words)
	x.saved.Frozen = true
	return x.saved, err
}
