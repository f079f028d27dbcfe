package verify

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// screen tests edges of the graph, in any order, against a forest in memory. It asks of
// each whether it is lighter than the heaviest on the forest's path between its ends.
type screen struct {
	rooted
	memory   *budget.Ledger
	writer   *spill.Writer[graph.Edge] // made early, since the labels may take the remaining memory
	hasCycle bool
	found    []uint32      // a bit for each vertex, set once the edge to its parent is seen in the graph
	lightest atomic.Uint64 // the least key of a suspect so far
}

// screenFits reports whether there is memory for a screen, and a little for more labels.
func screenFits(memory *budget.Ledger, span int) bool {
	free := memory.Free()
	return int64(span)*bytesPerVertex+budget.MiB <= free-free/32
}

// newScreen roots a forest whose vertices are below span. The screen must be closed.
func newScreen(ctx context.Context, ws *extsort.Workspace, forest []storage.Run, span int) (*screen, error) {
	memory := ws.Memory.Scope()
	s := &screen{memory: memory}
	s.lightest.Store(math.MaxUint64)
	if err := s.load(ctx, ws.Within(memory, 1), forest, span); err != nil {
		s.close()
		return nil, err
	}
	s.hasCycle = !s.root()
	return s, nil
}

func (s *screen) load(ctx context.Context, ws *extsort.Workspace, forest []storage.Run, span int) (err error) {
	s.writer, err = spill.NewWriter[graph.Edge](ws)
	if err != nil {
		return err
	}
	arrays := &budget.Slices{Ledger: ws.Memory}
	s.summaries = budget.Take[summary](arrays, span)
	s.links = budget.Take[link](arrays, span)
	s.found = budget.Take[uint32](arrays, span/32+1)
	if arrays.Err != nil {
		return arrays.Err
	}
	return extsort.ReadRuns(ctx, ws, forest, func(batch []graph.Edge) error {
		for _, e := range batch {
			s.add(e)
		}
		return nil
	})
}

func (s *screen) close() { s.memory.Close() }

// suspects is a [filter] that keeps the edges which show the forest to be wrong. Only the
// lightest will be named, so it drops any that is heavier than an earlier one.
func (s *screen) suspects(batch []graph.Edge) []graph.Edge {
	kept := batch[:0]
	if s.hasCycle { // which is the verdict, whatever the graph holds
		return kept
	}
	summaries := s.summaries
	var ends [128][2]summary
	for group := range slices.Chunk(batch, len(ends)) {
		for i, e := range group { // loaded apart, so that the cache misses overlap
			if int(e.V) < len(summaries) {
				ends[i] = [2]summary{summaries[e.U], summaries[e.V]}
			}
		}
		for i, e := range group {
			u := &ends[i][0]
			v := &ends[i][1]
			offends := false
			switch {
			case e.U == e.V:
			case int(e.V) >= len(summaries) || u.root != v.root:
				offends = true
			case u.parent == e.V:
				offends = s.undercuts(e, e.U)
			case v.parent == e.U:
				offends = s.undercuts(e, e.V)
			case e.W < max(u.toRoot, v.toRoot):
				offends = e.W < s.links[s.heaviestBetween(e.U, e.V)].key()
			}
			// A race may leave lightest too high, which only keeps more edges.
			if offends && e.W <= s.lightest.Load() {
				s.lightest.Store(e.W)
				kept = append(kept, e)
			}
		}
	}
	return kept
}

// undercuts reports whether an edge of the graph is lighter than the forest's edge above
// child, which has the same ends. If they weigh the same, the forest's edge has been found.
func (s *screen) undercuts(e graph.Edge, child uint32) bool {
	own := s.links[child].key()
	if e.W == own {
		atomic.OrUint32(&s.found[child/32], 1<<(child%32))
	}
	return e.W < own
}

func (s *screen) isFound(child uint32) bool { return s.found[child/32]>>(child%32)&1 == 1 }

// foundAll reports whether the forest has no cycle, and each of its edges has been seen in the graph.
func (s *screen) foundAll() bool {
	if s.hasCycle {
		return false
	}
	for v := range uint32(len(s.summaries)) {
		if s.summaries[v].parent != v && !s.isFound(v) {
			return false
		}
	}
	return true
}

// writeFound makes runs of the forest's edges that have been seen in the graph.
func (s *screen) writeFound() ([]storage.Run, error) {
	for v := range uint32(len(s.summaries)) {
		if !s.isFound(v) {
			continue
		}
		if err := s.writer.Add(s.edgeAbove(v)); err != nil {
			return nil, err
		}
	}
	return s.writer.Finish()
}
