package unionfind

import (
	"slices"

	"github.com/mstx/mstx/graph"
)

// A scan spends its time on cache misses, so it starts them early: the cells of
// the ends that come farEdges later, and their parents' cells half way there.
const farEdges = 32

// Prefetch is called before the searches for the ends of edges[i], and counts them.
func (s *Sets) Prefetch(edges []graph.Edge, i int) {
	if s.Finds += 2; i&1 == 0 && i+farEdges+1 < len(edges) {
		prefetchCells(s.cells, s.base, &edges[i])
	}
}

// Keep is the loop of Kruskal's algorithm. It moves to the front each edge that
// joins two sets, and returns those.
func (s *Sets) Keep(edges []graph.Edge) []graph.Edge {
	kept := 0
	for batch := range slices.Chunk(edges, graph.MaxBatch) {
		s.giantRoot = s.Find(s.giantRoot)
		batch = s.SkipGiant(batch)
		for i, e := range batch {
			s.Prefetch(batch, i)
			a, b := s.Find(e.U), s.Find(e.V)
			if a != b {
				a, edges[kept] = s.Link(a, b), e
				kept++
			}
			if s.HasGiant() {
				s.NoteGiant(e, a == s.giantRoot)
			} else if s.Dense && s.Size(a) > min(len(s.cells)/32, largeSet) {
				s.ExpectGiant()
				s.giantRoot, s.Dense = a, false
			}
		}
	}
	return edges[:kept]
}

// ExpectGiant sets aside a bit for each vertex, if there is memory to spare, to
// record those of one set that is likely to absorb most others. Late in a scan
// most edges lie within it. The window must start at 0.
func (s *Sets) ExpectGiant() { _ = s.giant.Grow(len(s.cells)) }

// HasGiant reports whether ExpectGiant has succeeded.
func (s *Sets) HasGiant() bool { return s.giant.Span() > 0 }

// NoteGiant records whether both ends of e are now in the giant.
func (s *Sets) NoteGiant(e graph.Edge, inside bool) {
	var bit uint64
	if inside {
		bit = 1
	}
	s.giant.AddEnds(e, bit)
}

// SkipGiant removes edges that are known to lie within the giant.
func (s *Sets) SkipGiant(edges []graph.Edge) []graph.Edge {
	others := s.giant.DropWithin(edges, 0)
	s.Finds += 2 * int64(len(edges)-len(others))
	return others
}
