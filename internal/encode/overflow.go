package encode

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/labels/external"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/storage"
)

// overflowAlone is overflow for a job that has one input. The ends in kept are ranks in the table that overflowed.
func (e *Encoder) overflowAlone(ctx context.Context, kept []storage.Run) error {
	e.inputs = []*Input{{Kept: kept, reader: e.reader}}
	return e.overflow(ctx, graph.Order{})
}

// overflow ranks on disk the labels of the table, which has outgrown memory, together with those
// of the rest of the inputs. Order turns the kept edges into ranks under the table.
func (e *Encoder) overflow(ctx context.Context, order graph.Order) (err error) {
	if e.state.Partitioned == nil {
		e.ws.Progress.Resume("read")
		e.state.Partitioned, err = external.Plan(ctx, e.ws, e.seen())
		if err != nil {
			return err
		}
	}
	if err := e.partition(ctx, order); err != nil {
		return err
	}
	e.source.close()
	e.ws.Progress.Expect("read", 0)
	e.state.Ranked, err = external.Rank(ctx, e.ws, e.state.Partitioned)
	if err != nil {
		return err
	}
	e.state.Partitioned = nil
	return e.ws.Checkpoint.Take()
}

// partition writes out the table's labels, and then the edges of each input in turn.
func (e *Encoder) partition(ctx context.Context, order graph.Order) error {
	out, err := external.NewPartitioner(e.ws, e.state.Partitioned)
	if err != nil {
		return err
	}
	defer out.Close()
	if err := e.partitionTable(out); err != nil {
		return err
	}
	for _, input := range e.inputs {
		out.KeepLoops(input.keepsLoops)
		if err := e.partitionKept(ctx, out, input, order); err != nil {
			return err
		}
		if input.isRead {
			err = out.Flush()
		} else {
			err = e.partitionUnread(ctx, out, input)
		}
		if err != nil {
			return err
		}
		input.end = e.state.Partitioned.Mark()
	}
	return nil
}

// addEdge is how a partitioner takes an edge.
type addEdge = func(u, v []byte, key uint64) error

// partitionTable adds each vertex in memory as a loop, so that one whose edges were all dropped is still counted.
func (e *Encoder) partitionTable(out *external.Partitioner) error {
	_, span := e.source.Vertices()
	workers := len(e.state.Partitioned.Shards)
	return parallel.Run(workers, func(worker int) error {
		return out.Add(worker, func(add addEdge) error {
			from := uint32(span * worker / workers)
			to := uint32(span * (worker + 1) / workers)
			return e.source.Each(from, to, func(_ uint32, label []byte) error { return add(label, label, 0) })
		})
	})
}

// partitionKept adds the edges that an input has kept, and deletes their runs.
func (e *Encoder) partitionKept(ctx context.Context, out *external.Partitioner, input *Input, order graph.Order) error {
	workers := len(e.state.Partitioned.Shards)
	kept, err := extsort.NewRunSource(e.ws.Within(e.ws.Memory, workers), input.Kept, 0, 0)
	if err != nil {
		return err
	}
	defer kept.Close()
	kept.Uncounted = true
	scratch := make([]labels.Scratch, workers)
	err = parallel.Repeat(workers, func(worker int) (more bool, err error) {
		batch, err := kept.Next(worker)
		if errors.Is(err, io.EOF) {
			return false, nil
		}
		if err := cmp.Or(err, context.Cause(ctx)); err != nil {
			return false, err
		}
		order.ToRanks(batch)
		return true, out.Add(worker, func(add addEdge) error { return labels.EachDecoded(batch, e.source.Table, &scratch[worker], add) })
	})
	if err != nil {
		return err
	}
	return e.ws.Store.Remove(input.Kept...)
}

// partitionUnread adds the rest of an input. No later input has kept edges, so it frees the table first.
func (e *Encoder) partitionUnread(ctx context.Context, out *external.Partitioner, input *Input) (err error) {
	if e.source.reader != input.reader {
		e.beginReading(input.reader)
	}
	e.source.memory.Close()
	if err := e.ws.Store.Remove(slices.Concat(e.state.Labels.Present, e.state.Labels.Words)...); err != nil {
		return err
	}
	e.state.Labels = labels.Saved{}
	for ended := false; !ended; {
		ended, err = e.partitionSome(ctx, out)
		if err != nil {
			return err
		}
		if err := out.Flush(); err != nil {
			return err
		}
		if err := e.ws.Checkpoint.Offer(); err != nil {
			return err
		}
	}
	return nil
}

// partitionSome adds batches until the input ends, or until it is time for a checkpoint.
// The first are those that workers had parsed when the table overflowed.
func (e *Encoder) partitionSome(ctx context.Context, out *external.Partitioner) (ended bool, err error) {
	// Each pause ends a run for every partition of every shard, so they must not be too short.
	batchesPerPause := int64(64 * len(e.state.Partitioned.Shards))
	var batches atomic.Int64
	var sawEnd atomic.Bool
	err = parallel.Repeat(len(e.source.workers), func(index int) (more bool, err error) {
		w := &e.source.workers[index]
		if !w.pending {
			err = e.source.reader.Read(w.batch)
		}
		w.pending = false
		if errors.Is(err, io.EOF) {
			sawEnd.Store(true)
			return false, nil
		}
		if err := cmp.Or(err, context.Cause(ctx)); err != nil {
			return false, err
		}
		if err := out.Add(index, w.batch.Each); err != nil {
			return false, err
		}
		return batches.Add(1) < batchesPerPause || !e.ws.Checkpoint.Due(), nil
	})
	return sawEnd.Load(), err
}

// replayFromDisk gives each input's edges, as ranks, to one of uses in turn. It then deletes them.
func (e *Encoder) replayFromDisk(uses ...func(graph.Source) error) (err error) {
	ranked := e.state.Ranked
	e.ws.Progress.Begin("sort", progress.Edges, ranked.Edges())
	e.replay, err = ranked.Source(e.ws, e.state.Groups)
	if err != nil {
		return err
	}
	defer e.replay.Close()
	for i, use := range uses {
		e.replay.StopAt(nil)
		if i+1 < len(uses) {
			e.replay.StopAt(e.inputs[i].end)
		}
		if err := use(e.replay); err != nil {
			return err
		}
	}
	return ranked.DropEdges(e.ws.Store)
}
