// Package write writes a forest, and works out its figures on the way.
package write

import (
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/weight"
)

const (
	bufferEdges = 4096      // the most edges that a thread formats at a time
	bufferText  = 192 << 10 // the text that it gathers before passing it on

	// BytesPerThread bounds the memory that a Forest takes for each thread.
	BytesPerThread = 2 * (bufferEdges*16 + bufferText + 64<<10)
)

// Visitor receives each forest edge in order. The labels are valid until it returns.
type Visitor func(u, v []byte, key uint64) error

// Forest takes a forest's edges in order. It formats them on several threads,
// hashes the text, and passes on the text and the edges in order.
type Forest struct {
	codec weight.Codec
	text  io.Writer
	visit Visitor
	queue *parallel.Queue[buffer]

	table      *edgeTable   // nil unless the forest is also written as a table
	lines      *Encoder     // nil unless the forest is also written in a line format
	longLine   []byte       // lent to the buffer whose turn it is
	overlaps   bool         // whether there are threads enough to hash and write side by side
	batchEdges atomic.Int64 // how many edges are likely to fit a buffer's text

	hash hash.Hash // may be nil

	mu    sync.Mutex // guards the figures below
	sum   weight.Sum
	edges int64
	last  uint64 // the greatest key, which in the end is the bottleneck
}

// Figures describe a forest.
type Figures struct {
	Edges             int64
	Total, Bottleneck string // Bottleneck is empty if there are no edges
	SHA256            string // empty after [Forest.SkipHash]
}

// NewForest returns a Forest that writes the default format to text, and gives each
// edge to visit. Either may be nil.
func NewForest(codec weight.Codec, threads int, text io.Writer, visit Visitor) *Forest {
	f := &Forest{
		codec: codec, text: text, visit: visit, queue: parallel.NewQueue(make([]buffer, 2*threads)), overlaps: threads >= 4,
		hash: sha256.New(), sum: weight.Sum{Codec: codec},
	}
	f.batchEdges.Store(bufferEdges / 4)
	return f
}

// Encode has the edges written by an encoder too. It must come before any Write.
func (f *Forest) Encode(e *Encoder) {
	if e.table != nil {
		f.table = e.table
		return
	}
	f.lines = e
}

// SkipHash leaves the hash out of the figures. It must come before any Write.
func (f *Forest) SkipHash() { f.hash = nil }

// NeedsLabels reports whether the edges must come by Write. If not, [Forest.Count] is enough.
func (f *Forest) NeedsLabels() bool {
	return f.needsText() || f.lines != nil || f.table != nil || f.visit != nil
}

func (f *Forest) needsText() bool { return f.text != nil || f.hash != nil }

// Count adds a batch to the figures. Batches may come in any order, from several threads at once.
func (f *Forest) Count(batch []graph.Edge) {
	sum := weight.Sum{Codec: f.codec}
	for _, e := range batch {
		sum.Add(e.W)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.sum.Take(&sum)
	f.edges += int64(len(batch))
	f.last = max(f.last, batch[len(batch)-1].W)
}

// Write takes the next edges. The decoder is in use until [Forest.Wait] returns.
func (f *Forest) Write(edges []graph.Edge, decoder labels.Decoder) error {
	if f.table != nil {
		if err := f.table.write(edges, decoder); err != nil {
			return err
		}
	}
	for len(edges) > 0 {
		batch := edges[:min(len(edges), int(f.batchEdges.Load()))]
		edges = edges[len(batch):]
		err := f.queue.Go(func(b *buffer) { b.edges = append(b.edges[:0], batch...) },
			func(b *buffer, turn func() error) error { return f.process(b, decoder, turn) })
		if err != nil {
			return err
		}
	}
	return nil
}

// process does all that is asked for one batch.
func (f *Forest) process(b *buffer, decoder labels.Decoder, turn func() error) error {
	f.Count(b.edges)
	if f.needsText() || f.lines != nil {
		if err := f.format(b, decoder, turn); err != nil {
			return err
		}
	}
	if f.visit == nil {
		return nil
	}
	if err := turn(); err != nil {
		return err
	}
	return labels.EachDecoded(b.edges, decoder, &b.scratch, f.visit)
}

// format turns a batch into text, beside other threads. It calls turn, which waits
// for all earlier batches, before it passes anything on.
func (f *Forest) format(b *buffer, decoder labels.Decoder, turn func() error) error {
	b.prepare(f.codec, f.lines, &f.longLine)
	b.skipsText = !f.needsText()
	longest := 1 // the bytes of the batch in the longer of its two forms
	flush := func() error {
		if err := turn(); err != nil {
			return err
		}
		longest += max(len(b.text), len(b.page.text))
		defer b.empty()
		return f.emit(b)
	}
	for group := range slices.Chunk(b.edges, labels.DecodeGroup) {
		if err := b.add(group, decoder, flush); err != nil {
			return err
		}
	}
	if err := flush(); err != nil {
		return err
	}
	// What overflows a buffer is formatted while later batches wait, so aim well short of that.
	likelyToFit := len(b.edges) * b.limit / longest * 3 / 4
	f.batchEdges.Store(int64(min(max(likelyToFit, labels.DecodeGroup), bufferEdges)))
	return nil
}

// emit hashes a buffer's text and writes it out. Calls must come in the order of the forest.
func (f *Forest) emit(b *buffer) error {
	if draft := draftOf(f.text); draft.UsesThreads() && f.lines == nil {
		return f.handOver(b, draft)
	}
	if f.hash == nil {
		return f.output(b)
	}
	if !f.overlaps || f.text == nil && f.lines == nil {
		f.hash.Write(b.text)
		return f.output(b)
	}
	return parallel.Run(2, func(worker int) error {
		if worker == 0 {
			return f.output(b)
		}
		f.hash.Write(b.text)
		return nil
	})
}

func (f *Forest) output(b *buffer) error {
	if f.text != nil && len(b.text) > 0 {
		if _, err := f.text.Write(b.text); err != nil {
			return err
		}
	}
	if f.lines == nil {
		return nil
	}
	return f.lines.writePage(&b.page)
}

// Wait blocks until all the edges given so far are written.
func (f *Forest) Wait() (err error) {
	defer f.queue.Finish(&err)
	if f.table == nil {
		return nil
	}
	return f.table.wait()
}

// Figures describes the edges written. Call [Forest.Wait] first.
func (f *Forest) Figures() Figures {
	figures := Figures{Edges: f.edges, Total: f.sum.String()}
	if f.hash != nil {
		figures.SHA256 = hex.EncodeToString(f.hash.Sum(nil))
	}
	if f.edges > 0 {
		figures.Bottleneck = string(f.codec.Append(nil, f.last))
	}
	return figures
}
