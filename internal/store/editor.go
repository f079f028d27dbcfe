// Package store changes the graph in a store, and keeps its forest up to date.
// Every change is one commit, so it happens whole or not at all.
//
// An input is first encoded by itself, as any graph is. Its sorted labels are then looked up in one pass
// over the store's, and the new ones are spliced in. Ranks only shift, so the old forest is still in
// order, and one merge with the input's edges gives the new one. No step sorts the old labels or edges.
// Only a change that takes an edge out of the forest has to look at the other edges.
package store

import (
	"context"
	"io"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/encode"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/store/manifest"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/storage"
)

// Change is what a job did to a store.
type Change struct {
	After   *manifest.Manifest
	Input   job.Summary
	Created bool

	Added, Removed  int64 // edges of the graph
	ForestRemoved   int64 // those removed that were in the forest
	Gained, Lost    int64 // edges of the forest
	VerticesRemoved int64
	NotFound        int64 // pairs to remove that had no edge
	Repeated        bool  // the same edges had been imported already
}

// editor changes the runs of a manifest. Nothing that it does lasts until that is
// committed, which also deletes whatever runs it has left lying about.
type editor struct {
	*extsort.Workspace
	*manifest.Manifest
	change  Change
	changes io.Writer // if set, receives what the forest gained and lost
}

// newEditor returns the editor of a job's store. It migrates one of an earlier format.
func newEditor(ctx context.Context, j *job.Job, changes io.Writer) (*editor, error) {
	m := j.Manifest
	m.IntWeights = j.Weights().Kind == weight.Int
	m.Max = j.Weights().Max
	e := &editor{Workspace: j.Workspace, Manifest: m, change: Change{After: m, Created: m.Kind == ""}, changes: changes}
	return e, m.Upgrade(ctx, j.Workspace)
}

// labelCount is also the bound on the ranks.
func (e *editor) labelCount() int {
	count, _ := e.Labels.Size()
	return count
}

// borrow returns a workspace whose memory all comes back when it is closed.
func (e *editor) borrow() *extsort.Workspace { return e.Within(e.Memory.Scope(), e.Threads) }

// summarize describes the job's input, but with the store's vertices. In a strict job any warning is an error.
func (e *editor) summarize(ctx context.Context, j *job.Job) error {
	vertices, err := j.Encoder.Adopt(ctx, &e.Labels, e.Declared())
	if err != nil {
		return err
	}
	e.Vertices = vertices.Count
	e.change.Input, err = j.Summarize(ctx)
	return err
}

// addition is a graph to add to a store, or a list of pairs or labels to look for. It has ranks of its own.
type addition struct {
	labels   dictionary.Labels
	edges    []storage.Run // in order, without loops
	declared []dictionary.Range
}

// lookUpInput starts a change: it reads the job's input as [readAddition] does, and looks its labels up.
func lookUpInput(ctx context.Context, j *job.Job, changes io.Writer, see func([]graph.Edge)) (*editor, *lookup, error) {
	e, err := newEditor(ctx, j, changes)
	if err != nil {
		return nil, nil, err
	}
	input, err := readAddition(ctx, j, see)
	if err != nil {
		return nil, nil, err
	}
	l, err := e.lookUp(ctx, input)
	return e, l, err
}

// readAddition reads a job's input. It first shows each batch of edges to see, which may change their weights.
func readAddition(ctx context.Context, j *job.Job, see func([]graph.Edge)) (*addition, error) {
	j.Encoder.FavourLabels()
	edges, err := j.Encoder.Keep(ctx, encode.SortAll(see))
	if err != nil {
		return nil, err
	}
	vertices, err := j.Encoder.Dictionary(ctx)
	if err != nil {
		return nil, err
	}
	return &addition{labels: vertices.Labels, edges: edges, declared: vertices.Stated}, nil
}

func isLoop(e graph.Edge) bool { return e.U == e.V }
