package ingest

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
	"github.com/mstx/mstx/internal/labels/piles"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/storage"
)

// rankOnDisk ranks the labels of the edges of partial, which hold ranks under the
// table that overflowed, together with those of the rest of the input.
func (g *Graph) rankOnDisk(ctx context.Context, partial []storage.Run) error {
	if err := g.deal(ctx, partial); err != nil {
		return err
	}
	if err := g.rankDealt(ctx); err != nil {
		return err
	}
	return g.ws.Checkpoint.Take()
}

// rankDealt ranks the labels once all the input has been dealt.
func (g *Graph) rankDealt(ctx context.Context) (err error) {
	g.source.close()
	g.ws.Progress.Expect("read", 0)
	g.state.Ranked, err = piles.Rank(ctx, g.ws, g.state.Dealt)
	if err == nil {
		g.state.Dealt = nil
	}
	return err
}

// deal deals into piles the labels in memory, the edges of partial, and then the
// rest of the input.
func (g *Graph) deal(ctx context.Context, partial []storage.Run) (err error) {
	if g.state.Dealt == nil {
		g.ws.Progress.Resume("read")
		g.state.Dealt, err = piles.Plan(g.ws, g.source.Table)
		if err != nil {
			return err
		}
	}
	dealer, err := piles.NewDealer(g.ws, g.state.Dealt)
	if err != nil {
		return err
	}
	defer dealer.Close()
	if err := g.dealTable(ctx, dealer, partial, graph.Order{}); err != nil {
		return err
	}
	g.source.memory.Close()
	if err := g.ws.Store.Remove(slices.Concat(partial, g.state.Labels.Present, g.state.Labels.Words)...); err != nil {
		return err
	}
	g.state.Labels = labels.Saved{}

	for ended := false; !ended; {
		ended, err = g.dealSome(ctx, dealer)
		if err != nil {
			return err
		}
		if err := dealer.Flush(); err != nil {
			return err
		}
		if err := g.ws.Checkpoint.Offer(); err != nil {
			return err
		}
	}
	return nil
}

// addEdge is how a dealer takes an edge.
type addEdge = func(u, v []byte, key uint64) error

// dealTable deals the vertices in memory, and edges between them. Order turns their ends into ranks.
func (g *Graph) dealTable(ctx context.Context, dealer *piles.Dealer, edges []storage.Run, order graph.Order) error {
	tasks := []func(addEdge) error{g.tableVertices, g.tableEdges(ctx, edges, order)}
	return parallel.Each(g.ws.Threads, len(tasks), func(worker, task int) error { return dealer.Add(worker, tasks[task]) })
}

// tableVertices adds each vertex in memory as a loop, so that one whose edges were all dropped is still counted.
func (g *Graph) tableVertices(add addEdge) error {
	return g.source.Each(func(_ uint32, label []byte) error { return add(label, label, 0) })
}

// tableEdges returns a function that adds edges whose labels are in memory. Order turns their ends into ranks.
func (g *Graph) tableEdges(ctx context.Context, edges []storage.Run, order graph.Order) func(addEdge) error {
	return func(add addEdge) error {
		var scratch labels.Scratch
		return extsort.ReadRuns(ctx, g.ws, edges, func(batch []graph.Edge) error {
			order.ToRanks(batch)
			return labels.EachNamed(batch, g.source.Table, &scratch, add)
		})
	}
}

// dealSome deals batches until the input ends, or until it is time for a checkpoint.
// The first are those that workers had parsed when the table overflowed.
func (g *Graph) dealSome(ctx context.Context, dealer *piles.Dealer) (ended bool, err error) {
	// Each pause ends a run for every pile of every lane, so they must not be too short.
	batchesPerPause := int64(64 * len(g.state.Dealt.Lanes))
	var batches atomic.Int64
	var sawEnd atomic.Bool
	err = parallel.Repeat(len(g.source.workers), func(index int) (more bool, err error) {
		w := &g.source.workers[index]
		if !w.pending {
			err = g.source.reader.Read(w.batch)
		}
		w.pending = false
		if errors.Is(err, io.EOF) {
			sawEnd.Store(true)
			return false, nil
		}
		if err := cmp.Or(err, context.Cause(ctx)); err != nil {
			return false, err
		}
		if err := dealer.Add(index, w.batch.Each); err != nil {
			return false, err
		}
		return batches.Add(1) < batchesPerPause || !g.ws.Checkpoint.Due(), nil
	})
	return sawEnd.Load(), err
}

// solveOnDisk runs the algorithm on the graph that rankOnDisk has left.
func (g *Graph) solveOnDisk(ctx context.Context, algorithm Algorithm) (_ []storage.Run, err error) {
	g.ws.Progress.Begin("sort", progress.Edges, g.state.Ranked.Edges())
	g.ranked, err = g.state.Ranked.Source(g.ws, g.state.Groups)
	if err != nil {
		return nil, err
	}
	defer g.ranked.Close()
	spool := extsort.NewSpool(g.ws.Store)
	if err := algorithm(ctx, g.ws, g.ranked, spool.Write); err != nil {
		return nil, err
	}
	g.state.Forest, err = spool.Finish()
	if err != nil {
		return nil, err
	}
	g.state.Solved = true
	if err := g.state.Ranked.DropEdges(g.ws.Store); err != nil {
		return nil, err
	}
	return g.state.Forest, g.ws.Checkpoint.Offer()
}
