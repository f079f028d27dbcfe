package encode

import (
	"context"
	"errors"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/storage"
)

// Algorithm starts to find the forest of a source.
type Algorithm func(ctx context.Context, ws *extsort.Workspace, source graph.Source) (Started, error)

// Started is an algorithm that has read as much of its source as it needs to begin.
// Only one of Finish and Reduce is called. Each gives its sink edges in order, as ranks.
type Started struct {
	// Finish gives the forest.
	Finish func(graph.Sink) error
	// Reduce gives any edges that the forest of a larger graph may need. It is called if the source ended
	// early. If it is nil then Finish is called, since an edge that is not in this forest is in no later one.
	Reduce func(graph.Sink) error
	// Close, if set, frees what the algorithm holds.
	Close func()
}

// Run gives sink the forest of a source that has the whole graph.
func (a Algorithm) Run(ctx context.Context, ws *extsort.Workspace, source graph.Source, sink graph.Sink) error {
	return a.run(ctx, ws, source, sink, func() bool { return false })
}

func (a Algorithm) run(ctx context.Context, ws *extsort.Workspace, source graph.Source, sink graph.Sink, endedEarly func() bool) error {
	started, err := a(ctx, ws, source)
	if err != nil {
		return err
	}
	if started.Close != nil {
		defer started.Close()
	}
	if started.Reduce != nil && endedEarly() {
		return started.Reduce(sink)
	}
	return started.Finish(sink)
}

// Solve runs an algorithm on the input, and gives the forest to sink. If the labels fit in memory, the forest is never spilled.
func (e *Encoder) Solve(ctx context.Context, algorithm Algorithm, sink labels.Sink) (err error) {
	defer labels.Finish(sink, &err)
	delivered := false
	kept, err := e.run(ctx, algorithm, func(batch []graph.Edge) error {
		delivered = true
		return sink.Write(batch, e.source.Table)
	})
	if err != nil && !delivered {
		return e.unlessOutgrown(err)
	}
	if err != nil || kept == nil {
		return err
	}
	vertices, err := e.Dictionary(ctx)
	if err != nil {
		return err
	}
	return vertices.Decode(ctx, kept, sink)
}

// Keep runs an algorithm on the input, and leaves the forest on disk, as ranks.
func (e *Encoder) Keep(ctx context.Context, algorithm Algorithm) ([]storage.Run, error) {
	e.ws.Progress.Expect("name", 1)
	kept, err := e.run(ctx, algorithm, nil)
	return kept, e.unlessOutgrown(err)
}

// run gives the forest to direct, if that is set and the labels fit in memory,
// and otherwise returns it as runs.
func (e *Encoder) run(ctx context.Context, algorithm Algorithm, direct graph.Sink) (kept []storage.Run, err error) {
	// The head may have been read and counted already, to see whether the input is a point set.
	if e.ws.Progress.Status().Phase != "read" {
		e.ws.Progress.Begin("read", progress.Bytes, e.reader.Size())
	}
	e.source.growth = e.newGrowth()
	if e.ws.Checkpoint.Resumed() {
		e.source.memory.Widen(e.source.growth.most) // the saved labels may have needed that
	}
	if err := e.resume(ctx); err != nil {
		return nil, err
	}
	if e.ws.Checkpoint.Resumed() {
		e.ws.Progress.Skipped()
	}
	if e.state.Partitioned == nil && e.state.Ranked == nil {
		kept, err = e.solveInMemory(ctx, algorithm, direct)
		if err != nil || !e.overflowed() {
			return kept, err
		}
	}
	if e.state.Ranked == nil {
		if err := e.overflowAlone(ctx, kept); err != nil {
			return nil, err
		}
	}
	e.source.close()
	if e.state.Solved {
		return e.state.Forest, nil
	}
	return e.solveOnDisk(ctx, algorithm)
}

// solveInMemory runs the algorithm while labels are numbered in memory. If they outgrow
// it, the runs returned have what is still needed of the edges read until then.
func (e *Encoder) solveInMemory(ctx context.Context, algorithm Algorithm, direct graph.Sink) ([]storage.Run, error) {
	spool := extsort.NewSpool(e.ws.Store)
	sink := func(batch []graph.Edge) error {
		if direct == nil || e.overflowed() {
			return spool.Write(batch)
		}
		return direct(batch)
	}
	err := algorithm.run(ctx, e.ws, e.source, sink, e.overflowed)
	if shortfall, ok := errors.AsType[*budget.Shortfall](err); ok && e.overflowed() {
		return nil, e.wholeShortfall(ctx, shortfall)
	}
	if err != nil {
		return nil, err
	}
	return spool.Finish()
}

// solveOnDisk runs the algorithm on the graph that has been ranked on disk.
func (e *Encoder) solveOnDisk(ctx context.Context, algorithm Algorithm) (_ []storage.Run, err error) {
	spool := extsort.NewSpool(e.ws.Store)
	err = e.replayFromDisk(func(source graph.Source) error { return algorithm.Run(ctx, e.ws, source, spool.Write) })
	if err != nil {
		return nil, err
	}
	e.state.Forest, err = spool.Finish()
	if err != nil {
		return nil, err
	}
	e.state.Solved = true
	return e.state.Forest, e.ws.Checkpoint.Offer()
}

// wholeShortfall is for an algorithm that ran short of memory before it had seen the
// whole graph. It counts the remaining vertices, so that the error asks for enough.
func (e *Encoder) wholeShortfall(ctx context.Context, part *budget.Shortfall) error {
	seen, _ := e.Vertices()
	e.rank()
	if err := e.overflowAlone(ctx, nil); err != nil {
		return err
	}
	all, _ := e.Vertices()
	whole := *part
	if part.Of != nil {
		whole.Need = part.Of(int64(all), e.reader.Totals().Edges)
	} else {
		whole.Need = int64(float64(part.Need) * float64(all) / float64(max(seen, 1)))
	}
	return &whole
}
