package encode

import (
	"context"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/progress"
)

// SortAll is the algorithm that keeps every edge but the loops. It first shows each batch to see, which may change their weights.
func SortAll(see func([]graph.Edge)) Algorithm {
	return func(ctx context.Context, ws *extsort.Workspace, source graph.Source) (Started, error) {
		return Started{Finish: func(sink graph.Sink) error { return sortEdges(ctx, ws, source, see, sink) }}, nil
	}
}

func sortEdges(ctx context.Context, ws *extsort.Workspace, source graph.Source, see func([]graph.Edge), sink graph.Sink) error {
	sorter := extsort.NewSorter(ws)
	defer sorter.Close()
	filter := func(batch []graph.Edge) []graph.Edge {
		see(batch)
		return slices.DeleteFunc(batch, func(e graph.Edge) bool { return e.U == e.V })
	}
	order := func() graph.Order { return source.Order(sorter.Spare()) }
	if err := sorter.FormRuns(ctx, source, filter, order); err != nil {
		return err
	}
	ws.Progress.Begin("sort", progress.Edges, 0)
	sorted, _, err := sorter.Finish(order(), 0)
	if err != nil {
		return err
	}
	if err := sorted(ctx, sink); err != nil {
		return err
	}
	return ws.Store.Remove(sorter.Runs...)
}
