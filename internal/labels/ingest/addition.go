package ingest

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/runio"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/labels/piles"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/storage"
)

// Addition is an input whose labels have been numbered together with those of a store.
type Addition struct {
	Numbering
	Runs []storage.Run // the input's edges, as vertex numbers

	g        *Graph
	extended *labels.Saved // all the labels, if they did not fit in memory
}

// FormRuns reads a source, and returns its edges as sorted runs without loops.
type FormRuns func(graph.Source) ([]storage.Run, error)

// AddTo reads the input, in any budget, so that a store's vertices keep their numbers.
// If the labels outgrow memory, form is called again with the whole input.
func (g *Graph) AddTo(ctx context.Context, saved *labels.Saved, form FormRuns) (*Addition, error) {
	a := &Addition{g: g}
	g.FavourLabels()
	g.source.growth = g.newGrowth()
	if saved.Count > 0 {
		g.source.memory.Widen(g.source.growth.most)
	}
	err := g.source.Load(ctx, g.streams, saved)
	g.beginReading(g.reader)
	if errors.Is(err, budget.ErrFull) {
		g.source.memory.Close()
		g.source.Table = labels.NewTable(g.source.memory, g.ws.Threads, 0)
		g.source.overflow()
		return a, a.finishOnDisk(ctx, saved, form)
	}
	if err != nil {
		return nil, err
	}
	a.Runs, err = form(g.source)
	if err != nil {
		return nil, err
	}
	a.Order = g.Rank()
	if g.Partial() {
		return a, a.finishOnDisk(ctx, saved, form)
	}
	a.Count, a.Span = g.Vertices()
	return a, nil
}

// OnDisk reports whether the labels outgrew memory, so that form was given ranks and not vertex numbers.
func (a *Addition) OnDisk() bool { return a.extended != nil }

// Save adds the input's new labels to the store's.
func (a *Addition) Save(saved *labels.Saved) error {
	if a.OnDisk() {
		*saved = *a.extended
		return nil
	}
	return a.g.source.Save(a.g.streams, saved)
}

// finishOnDisk ranks the saved labels and the input's in piles. Each saved label goes in
// as a loop whose weight is its number, so that it comes out with its rank beside that.
func (a *Addition) finishOnDisk(ctx context.Context, saved *labels.Saved, form FormRuns) error {
	g := a.g
	endOfSaved, err := a.deal(ctx, saved)
	if err != nil {
		return err
	}
	if err := g.rankDealt(ctx); err != nil {
		return err
	}
	ranked := g.state.Ranked
	a.Order = graph.Order{}
	a.Count, a.Span = g.Vertices()

	g.ws.Progress.Begin("sort", progress.Edges, ranked.Edges())
	source, err := ranked.Source(g.ws, nil)
	if err != nil {
		return err
	}
	defer source.Close()
	source.StopAt(endOfSaved)
	known, err := knownRanks(ctx, g.ws.Store, source)
	if err != nil {
		return err
	}
	source.StopAt(nil)
	edges, err := form(source)
	if err != nil {
		return err
	}
	source.Close()
	if err := ranked.DropEdges(g.ws.Store); err != nil {
		return err
	}
	if err := a.number(ctx, saved, known); err != nil {
		return err
	}
	a.Runs, err = a.Numbered(ctx, g.ws, edges)
	if err != nil || a.pairs == nil {
		return err
	}
	return g.ws.Store.Remove(edges...)
}

// deal deals the saved labels, then what was read before the table overflowed, and then the rest.
func (a *Addition) deal(ctx context.Context, saved *labels.Saved) (endOfSaved piles.Mark, err error) {
	g := a.g
	var sample piles.Sample = g.source.Table
	if inMemory, _ := sample.Vertices(); inMemory == 0 {
		sample, err = sampleOf(ctx, g.streams, saved)
		if err != nil {
			return nil, err
		}
	}
	g.state.Dealt, err = piles.Plan(g.ws, sample)
	if err != nil {
		return nil, err
	}
	dealer, err := piles.NewDealer(g.ws, g.state.Dealt)
	if err != nil {
		return nil, err
	}
	defer dealer.Close()

	dealer.KeepLoops(true)
	err = dealer.Add(0, func(add addEdge) error {
		return saved.Each(ctx, g.ws, func(vertex uint32, label []byte) error { return add(label, label, uint64(vertex)) })
	})
	if err != nil {
		return nil, err
	}
	if err := dealer.Flush(); err != nil {
		return nil, err
	}
	endOfSaved = g.state.Dealt.Mark()

	dealer.KeepLoops(false)
	if err := g.dealTable(ctx, dealer, a.Runs, a.Order); err != nil {
		return nil, err
	}
	g.source.memory.Close()
	if err := g.ws.Store.Remove(a.Runs...); err != nil {
		return nil, err
	}
	if _, err := g.dealSome(ctx, dealer); err != nil {
		return nil, err
	}
	return endOfSaved, dealer.Flush()
}

// knownRanks reads the loops of the saved labels. It returns a record for each, with its rank in W and its number in U.
func knownRanks(ctx context.Context, store *storage.Store, loops graph.Source) ([]storage.Run, error) {
	spool := extsort.NewSpool(store)
	err := extsort.Drain(ctx, loops, 1, func(batch []graph.Edge) error {
		for i, loop := range batch {
			batch[i] = graph.Edge{W: uint64(loop.U), U: uint32(loop.W)}
		}
		return spool.Write(batch)
	})
	if err != nil {
		return nil, err
	}
	return spool.Finish()
}

// number goes through the labels in order, gives a number to each that has none, and pairs numbers with ranks.
func (a *Addition) number(ctx context.Context, saved *labels.Saved, known []storage.Run) error {
	ws := a.g.ws
	sorted, err := extsort.WriteRun(ws.Store, func(write graph.Sink) error { return runio.Sort(ctx, ws, known, write) })
	if err != nil {
		return err
	}
	extension, err := saved.Extend(ws)
	if err != nil {
		return err
	}
	pairs, err := runio.NewWriter(ws)
	if err != nil {
		return err
	}
	defer pairs.Free()

	old := runio.NewReader(ws.Store, []storage.Run{sorted})
	nextOld, oldErr := old.Next()
	allEqual := true
	err = a.g.state.Ranked.Each(ctx, ws, func(rank uint32, label []byte) (err error) {
		vertex := nextOld.U
		switch {
		case oldErr == nil && nextOld.W == uint64(rank):
			err = extension.Old(vertex)
			nextOld, oldErr = old.Next()
		case oldErr == nil || errors.Is(oldErr, io.EOF):
			vertex, err = extension.New(label)
		default:
			err = oldErr
		}
		if err != nil {
			return err
		}
		allEqual = allEqual && vertex == rank
		return pairs.Add(graph.Edge{U: vertex, V: rank})
	})
	if err != nil {
		return err
	}
	extended, err := extension.Finish()
	if err != nil {
		return err
	}
	a.extended = &extended
	if _, a.numbers = extended.Vertices(); a.numbers > graph.MaxVertices {
		return fault.New("import the store into a new one, which numbers its vertices afresh", "the store has no vertex numbers left")
	}
	a.pairs, err = pairs.Finish()
	if allEqual {
		a.pairs = nil
	}
	return err
}

// sample is a [piles.Sample] of a few labels.
type sample [][]byte

// sampleOf takes labels at even steps from a saved table. It leaves out long ones, to stay small.
func sampleOf(ctx context.Context, ws *extsort.Workspace, saved *labels.Saved) (some sample, err error) {
	const wanted, longest = 2048, 256
	count, _ := saved.Vertices()
	visited := 0
	err = saved.Each(ctx, ws, func(_ uint32, label []byte) error {
		if visited%(count/wanted+1) == 0 && len(label) <= longest {
			some = append(some, bytes.Clone(label))
		}
		visited++
		return nil
	})
	slices.SortFunc(some, labels.Compare)
	return some, err
}

func (s sample) Vertices() (count, span int) { return len(s), len(s) }

func (s sample) Each(visit labels.Visitor) error {
	for rank, label := range s {
		if err := visit(uint32(rank), label); err != nil {
			return err
		}
	}
	return nil
}
