package labels

import (
	"context"
	"errors"
	"io"
	"math/bits"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/labels/records"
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
	if err := s.eachDirect(ctx, ws.Store, visit); err != nil {
		return err
	}
	next := s.Direct
	return records.Each(ctx, ws, s.Words, func(_ uint64, label []byte) error {
		next++
		return visit(next-1, label)
	})
}

func (s *Saved) eachDirect(ctx context.Context, store *storage.Store, visit Visitor) error {
	var first uint32 // the number of the block's first bit
	block := make([]byte, 0, storage.BlockBytes)
	for _, run := range s.Present {
		blocks, err := store.Open(run)
		if err != nil {
			return err
		}
		for ctx.Err() == nil {
			block, err = blocks.AppendBytes(block[:0])
			if errors.Is(err, io.EOF) {
				break
			}
			if err != nil {
				return err
			}
			if err := eachSetBit(block, first, visit); err != nil {
				return err
			}
			first += 8 * uint32(len(block))
		}
	}
	return context.Cause(ctx)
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
	joined, err := records.Write(ws, func(write records.Visitor) error { return records.Each(ctx, ws, s.Words[from:], write) })
	s.Words = append(slices.Clone(s.Words[:from]), joined)
	return err
}

// Extension adds labels to a saved table that does not fit in memory.
type Extension struct {
	saved   Saved
	ws      *extsort.Workspace
	words   *records.Writer
	present *storage.Writer
	block   []byte // the part of the bitmap that has yet to be written
	written int    // bytes of the bitmap before block
}

// Extend starts a copy of the table with more labels. Give it every label, old or new, in order.
func (s *Saved) Extend(ws *extsort.Workspace) (_ *Extension, err error) {
	x := &Extension{saved: *s, ws: ws, block: make([]byte, storage.BlockBytes)}
	x.saved.Seen = 0
	x.present, err = ws.Store.Create()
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
		x.words, err = records.Create(x.ws)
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
	if err := x.writeUpTo(int(vertex) / 8 / len(x.block) * len(x.block)); err != nil {
		return err
	}
	x.block[int(vertex)/8-x.written] |= 1 << (vertex % 8)
	x.saved.Seen++
	return nil
}

func (x *Extension) writeUpTo(end int) error {
	for x.written < end {
		n := min(end-x.written, len(x.block))
		if _, err := x.present.Write(x.block[:n]); err != nil {
			return err
		}
		clear(x.block)
		x.written += n
	}
	return nil
}

// Finish returns the copy.
func (x *Extension) Finish() (Saved, error) {
	if err := x.writeUpTo((int(x.saved.Direct) + 31) / 32 * 4); err != nil {
		return Saved{}, err
	}
	present, err := x.present.Finish()
	x.saved.Present = []storage.Run{present}
	if err != nil || x.words == nil {
		return x.saved, err
	}
	words, err := x.words.Finish()
	x.saved.Words = append(slices.Clone(x.saved.Words), words)
	x.saved.Frozen = true
	return x.saved, err
}
