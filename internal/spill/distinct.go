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
func MergeDistinct(ctx context.Context, ws *extsort.Workspace, runs []storage.Run, order graph.Order) (storage.Run, error) {
	ws.Progress.Begin("merge", progress.Edges, extsort.Items(runs))
	var last graph.Edge // a loop, so it equals no edge
	distinct, err := extsort.WriteRun(ws.Store, func(write graph.Sink) error {
		return extsort.Merge(ctx, ws, &runs, order, func(batch []graph.Edge) error {
			ws.Progress.Add(int64(len(batch)))
			batch = slices.Compact(batch)
			if len(batch) > 0 && batch[0] == last {
				batch = batch[1:]
			}
			if len(batch) > 0 {
				last = batch[len(batch)-1]
			}
			order.ToVertices(batch)
			return write(batch)
		})
	})
	if err != nil {
		return distinct, err
	}
	return distinct, ws.Store.Remove(runs...)
}
