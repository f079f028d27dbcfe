package encode

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// Addition is an input whose labels have been numbered together with those of a store.
type Addition struct {
	Numbering
	Runs []storage.Run // the input's edges, as vertex numbers

	e        *Encoder
	extended *labels.Saved // all the labels, if they did not fit in memory
}

// FormRuns reads a source, and returns its edges as sorted runs without loops.
type FormRuns func(graph.Source) ([]storage.Run, error)

// AddTo reads the input, in any budget, so that a store's vertices keep their numbers.
// If the labels outgrow memory, form is called again with the whole input.
func (e *Encoder) AddTo(ctx context.Context, saved *labels.Saved, form FormRuns) (*Addition, error) {
	a := &Addition{e: e}
	e.FavourLabels()
	e.source.growth = e.newGrowth()
	if saved.Count > 0 {
		e.source.memory.Widen(e.source.growth.most)
	}
	err := e.source.Load(ctx, e.streams, saved)
	e.beginReading(e.reader)
	if errors.Is(err, budget.ErrFull) {
		e.source.memory.Close()
		e.source.Table = labels.NewTable(e.source.memory, e.ws.Threads, 0)
		e.source.overflow()
		return a, a.finishOnDisk(ctx, saved, form)
	}
	if err != nil {
		return nil, err
	}
	a.Runs, err = form(e.source)
	if err != nil {
		return nil, err
	}
	a.Order = e.rank()
	if e.overflowed() {
		return a, a.finishOnDisk(ctx, saved, form)
	}
	a.Count, a.Span = e.Vertices()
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
	return a.e.source.Save(a.e.streams, saved)
}

// finishOnDisk ranks the saved labels and the input's together. Each saved label goes in
// as a loop whose weight is its number, so that it comes out with its rank beside that.
func (a *Addition) finishOnDisk(ctx context.Context, saved *labels.Saved, form FormRuns) (err error) {
	e := a.e
	sample := e.seen()
	if inMemory, _ := sample.Vertices(); inMemory == 0 {
		sample, err = sampleOf(ctx, e.streams, saved)
		if err != nil {
			return err
		}
	}
	e.inputs = []*Input{{saved: saved, keepsLoops: true, isRead: true}, {Kept: a.Runs, reader: e.reader}}
	if err := e.overflow(ctx, sample, a.Order); err != nil {
		return err
	}
	a.Order = graph.Order{}
	a.Count, a.Span = e.Vertices()

	var known, edges []storage.Run
	err = e.replayFromDisk(func(loops graph.Source) (err error) {
		known, err = knownRanks(ctx, e.ws.Store, loops)
		return err
	}, func(input graph.Source) (err error) {
		edges, err = form(input)
		return err
	})
	if err != nil {
		return err
	}
	if err := a.number(ctx, saved, known); err != nil {
		return err
	}
	a.Runs, err = a.Numbered(ctx, e.ws, edges)
	if err != nil || a.pairs == nil {
		return err
	}
	return e.ws.Store.Remove(edges...)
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
	ws := a.e.ws
	sorted, err := extsort.WriteRun(ws.Store, func(write graph.Sink) error { return spill.Sort(ctx, ws, known, write) })
	if err != nil {
		return err
	}
	extension, err := saved.Extend(ws)
	if err != nil {
		return err
	}
	pairs, err := spill.NewWriter[graph.Edge](ws)
	if err != nil {
		return err
	}
	defer pairs.Free()

	old := spill.NewReader[graph.Edge](ws.Store, []storage.Run{sorted})
	nextOld, oldErr := old.Next()
	allEqual := true
	err = a.e.state.Ranked.Labels.Each(ctx, ws, 0, uint32(a.Span), func(rank uint32, label []byte) (err error) {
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

// sampleOf takes labels at even steps from a saved table. It leaves out long ones, to stay small.
func sampleOf(ctx context.Context, ws *extsort.Workspace, saved *labels.Saved) (dictionary.Labels, error) {
	const wanted, longest = 2048, 256
	count, _ := saved.Vertices()
	var some [][]byte
	visited := 0
	err := saved.Each(ctx, ws, func(_ uint32, label []byte) error {
		if visited%(count/wanted+1) == 0 && len(label) <= longest {
			some = append(some, bytes.Clone(label))
		}
		visited++
		return nil
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(some, labels.Compare)
	sample, err := dictionary.WriteSegments(ws, math.MaxInt, func(add func([]byte) error) (err error) {
		for i := 0; i < len(some) && err == nil; i++ {
			err = add(some[i])
		}
		return err
	})
	return &sample, err
}
