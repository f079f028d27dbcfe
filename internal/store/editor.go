// Package store changes the graph in a store, and keeps its forest up to date.
// Every change is one commit, so it happens whole or not at all.
package store

import (
	"cmp"
	"context"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/encode"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/store/manifest"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/kruskal"
	"github.com/mstx/mstx/storage"
)

// Runs are merged once tierRuns of them are within a factor of tierSpread in size, so
// an edge is rewritten a logarithmic number of times.
const (
	tierRuns   = 12
	tierSpread = 4
)

// Change is what a job did to a store.
type Change struct {
	After   *manifest.Manifest
	Input   job.Summary
	Created bool

	Added, Removed int64 // edges of the graph
	ForestRemoved  int64 // those removed that were in the forest
	Gained, Lost   int64 // edges of the forest
	NotFound       int64 // pairs to remove that had no edge
	Repeated       bool  // the same edges had been imported already
}

// begin returns the change of a job that has done nothing yet.
func begin(j *job.Job) Change {
	j.Manifest.IntWeights = j.Weights().Kind == weight.Int
	j.Manifest.Max = j.Weights().Max
	return Change{After: j.Manifest, Created: j.Manifest.Kind == ""}
}

// editor changes the runs of a manifest. Nothing that it does lasts until that is
// committed, which also deletes whatever runs it has left lying about.
type editor struct {
	*extsort.Workspace
	*manifest.Manifest
	*encode.Numbering
}

// solve replaces the forest with that of some runs.
func (e *editor) solve(ctx context.Context, runs []storage.Run) error {
	ranked, err := e.Ranked(ctx, e.Workspace, runs)
	if err != nil {
		return err
	}
	spool := extsort.NewSpool(e.Store)
	staged := &extsort.Staged{Runs: ranked, Count: e.Count, Span: e.Span, Order: e.Order}
	err = kruskal.Staged(ctx, e.Workspace, staged, func(batch []graph.Edge) error {
		e.Order.ToVertices(batch)
		return spool.Write(batch)
	})
	if err != nil {
		return err
	}
	forest, err := spool.Finish()
	if err != nil {
		return err
	}
	e.Forest, err = e.Numbered(ctx, e.Workspace, forest)
	return err
}

// merge makes one run of several, without duplicate edges.
func (e *editor) merge(ctx context.Context, runs []storage.Run) ([]storage.Run, error) {
	ranked, err := e.Ranked(ctx, e.Workspace, slices.Clone(runs))
	if err != nil {
		return nil, err
	}
	merged, err := spill.MergeDistinct(ctx, e.Workspace, ranked, e.Order)
	if err != nil {
		return nil, err
	}
	return e.Numbered(ctx, e.Workspace, []storage.Run{merged})
}

// tidy keeps the runs few. It merges runs of edges of similar size, until fewer than tierRuns are alike.
func (e *editor) tidy(ctx context.Context) error {
	slices.SortFunc(e.Edges, func(a, b storage.Run) int { return cmp.Compare(a.Items, b.Items) })
	for from, smallest := range e.Edges {
		to := from
		for to < len(e.Edges) && e.Edges[to].Items <= tierSpread*max(smallest.Items, storage.BlockEdges) {
			to++
		}
		if to-from >= tierRuns {
			merged, err := e.merge(ctx, e.Edges[from:to])
			if err != nil {
				return err
			}
			e.Edges = slices.Replace(e.Edges, from, to, merged...)
			return e.tidy(ctx)
		}
	}
	return e.Labels.JoinWords(ctx, e.Workspace)
}

// formRuns writes a source's edges to sorted runs, without its loops. It first
// shows each batch to see, which may change it, from all threads at once.
func formRuns(ctx context.Context, ws *extsort.Workspace, source graph.Source, see func([]graph.Edge)) ([]storage.Run, error) {
	sorter := extsort.NewSorter(ws)
	defer sorter.Close()
	sift := func(batch []graph.Edge) []graph.Edge {
		see(batch)
		return slices.DeleteFunc(batch, isLoop)
	}
	order := func() graph.Order { return source.Order(sorter.Spare()) }
	if err := sorter.FormRuns(ctx, source, sift, order); err != nil {
		return nil, err
	}
	err := sorter.Spill(order())
	return sorter.Runs, err
}

func isLoop(e graph.Edge) bool { return e.U == e.V }
