package unionfind

import (
	"iter"
	"slices"

	"github.com/mstx/mstx/graph"
)

// Keep is the loop of Kruskal's algorithm. It moves to the front each edge that
// joins two sets, and returns those.
func (s *Sets) Keep(sorted []graph.Edge) []graph.Edge {
	kept := 0
	for edges, roots := range s.Candidates(sorted) {
		s.giantRoot = s.Find(s.giantRoot)
		for i, e := range edges {
			a := s.Find(roots[i].U)
			b := s.Find(roots[i].V)
			if a != b {
				a = s.Link(a, b)
				sorted[kept] = e
				kept++
			}
			if s.HasGiant() {
				s.NoteGiant(e, a == s.giantRoot)
			} else if s.Dense && s.Size(a) > min(len(s.cells)/32, largeSet) {
				s.ExpectGiant()
				s.giantRoot = a
				s.Dense = false
			}
		}
	}
	return sorted[:kept]
}

// UseHugePages spends any spare memory on making searches faster.
func (s *Sets) UseHugePages() {
	_ = s.memory.ResizeTable(len(s.cells))
	s.cells = s.memory.Items
}

// Candidates yields the edges of sorted in order, a group at a time, leaving out some
// whose ends are already joined. With each group come the roots that its ends lately
// had, from which to [Sets.Find]. The edges that are left out are overwritten in sorted.
func (s *Sets) Candidates(sorted []graph.Edge) iter.Seq2[[]graph.Edge, []RootPair] {
	return func(yield func([]graph.Edge, []RootPair) bool) {
		for batch := range slices.Chunk(sorted, graph.MaxBatch) {
			if !s.searchBatch(batch, yield) {
				return
			}
		}
	}
}

// searchBatch yields the candidates of a batch, and reports whether more are wanted.
func (s *Sets) searchBatch(batch []graph.Edge, yield func([]graph.Edge, []RootPair) bool) bool {
	own := s.ownSearch()
	others := s.skipGiant(batch)
	s.Finds += 2 * int64(len(batch)-len(others))
	for from := 0; from < len(others); from += GroupEdges {
		rest := others[from:]
		var roots []RootPair
		if s.HasGiant() {
			// Edges within one set are yielded too, since they show which vertices the giant has.
			roots = s.Search(rest)
		} else {
			s.Finds += 2 * int64(min(len(rest), GroupEdges))
			roots = own.roots[:own.keepApart(s, rest, rest, own.roots[:])]
			s.Steps += own.takeSteps()
		}
		if !yield(rest[:len(roots)], roots) {
			return false
		}
	}
	return true
}
