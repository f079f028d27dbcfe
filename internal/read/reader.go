// Package read is the one way in: it turns any inputs into batches of edges, on
// all threads.
//
//	bytes -> source -> a format -> rows of columns -> roles -> labels.Batch
//
// Package source unpacks and decodes the bytes. A format, which is a row of the table in
// formats.go, finds rows in them. Package sniff chooses the columns that are the ends and the
// weight, and package roles makes edges of those. This package runs them on each input file,
// which it calls a part, and keeps the totals.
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

// Reader gives the edges of some inputs to any number of workers. Usually one part is open at a time,
// and all the workers parse it. But one thread unpacks an archive more slowly than many parse it, so
// several archives may be open at once. Parts are always begun and finished in the order of the inputs.
type Reader struct {
	ctx      context.Context
	options  Options
	inputs   []Input
	opener   *source.Opener
	memory   *budget.Ledger
	setAside int64 // the memory left to formats: the most that any input asked for
	scratch  *storage.Store
	points   pointSet
	vectors  format.Vectors
	sharable []bool // by input: whether it may be open together with others

	mu        sync.RWMutex   // held for writing only between parts
	current   []*part        // begun and not yet finished, in order
	begun     int            // how many parts have been begun
	unpacking []opening      // the next inputs, opened early so that they start to unpack
	resumed   []int64        // for each part not yet begun, how many of its batches a checkpoint has covered
	earlier   *format.Schema // of the parts so far, for a later one that has no header of its own
	totals    Totals
	digest    atomic.Uint64
	failed    error
	previews  []Preview

	// These are for --keep, which reads the inputs a second time to find the forest's rows.
	layout   *roles.Layout
	visitors map[*labels.Batch]roles.RowVisitor // by each worker's batch; nil on the first pass
}

// NewReader returns a reader of inputs, which come from [source.Expand]. It opens nothing yet, and
// must be closed. It calls progress with the number of bytes as it reads them.
func NewReader(ctx context.Context, inputs []Input, options Options, progress func(bytes int64)) *Reader {
	// A file is usually read in stripes from all over it, so that the first edges are a fair sample.
	// Points must be read in order, since a point's number is its row. So must a stream: reading in
	// stripes may fail and start over, and a stream cannot be read twice.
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

// Totals returns what has been counted and noted so far. It must not run beside Read.
func (r *Reader) Totals() Totals { return r.totals }

// graphInputs returns the inputs that hold edges, which is all but any list of vertices. That comes last.
func (r *Reader) graphInputs() []Input {
	if last := len(r.inputs) - 1; last >= 0 && r.inputs[last].IsVertexList {
		return r.inputs[:last]
	}
	return r.inputs
}

// end is called after the last part. It returns io.EOF, or an error if the totals show that the input was misread or cut short.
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
