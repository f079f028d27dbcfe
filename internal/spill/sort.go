package spill

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/storage"
)

// SortSlice writes items that are shaped like edges to sorted, in order. The two must
// be of one length and must not overlap; items is left scrambled.
func SortSlice[T any](sorted, items []T, threads int) {
	extsort.Sort(View[graph.Edge](sorted), View[graph.Edge](items), threads)
}

// Sort gives visit the items of some runs in order, and removes the runs. The items must be shaped like edges.
func Sort[T any](ctx context.Context, ws *extsort.Workspace, runs []storage.Run, visit func([]T) error) error {
	const forStreams = 8 * storage.BlockBytes
	sorter := extsort.NewSorter(ws)
	defer sorter.Close()
	if err := sorter.Resize(int(min(int64(sorter.Capacity(forStreams+ws.Memory.Free()/8)), extsort.Items(runs)))); err != nil {
		return err
	}
	err := extsort.ReadRuns(ctx, ws, runs, func(batch []graph.Edge) error {
		for _, e := range batch {
			if err := sorter.Push(e); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := ws.Store.Remove(runs...); err != nil {
		return err
	}
	sorted, _, err := sorter.Finish(graph.Order{}, forStreams)
	if err != nil {
		return err
	}
	if err := sorted(ctx, func(batch []graph.Edge) error { return visit(View[T](batch)) }); err != nil {
		return err
	}
	return ws.Store.Remove(sorter.Runs...)
}
