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
	"github.com/mstx/mstx/internal/encode"
	"github.com/mstx/mstx/internal/read"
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

// filter removes some edges from a batch, in place. It is called from all threads at once.
type filter = func(batch []graph.Edge) []graph.Edge

func keepAll(batch []graph.Edge) []graph.Edge { return batch }

func dropLoops(batch []graph.Edge) []graph.Edge {
	return slices.DeleteFunc(batch, func(e graph.Edge) bool { return e.U == e.V })
}

// Task is a forest to check against a graph, neither of which has been read.
type Task struct {
	*extsort.Workspace
	Encoder       *encode.Encoder // of Graph
	Forest, Graph *read.Reader
	Weights       weight.Codec
	// LoopsAreVertices says that a loop in the forest only stands for its vertex, as in a store.
	LoopsAreVertices bool
}

// Check reads the forest and then the graph.
func Check(ctx context.Context, t *Task) (_ Result, err error) {
	forestFilter := keepAll
	if t.LoopsAreVertices {
		forestFilter = dropLoops
	}
	forest := t.Encoder.AddInput(t.Forest)
	input := t.Encoder.AddInput(t.Graph)
	isWhole, err := scan(ctx, t.Store, forest, forestFilter)
	if err != nil {
		return Result{}, err
	}
	cleared := false
	if _, span := t.Encoder.Vertices(); isWhole && screenFits(t.Memory, span) {
		cleared, err = screenInput(ctx, t, forest.Kept, input)
	} else {
		t.Progress.Expect("sort", 1)
		_, err = scan(ctx, t.Store, input, dropLoops)
	}
	if err != nil {
		return Result{}, err
	}
	if cleared {
		return describe(ctx, t, forest.Kept)
	}

	judge := &judge{Task: t}
	err = t.Encoder.Replay(ctx, sortInto(ctx, t.Workspace, &judge.forest, forestFilter), sortInto(ctx, t.Workspace, &judge.input, dropLoops))
	if err != nil {
		return Result{}, err
	}
	if err := judge.verdict(ctx); err != nil {
		return Result{}, err
	}
	return describe(ctx, t, judge.forest)
}

// screenInput scans the input, and reports whether that has shown the forest to be right.
// If not, the input keeps those of the edges scanned that the judge needs.
func screenInput(ctx context.Context, t *Task, forest []storage.Run, input *encode.Input) (cleared bool, err error) {
	_, span := t.Encoder.Vertices()
	s, err := newScreen(ctx, t.Workspace, forest, span)
	if err != nil {
		return false, err
	}
	defer s.close()
	isWhole, err := scan(ctx, t.Store, input, s.suspects)
	if err != nil {
		return false, err
	}
	if len(input.Kept) == 0 && s.foundAll() && isWhole {
		return true, nil
	}
	found, err := s.writeFound()
	input.Kept = append(input.Kept, found...)
	return false, err
}

// scan has an input keep the edges that pass a filter, and reports whether it has been read to its end.
func scan(ctx context.Context, store *storage.Store, input *encode.Input, filter filter) (isWhole bool, err error) {
	var mu sync.Mutex
	runs := extsort.NewSpool(store)
	isWhole, err = input.Scan(ctx, func(batch []graph.Edge) error {
		batch = filter(batch)
		mu.Lock()
		defer mu.Unlock()
		return runs.Write(batch)
	})
	if err == nil {
		input.Kept, err = runs.Finish()
	}
	return isWhole, err
}

// sortInto returns a function that makes sorted runs of the edges of a source that pass a filter.
func sortInto(ctx context.Context, ws *extsort.Workspace, runs *[]storage.Run, filter filter) func(graph.Source) error {
	return func(source graph.Source) error {
		sorter := extsort.NewSorter(ws)
		defer sorter.Close()
		ranksAlready := func() graph.Order { return graph.Order{} }
		if err := sorter.FormRuns(ctx, source, filter, ranksAlready); err != nil {
			return err
		}
		err := sorter.Spill(ranksAlready())
		*runs = sorter.Runs
		return err
	}
}

// describe counts and weighs a forest.
func describe(ctx context.Context, t *Task, forest []storage.Run) (Result, error) {
	sum := weight.Sum{Codec: t.Weights}
	err := extsort.ReadRuns(ctx, t.Workspace, forest, func(batch []graph.Edge) error {
		for _, e := range batch {
			sum.Add(e.W)
		}
		return nil
	})
	return Result{Edges: extsort.Items(forest), Total: sum.String()}, err
}
