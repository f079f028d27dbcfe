// Package keep finds the input's row for each edge of a forest, and writes its columns.
//
// The algorithms carry only 16 bytes an edge, so the rows are found by reading the input again:
//
//  1. As the forest is written, its edges go to a run, with their labels.
//  2. A Bloom filter of those edges lets the second pass drop most other rows at once.
//  3. The rows that are left are sorted as the forest is, by key and then by labels.
//  4. The two sorted lists are walked together, which compares the labels themselves.
//
// A small budget makes the filter let more rows through and the sort spill. It never changes the answer.
package keep

import (
	"context"
	"errors"
	"io"
	"sync/atomic"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/roles"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// Keeper is the work of --keep in one job.
type Keeper struct {
	job    *job.Job
	copies []*spill.Writer[byte] // of the inputs that are streams

	// Encoder must be given the forest.
	Encoder *write.Encoder

	forest      *storage.Writer // has a record of the key and the ends of each edge
	edges       int64
	longestEnds atomic.Int64
	warnings    []string // of the second pass

	// These are set if the edges are a sequence.
	isSequence bool
	marks      []storage.Run
	shape      Shape
	lastCopy   int
}

// Begin must be called before the job has read anything.
func Begin(j *job.Job) (_ *Keeper, err error) {
	k := &Keeper{job: j}
	err = j.Reader.PrepareToReadAgain(func() (io.Writer, error) {
		if err := j.Memory.Reserve(budget.HeapCost(storage.BlockBytes)); err != nil { // for reading the copy
			return nil, err
		}
		copied, err := spill.NewWriter[byte](j.Workspace)
		k.copies = append(k.copies, copied)
		return copied, err
	})
	if err != nil {
		return nil, err
	}
	j.Progress.Expect("keep", 1)
	k.forest, err = j.Store.Create()
	if err != nil {
		return nil, err
	}
	k.forest.Uncompressed = true
	k.Encoder = write.Appender(k.appendEdge).Encoder(k.forest)
	return k, nil
}

func (k *Keeper) appendEdge(text, u, v []byte, key uint64) []byte {
	length := labelBytes(u) + labelBytes(v)
	for longest := k.longestEnds.Load(); int64(length) > longest; longest = k.longestEnds.Load() {
		k.longestEnds.CompareAndSwap(longest, int64(length))
	}
	return appendEnds(spill.AppendRecordHeader(text, key, length), u, v)
}

// Write finds the rows of the forest's edges, and writes them in one of [write.TableFormats],
// or if that is "", in the one that suits them. It frees the job's labels to make room.
func (k *Keeper) Write(
	ctx context.Context, edges int64, out io.Writer, formatName string, style write.Style,
) (warnings []string, err error) {
	j := k.job
	j.Encoder.Close()
	k.edges = edges
	if _, err := k.Encoder.End(); err != nil {
		return nil, err
	}
	forest, err := k.forest.Finish()
	if err != nil {
		return nil, err
	}
	memory, err := j.Memory.Share(0, j.Memory.Free())
	if err != nil {
		return nil, err
	}
	defer memory.Close()
	ws := j.Within(memory, j.Threads)

	var sequence *resequencer
	if k.isSequence {
		sequence, err = k.newResequencer(ws)
		if err != nil {
			return nil, err
		}
	}
	candidates, err := k.findCandidates(ctx, ws, forest)
	if err != nil {
		return nil, err
	}
	j.Progress.Begin("write", progress.Rows, k.edges)
	output := newOutput(j, formatName, style)
	output.sequence = sequence
	if k.shape != nil {
		output.layout = k.shape.Layout(output.layout)
	}
	if err := k.beginOutput(ctx, ws, candidates, output, out); err != nil {
		return nil, err
	}
	if err := match(ctx, ws, forest, candidates, output, k.lastCopy+1); err != nil {
		return nil, err
	}
	warnings, err = output.rows.End()
	return append(k.warnings, warnings...), err
}

// beginOutput has the candidates make room for the output, and starts its table.
func (k *Keeper) beginOutput(ctx context.Context, ws *extsort.Workspace, candidates *spill.RecordSorter, o *output, out io.Writer) (err error) {
	longestEnds := int(k.longestEnds.Load())
	longest := max(candidates.Longest(), longestEnds)
	// A long row is in each of the output's batches, and a few more times on its way out.
	heap := func(threads int) int64 {
		return budget.HeapCost(int64(outputBatches(threads) * (2*outputBatchBytes + write.BranchBytes + 2*longest)))
	}
	others := o.layout.Bytes(ws.Memory.Limit()) + spill.ReaderBytes(longestEnds)
	if err := candidates.MakeRoom(ctx, heap(ws.Threads)+others); err != nil {
		return err
	}
	err = ws.Memory.Reserve(heap(ws.Threads))
	if err == nil {
		o.rows, err = write.NewTable(ws, out, o.layout)
	}
	if errors.Is(err, budget.ErrFull) || err == nil && ws.Memory.Free() < int64(2*spill.StreamBytes+longest+longestEnds) {
		// A larger budget may allow more threads.
		return &budget.Shortfall{What: "writing the kept columns", Need: heap(mostOutputThreads) + others + 3*spill.ReaderBytes(longest)}
	}
	return err
}

// findCandidates reads the input again, and sorts the rows that may be those of the forest.
func (k *Keeper) findCandidates(ctx context.Context, ws *extsort.Workspace, forest storage.Run) (*spill.RecordSorter, error) {
	ws.Progress.Begin("keep", progress.Bytes, k.job.Reader.Size())
	var copies []io.Reader
	for _, copied := range k.copies {
		runs, err := copied.Finish()
		if err != nil {
			return nil, err
		}
		copies = append(copies, spill.NewReader[byte](ws.Store, runs))
	}
	// The reader has a batch for each worker. The filter may have a third of the rest.
	readingBytes := int64(ws.Threads) * (labels.BatchBytes + spill.StreamBytes + 64*budget.KiB)
	var forestFilter *filter // none pays if most rows are in the forest
	if totals := k.job.Reader.Totals(); 2*k.edges < totals.Edges {
		var err error
		forestFilter, err = newFilter(ctx, ws, forest, k.edges, (ws.Memory.Free()-readingBytes)/3)
		if err != nil {
			return nil, err
		}
		defer forestFilter.words.Free()
	}

	candidates, err := spill.NewRecordSorter(ws, (ws.Memory.Free()-readingBytes)/16*15)
	if err != nil {
		return nil, err
	}
	visitors := make([]roles.RowVisitor, ws.Threads)
	for i := range visitors {
		finder := &finder{filter: forestFilter, columns: len(k.job.Reader.Layout().Columns), found: candidates, worker: i}
		visitors[i] = finder.visit
	}
	k.warnings, err = k.job.Reader.ReadAgain(ws.Memory, copies, visitors)
	if err != nil {
		return nil, err
	}
	candidates.Sort()
	return candidates, nil
}

// finder is one worker of the second pass.
type finder struct {
	filter  *filter // or nil
	columns int
	found   *spill.RecordSorter
	worker  int

	hashes [format.MostRows]uint64
	record []byte // is paid for by the worker's batch, whose room for edges this pass never touches
}

func (f *finder) visit(rows *roles.KeptRows) error {
	hashes := f.hashes[:len(rows.Edges)]
	if f.filter != nil {
		for i, e := range rows.Edges {
			hashes[i] = hashEdge(e.U, e.V, e.Key)
		}
		f.filter.prefetch(hashes)
	}
	for i, e := range rows.Edges {
		if f.filter != nil && (e.Key > f.filter.lastKey || !f.filter.mayHave(hashes[i])) {
			continue
		}
		f.record = appendRecord(f.record[:0], rows, e, f.columns)
		if err := f.found.Add(f.worker, e.Key, f.record); err != nil {
			return err
		}
	}
	return nil
}
