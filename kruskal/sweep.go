package kruskal

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/storage"
)

// When the union-find does not fit, the vertices are contracted away a window
// at a time, from the highest down. This is the node reduction of Dementiev,
// Sanders, Schultes and Sibeyn (2004), done for a whole window by one scan.
//
// A pass scans, lightest first, every remaining edge that has an end in its
// window. A set of vertices inside the window therefore meets its lightest
// outgoing edge first, and that edge is in the forest. If it leads below the
// window, the set is attached to that outside vertex, which stands for it from
// then on. An edge between two different outside vertices cannot be judged yet,
// and is relayed to the window of the higher.
//
// Relayed edges leave in the order they came, so nothing is sorted twice, and a
// vertex's degree never matters.

// sweepState is what one pass leaves for the next. Checkpoints hold it as JSON,
// so its fields must keep their names.
type sweepState struct {
	Window  int                   // vertices in each window
	Reach   int                   // how many lower windows a pass writes to
	Next    int                   // the next window to contract
	Relayed map[int][]storage.Run // by window
	Forest  []storage.Run
	Missing int // forest edges still to be found, at most
}

// sweep contracts the windows that remain, and merges the edges they give into the forest.
func (s *solver) sweep(ctx context.Context, sorted extsort.Stream, edges int64, forest graph.Sink) (err error) {
	count, span := s.source.Vertices()
	if s.swept == nil {
		s.swept, err = planSweep(s.ws.Memory.Free(), count, span)
		if err != nil {
			return err
		}
	}
	state := s.swept
	for state.Next >= 0 {
		// The first pass uses up the sorter's runs. Later ones read what was relayed to them.
		input := ownEnds(sorted)
		consumed := &s.sorter.Runs // a pointer, since merging may replace some of the runs
		if len(s.sorter.Runs) == 0 {
			relayed := state.Relayed[state.Next]
			input = mergeRelayed(s.ws, relayed)
			consumed = &relayed
			edges = extsort.Items(relayed) / 2
		}
		s.ws.Progress.Begin("contract", progress.Edges, edges)
		s.ws.Progress.Expect("contract", state.Next)
		if err := s.contractWindow(ctx, state, span, input); err != nil {
			return err
		}
		if err := s.ws.Store.Remove(*consumed...); err != nil {
			return err
		}
		*consumed = nil
		delete(state.Relayed, state.Next)
		state.Next--
		if err := s.ws.Checkpoint.Offer(); err != nil {
			return err
		}
	}
	s.ws.Progress.Begin("merge", progress.Edges, int64(count-1-state.Missing))
	err = extsort.Merge(ctx, s.ws, &state.Forest, graph.Order{}, func(batch []graph.Edge) error {
		s.ws.Progress.Add(int64(len(batch)))
		return forest(batch)
	})
	if err != nil {
		return err
	}
	return s.ws.Store.Remove(state.Forest...)
}

// planSweep makes the windows as large as free bytes allow.
func planSweep(free int64, count, span int) (*sweepState, error) {
	const smallestWindow = 1 << 10
	reach := int(min(max(free/16/relayBytes, 2), 64))
	// The first pass merges runs and the others merge relays, never both.
	reading := max(memplan.MergeShare(free), int64(reach+relayBatches)*relayBytes)
	window := int((free - reading - int64(reach+2)*relayBytes) / unionfind.BytesPerVertex)
	if window < smallestWindow {
		return nil, budget.ErrFull
	}
	return &sweepState{
		Window: window, Reach: reach, Next: (span - 1) / window,
		Relayed: map[int][]storage.Run{}, Missing: count - 1,
	}, nil
}
