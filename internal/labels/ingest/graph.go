// Package ingest presents any input to the algorithms as a [graph.Source], and
// puts the labels back on what they find.
//
// Labels are numbered in memory as they are read. If they outgrow it, the source
// simply ends, and the algorithm finds the forest of what it has seen. No other
// edge among those can be in the whole forest, so that forest and the rest of
// the input are ranked on disk by package piles, and the algorithm runs again.
package ingest

import (
	"context"
	"errors"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/labels/piles"
	"github.com/mstx/mstx/internal/labels/records"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/storage"
)

// Algorithm finds the forest of a source, in order, as ranks.
type Algorithm func(ctx context.Context, ws *extsort.Workspace, source graph.Source, forest graph.Sink) error

// Graph is an input that can be read once.
type Graph struct {
	ws      *extsort.Workspace
	reader  *read.Reader
	source  *source
	census  *Census
	state   state
	streams *extsort.Workspace // room to read or write labels while an algorithm holds the rest
	ranked  *piles.Source      // while an algorithm reads state.Ranked

	favoursLabels bool
}

// Open returns the graph that reader holds. It reads nothing yet, but takes the memory
// that reading needs, until [Graph.Close].
func Open(ws *extsort.Workspace, reader *read.Reader) (*Graph, error) {
	streams, err := ws.Memory.Share(2*records.StreamBytes, ws.Memory.Limit())
	if err != nil {
		return nil, err
	}
	source, err := newSource(reader, ws.Memory, ws.Threads)
	return &Graph{streams: ws.Within(streams, 1), ws: ws, reader: reader, source: source}, err
}

// Close frees the labels.
func (g *Graph) Close() {
	g.source.close()
	g.streams.Memory.Close()
}

// FavourLabels lets the labels take nearly all the memory, if that keeps them off the disk.
// It is for a job whose algorithm, and whatever follows it, can work in very little.
func (g *Graph) FavourLabels() { g.favoursLabels = true }

func (g *Graph) newGrowth() *growth {
	memory := g.source.memory
	most := memory.Limit()
	if g.favoursLabels {
		most = max(most, Widest(g.ws.Memory.Free()+g.source.sureOf, g.ws.Threads))
	}
	return &growth{progress: g.ws.Progress, memory: memory, usual: g.source.Floor(), most: most}
}

// Vertices counts the labels, and bounds their ranks.
func (g *Graph) Vertices() (count, span int) {
	if g.state.Ranked != nil {
		return g.state.Ranked.Count, g.state.Ranked.Count
	}
	return g.source.Vertices()
}

// Partial reports whether the source has ended early because its labels did not
// fit. The algorithm may then give any edges that include the forest.
func (g *Graph) Partial() bool { return g.source.overflowed.Load() && g.state.Ranked == nil }

// DenseIntegers reports whether the labels take next to no memory.
func (g *Graph) DenseIntegers() bool { return g.state.Ranked == nil && g.source.Integers() }

// EachLabel visits the labels in order.
func (g *Graph) EachLabel(ctx context.Context, visit func(rank uint32, label []byte) error) error {
	if g.state.Ranked == nil {
		return g.source.Each(visit)
	}
	return g.state.Ranked.Each(ctx, g.streams, visit)
}

// Solve runs an algorithm on the input, and gives the forest to sink.
func (g *Graph) Solve(ctx context.Context, algorithm Algorithm, sink labels.Sink) (err error) {
	defer labels.Finish(sink, &err)
	delivered := false
	kept, err := g.run(ctx, algorithm, func(batch []graph.Edge) error {
		delivered = true
		return sink.Write(batch, g.source.Table)
	})
	if err != nil && !delivered {
		return g.unlessOutgrown(err)
	}
	if err != nil {
		return err
	}
	return g.Name(ctx, kept, sink)
}

// Keep runs an algorithm on the input, and leaves the forest on disk, as ranks.
func (g *Graph) Keep(ctx context.Context, algorithm Algorithm) ([]storage.Run, error) {
	g.ws.Progress.Expect("name", 1)
	kept, err := g.run(ctx, algorithm, nil)
	return kept, g.unlessOutgrown(err)
}

// Name gives sink the edges of runs, which hold ranks, with their labels.
func (g *Graph) Name(ctx context.Context, runs []storage.Run, sink labels.Sink) (err error) {
	if len(runs) == 0 {
		return nil
	}
	defer labels.Finish(sink, &err)
	if g.state.Ranked != nil {
		return g.state.Ranked.Name(ctx, g.ws, runs, sink)
	}
	g.ws.Progress.Begin("name", progress.Edges, extsort.Items(runs))
	return extsort.ReadRuns(ctx, g.ws, runs, func(batch []graph.Edge) error {
		g.ws.Progress.Add(int64(len(batch)))
		return sink.Write(batch, g.source.Table)
	})
}

// run gives the forest to direct, if that is set and the labels fit in memory,
// and otherwise returns it as runs.
func (g *Graph) run(ctx context.Context, algorithm Algorithm, direct graph.Sink) (kept []storage.Run, err error) {
	// The head may have been read and counted already, to see whether the input is a point set.
	if g.ws.Progress.Status().Phase != "read" {
		g.ws.Progress.Begin("read", progress.Bytes, g.reader.Size())
	}
	g.source.growth = g.newGrowth()
	if g.ws.Checkpoint.Resumed() {
		g.source.memory.Widen(g.source.growth.most) // the saved labels may have needed that
	}
	if err := g.resume(ctx); err != nil {
		return nil, err
	}
	if g.ws.Checkpoint.Resumed() {
		g.ws.Progress.Skipped()
	}
	if g.state.Dealt == nil && g.state.Ranked == nil {
		kept, err = g.solveInMemory(ctx, algorithm, direct)
		if err != nil || !g.source.overflowed.Load() {
			return kept, err
		}
	}
	if g.state.Ranked == nil {
		if err := g.rankOnDisk(ctx, kept); err != nil {
			return nil, err
		}
	}
	g.source.close()
	if g.state.Solved {
		return g.state.Forest, nil
	}
	return g.solveOnDisk(ctx, algorithm)
}

// solveInMemory runs the algorithm while labels are numbered in memory. If they outgrow
// it, the runs returned are the forest of only the edges read until then.
func (g *Graph) solveInMemory(ctx context.Context, algorithm Algorithm, direct graph.Sink) ([]storage.Run, error) {
	spool := extsort.NewSpool(g.ws.Store)
	err := algorithm(ctx, g.ws, g.source, func(batch []graph.Edge) error {
		if direct == nil || g.source.overflowed.Load() {
			return spool.Write(batch)
		}
		return direct(batch)
	})
	if shortfall, ok := errors.AsType[*budget.Shortfall](err); ok && g.source.overflowed.Load() {
		return nil, g.wholeShortfall(ctx, shortfall)
	}
	if err != nil {
		return nil, err
	}
	return spool.Finish()
}

// wholeShortfall is for an algorithm that ran short of memory before it had seen the
// whole graph. It counts the remaining vertices, so that the error asks for enough.
func (g *Graph) wholeShortfall(ctx context.Context, part *budget.Shortfall) error {
	seen, _ := g.Vertices()
	g.Rank()
	if err := g.rankOnDisk(ctx, nil); err != nil {
		return err
	}
	whole := *part
	growth := float64(g.state.Ranked.Count) / float64(max(seen, 1))
	if part.Of != nil {
		whole.Need = part.Of(int64(g.state.Ranked.Count), g.reader.Totals().Edges)
	} else {
		whole.Need = int64(float64(part.Need) * growth)
	}
	return &whole
}
