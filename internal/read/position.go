package read

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
)

// ErrChanged means that a stream is not the one that a position was taken in.
var ErrChanged = errors.New("the input is not the one that the checkpoint was made from")

// Position is how far a reader has come. A file that is read at random goes on
// from there. Anything else is decoded again up to there, and a stream, which has
// no other identity, must give the same batches.
type Position struct {
	Finished int // parts
	Totals   Totals
	Digest   uint64 // of the batches from streams
	InOrder  bool

	// Later has the batches read of each part after the first unfinished one. Those are archives.
	Later []int64 `json:",omitempty"`

	// The rest are of the first unfinished part. All but Batches are set only if that is at random.
	Batches                 int64
	Turns                   int64
	Edges, Dropped, Skipped int64
	FirstSkipped            *format.BadRow
	Flags                   []bool
}

// stripes is nil unless the part is being read at random.
func (p *part) stripes() *format.Stripes {
	if table, ok := p.table.(format.Striped); ok {
		return table.Stripes()
	}
	return nil
}

// Position must not run beside Read.
func (r *Reader) Position() Position {
	at := Position{Finished: r.begun - len(r.current), Totals: r.totals, Digest: r.digest.Load(), InOrder: r.options.InOrder}
	if batches := r.unfinishedBatches(); len(batches) > 0 {
		at.Batches = batches[0]
		at.Later = batches[1:]
	}
	if len(r.current) == 0 {
		return at
	}
	p := r.current[0]
	if stripes := p.stripes(); stripes != nil {
		at.Turns = stripes.Turns.Load()
		at.Edges = p.edges.Load()
		at.Dropped = p.dropped.Load()
		at.Skipped = p.Bad.Skipped
		at.FirstSkipped = p.Bad.FirstSkipped
		for _, flag := range p.Flags {
			at.Flags = append(at.Flags, flag.Raised())
		}
	}
	return at
}

// unfinishedBatches lists the batches taken from each unfinished part. A job that was resumed
// with fewer threads may have some from parts that it has yet to begin.
func (r *Reader) unfinishedBatches() (batches []int64) {
	for _, p := range r.current {
		batches = append(batches, p.batches.Load())
	}
	return append(batches, r.resumed...)
}

// Seek brings a new reader to a position, using scratch to decode into.
func (r *Reader) Seek(at Position, scratch *labels.Batch) error {
	r.options.InOrder = at.InOrder
	err := r.catchUp(at, scratch)
	if _, isBadInput := errors.AsType[*fault.Input](err); isBadInput || errors.Is(err, io.EOF) {
		return ErrChanged
	}
	if err == nil && r.digest.Load() != at.Digest {
		return ErrChanged
	}
	r.totals = at.Totals
	return err
}

func (r *Reader) catchUp(at Position, scratch *labels.Batch) error {
	if _, err := r.ReadPoints(); err != nil {
		return err
	}
	// Even a finished part is opened, since it may have a header for later ones.
	for range at.Finished {
		if err := r.beginNext(); err != nil {
			return err
		}
		p := r.current[0]
		if p.Input.Info != nil {
			p.AdvanceTo(p.Input.Info.Size())
		} else if err := r.replay(p, math.MaxInt64, scratch); !errors.Is(err, io.EOF) {
			return err
		}
		p.Close()
		r.current = nil
	}
	if at.Batches == 0 && len(at.Later) == 0 {
		return nil
	}
	if err := r.beginNext(); err != nil {
		return err
	}
	r.resumed = at.Later
	p := r.current[0]
	if p.stripes() == nil {
		return r.replay(p, at.Batches, scratch)
	}
	p.jump(at)
	return nil
}

// skipResumed drops the batches that a checkpoint holds of the part that has just been begun.
func (r *Reader) skipResumed(scratch *labels.Batch) error {
	if len(r.resumed) == 0 {
		return nil
	}
	batches := r.resumed[0]
	r.resumed = r.resumed[1:]
	p := r.current[len(r.current)-1]
	err := r.replay(p, batches, scratch)
	if errors.Is(err, io.EOF) {
		err = ErrChanged
	}
	if err != nil {
		p.stop(err)
	}
	return err
}

// replay decodes and drops some batches, or returns io.EOF if there are fewer.
func (r *Reader) replay(p *part, batches int64, scratch *labels.Batch) error {
	for p.batches.Load() < batches {
		if err := r.ctx.Err(); err != nil {
			return err
		}
		if err := r.readPart(p, scratch); err != nil {
			return p.blame(err)
		}
	}
	return nil
}

// jump goes straight to a position in a part that is read at random.
func (p *part) jump(at Position) {
	stripes := p.stripes()
	stripes.Turns.Store(at.Turns)
	p.batches.Store(at.Batches)
	p.edges.Store(at.Edges)
	p.dropped.Store(at.Dropped)
	p.Bad.Skipped = at.Skipped
	p.Bad.FirstSkipped = at.FirstSkipped
	for i, flag := range p.Flags {
		flag.RaiseIf(i < len(at.Flags) && at.Flags[i])
	}
	p.Advance(int64(float64(p.Random.Size()) * float64(at.Batches) / float64(max(stripes.Blocks, 1))))
}

// Identity changes whenever a file among the inputs, or an option, does.
func (r *Reader) Identity() string {
	options := r.options
	identity := fmt.Sprint(options.HeaderIs(true), options.HeaderIs(false))
	options.Header = nil // which would print as an address
	options.InOrder = false
	options.Usable = 0
	options.Wait = 0
	options.Threads = 0
	options.CutsAtShares = false
	identity += fmt.Sprintf("%#v", options)
	for _, input := range r.inputs {
		identity += " " + input.Identity()
	}
	return identity
}
