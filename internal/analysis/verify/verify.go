// Package verify checks that a forest is a minimum spanning forest of a graph, in any budget.
//
// A forest is minimal if it has no cycle, its edges are in the graph, and the ends of every
// edge of the graph are joined by forest edges that are no heavier. No tie is broken, so any
// optimal forest passes. The package uses no code of the solvers.
//
// If the forest fits in memory, a [screen] tests each edge as it is read, and a right forest
// needs nothing more. Whatever the screen cannot clear is sorted and goes to the [judge].
// Only the judge rejects a forest, so the message is the same in any budget.
package verify

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/labels/ingest"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/storage"
)

// ErrRejected is wrapped by the error that names what is wrong with a forest.
var ErrRejected = errors.New("not a minimum spanning forest")

// Result describes a forest that passed.
type Result struct {
	Edges int64
	Total string
}

// sift removes some edges from a batch, in place. It is called from all threads at once.
type sift = func(batch []graph.Edge) []graph.Edge

func keepAll(batch []graph.Edge) []graph.Edge { return batch }

func dropLoops(batch []graph.Edge) []graph.Edge {
	return slices.DeleteFunc(batch, func(e graph.Edge) bool { return e.U == e.V })
}

// Check reads the forest from a job's prelude, and the graph from its input.
func Check(ctx context.Context, j *job.Job) (Result, error) {
	siftForest := keepAll
	if j.Config.Prelude[0].IsStore { // which gives its vertices as loops
		siftForest = dropLoops
	}
	pair := j.Graph.Pair(j.Prelude)
	forest, err := spool(ctx, j.Store, pair.ScanPrelude, siftForest)
	if err != nil {
		return Result{}, err
	}
	input, cleared, err := screenInput(ctx, j, pair, forest)
	if err != nil {
		return Result{}, err
	}
	if cleared {
		j.Graph.Rank()
		return describe(ctx, j, forest)
	}

	judge := &judge{Job: j}
	err = pair.Finish(ctx,
		ingest.Half{Kept: forest, Use: sortInto(ctx, j.Workspace, &judge.forest, siftForest)},
		ingest.Half{Kept: input, Use: sortInto(ctx, j.Workspace, &judge.input, dropLoops)})
	if err != nil {
		return Result{}, err
	}
	if err := judge.verdict(ctx); err != nil {
		return Result{}, err
	}
	return describe(ctx, j, judge.forest)
}

// screenInput scans the input, and reports whether that has shown the forest to be right.
// If not, it returns those of the edges scanned that the judge needs.
func screenInput(ctx context.Context, j *job.Job, pair *ingest.Pair, forest []storage.Run) (kept []storage.Run, cleared bool, err error) {
	_, span := j.Graph.Vertices()
	if j.Graph.Partial() || !screenFits(j.Memory, span) {
		j.Progress.Expect("sort", 1)
		kept, err = spool(ctx, j.Store, pair.ScanInput, dropLoops)
		return kept, false, err
	}
	s, err := newScreen(ctx, j.Workspace, forest, span)
	if err != nil {
		return nil, false, err
	}
	defer s.close()
	suspects, err := spool(ctx, j.Store, pair.ScanInput, s.suspects)
	if err != nil {
		return nil, false, err
	}
	if len(suspects) == 0 && s.foundAll() && !j.Graph.Partial() {
		return nil, true, nil
	}
	found, err := s.writeFound()
	return append(suspects, found...), false, err
}

// spool copies to runs the edges of a scan that pass a sift.
func spool(ctx context.Context, store *storage.Store, scan func(context.Context, graph.Sink) error, sift sift) ([]storage.Run, error) {
	var mu sync.Mutex
	runs := extsort.NewSpool(store)
	err := scan(ctx, func(batch []graph.Edge) error {
		batch = sift(batch)
		mu.Lock()
		defer mu.Unlock()
		return runs.Write(batch)
	})
	if err != nil {
		return nil, err
	}
	return runs.Finish()
}

// sortInto returns a function that makes sorted runs of the edges of a source that pass a sift.
func sortInto(ctx context.Context, ws *extsort.Workspace, runs *[]storage.Run, sift sift) func(graph.Source) error {
	return func(source graph.Source) error {
		sorter := extsort.NewSorter(ws)
		defer sorter.Close()
		ranksAlready := func() graph.Order { return graph.Order{} }
		if err := sorter.FormRuns(ctx, source, sift, ranksAlready); err != nil {
			return err
		}
		err := sorter.Spill(ranksAlready())
		*runs = sorter.Runs
		return err
	}
}

// describe counts and weighs a forest.
func describe(ctx context.Context, j *job.Job, forest []storage.Run) (Result, error) {
	sum := weight.Sum{Codec: j.Weights()}
	err := extsort.ReadRuns(ctx, j.Workspace, forest, func(batch []graph.Edge) error {
		for _, e := range batch {
			sum.Add(e.W)
		}
		return nil
	})
	return Result{Edges: extsort.Items(forest), Total: sum.String()}, err
}
