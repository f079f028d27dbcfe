package runio

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/storage"
)

// Sort gives sink the edges of some runs in order, and removes the runs. It leaves
// the ends as they are, so the edges may be any records of 16 bytes.
func Sort(ctx context.Context, ws *extsort.Workspace, runs []storage.Run, sink graph.Sink) error {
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
	if err := sorted(ctx, sink); err != nil {
		return err
	}
	return ws.Store.Remove(sorter.Runs...)
}
