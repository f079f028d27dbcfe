package spill

import (
	"context"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/storage"
)

// MergeDistinct merges sorted runs into one without duplicates, and removes them
// from the store. The runs must have no loops.
func MergeDistinct(ctx context.Context, ws *extsort.Workspace, runs []storage.Run) (storage.Run, error) {
	ws.Progress.Begin("merge", progress.Edges, extsort.Items(runs))
	distinct, err := extsort.WriteRun(ws.Store, func(write graph.Sink) error {
		once := onceEach(write)
		return extsort.Merge(ctx, ws, &runs, graph.Order{}, func(batch []graph.Edge) error {
			ws.Progress.Add(int64(len(batch)))
			return once(batch)
		})
	})
	if err != nil {
		return distinct, err
	}
	return distinct, ws.Store.Remove(runs...)
}

// SortDistinct is [MergeDistinct] for runs in any order.
func SortDistinct(ctx context.Context, ws *extsort.Workspace, runs []storage.Run) ([]storage.Run, error) {
	spool := extsort.NewSpool(ws.Store)
	if err := Sort(ctx, ws, runs, onceEach(spool.Write)); err != nil {
		return nil, err
	}
	return spool.Finish()
}

// onceEach passes on sorted edges without their duplicates.
func onceEach(sink graph.Sink) graph.Sink {
	var last graph.Edge // a loop, so it equals no edge
	return func(batch []graph.Edge) error {
		batch = slices.Compact(batch)
		if len(batch) > 0 && batch[0] == last {
			batch = batch[1:]
		}
		if len(batch) > 0 {
			last = batch[len(batch)-1]
		}
		return sink(batch)
	}
}
