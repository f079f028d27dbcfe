package store

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/store/manifest"
	"github.com/mstx/mstx/internal/testutil/plain"
	"github.com/mstx/mstx/storage"
)

const TierRuns = tierRuns

func RemovePairs(ctx context.Context, ws *extsort.Workspace, edges, pairs []graph.Edge) (left, notFound []graph.Edge, err error) {
	var runs [2]storage.Run
	for i, items := range [][]graph.Edge{edges, pairs} {
		runs[i], err = extsort.WriteRun(ws.Store, func(write graph.Sink) error { return write(items) })
		if err != nil {
			return nil, nil, err
		}
	}
	e := &editor{Workspace: ws, Manifest: &manifest.Manifest{Batches: []manifest.Batch{{Edges: runs[:1]}}}}
	remove := func(set *pairSet) error { return e.removeEdges(ctx, set.find) }
	if err := e.eachPairSet(runs[1:], runs[1:], plain.Collect(&notFound), remove); err != nil {
		return nil, nil, err
	}
	err = extsort.ReadRuns(ctx, ws, e.Edges(), plain.Collect(&left))
	return left, notFound, err
}
