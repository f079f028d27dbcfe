// Package read is the one way in: it turns any inputs into batches of edges, on
// all threads.
//
//	bytes -> source -> a format -> rows of columns -> roles -> labels.Batch
//
// Package source unpacks and decodes the bytes. A format, which is a row of the
// table in formats.go, finds rows in them. Package roles says which columns are
// the ends and the weight. This package runs them on the parts, and keeps the
// totals.
package read

import (
	"cmp"
	"context"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/roles"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/storage"
)

// These are all that most callers need of the packages beneath this one.
type (
	// Input is a path, a stream, or the edges themselves.
	Input = source.Input
	// Edge is an edge that a program supplies.
	Edge = source.Edge
	// Options say how to read the inputs.
	Options = format.Options
	// Range is vertices that a file declares.
	Range = format.Range
)

// Reader reads inputs one after another, with all workers sharing each. One thread
// unpacks an archive more slowly than many parse it, so several of those may be open
// at once. Parts are always begun and finished in order.
type Reader struct {
	ctx      context.Context
	options  Options
	inputs   []Input
	opener   *source.Opener
	memory   *budget.Ledger
	setAside int64 // for the greediest format
	scratch  *storage.Store
	points   pointSet
	sharable []bool // by input: whether it may be open together with others

	mu        sync.RWMutex   // held for writing only between parts
	current   []*part        // begun and not yet finished, in order
	begun     int            // parts
	unpacking []opening      // the inputs after those, that are about to be begun
	resumed   []int64        // the batches that a checkpoint holds of each part not yet begun
	earlier   *format.Schema // what the parts so far pass on to the next
	totals    Totals
	digest    atomic.Uint64
	failed    error
	previews  []Preview

	// These are for --keep.
	layout   *roles.Layout
	visitors map[*labels.Batch]roles.RowVisitor // by each worker's batch; nil on the first pass
}

// NewReader takes inputs from [source.Expand]. Progress is told of the bytes read.
func NewReader(ctx context.Context, inputs []Input, options Options, progress func(bytes int64)) *Reader {
	// Points are numbered by row. And reading at random may have to start over, which a stream cannot.
	isStream := func(input Input) bool { return input.Info == nil }
	options.InOrder = options.InOrder || options.Format == "points" || slices.ContainsFunc(inputs, isStream)
	opener := &source.Opener{Raw: options.Binary(), Progress: progress}
	return &Reader{ctx: ctx, options: options, inputs: slices.Clone(inputs), opener: opener, layout: &roles.Layout{}}
}

// Within gives the reader the job's memory, for point sets, and its scratch space. It must come before Read.
func (r *Reader) Within(memory *budget.Ledger, scratch *storage.Store) {
	r.memory = memory
	r.scratch = scratch
}

// Size is the bytes in all the inputs, or 0 if that is unknown.
func (r *Reader) Size() int64 { return source.TotalSize(r.inputs) }

// Totals must not run beside Read.
func (r *Reader) Totals() Totals { return r.totals }

// graphInputs leaves out a list of vertices, which comes last.
func (r *Reader) graphInputs() []Input {
	if last := len(r.inputs) - 1; last >= 0 && r.inputs[last].IsVertexList {
		return r.inputs[:last]
	}
	return r.inputs
}

// end returns io.EOF if all is well.
func (r *Reader) end() error {
	inputs := r.graphInputs()
	if len(inputs) == 0 {
		return io.EOF
	}
	return cmp.Or(r.totals.check(inputs[len(inputs)-1].DisplayName()), io.EOF)
}

// Close releases whatever is open.
func (r *Reader) Close() {
	r.closeParts()
	r.opener.Close()
}

func (r *Reader) closeParts() {
	for _, p := range r.current {
		p.Close()
	}
	for _, next := range r.unpacking {
		if next.contents != nil {
			next.contents.Close()
		}
	}
	if p := r.points.firstPart; p != nil {
		p.Close()
	}
}

// SamplesEvenly reports whether the rows read so far come from all over the input.
func (r *Reader) SamplesEvenly() bool {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return len(r.graphInputs()) == 1 && len(r.current) > 0 && r.current[0].stripes() != nil
}
