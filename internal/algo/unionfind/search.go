package unionfind

import (
	"github.com/mstx/mstx/graph"
)

// One search at a time waits for each cache miss, and mispredicts where each path
// ends. So the ends of a group of edges climb their trees together, a step at a
// time: all the cells of one step are fetched at once, and read without a branch.
const (
	// GroupEdges is the size of a group.
	GroupEdges = 256

	groupEnds = 2 * GroupEdges
)

// search is the working memory for the searches of one group. The ends of edge i
// have the positions 2i and 2i+1. Indexes are taken modulo groupEnds only to spare
// bounds checks. The assembly reads this type.
type search struct {
	reached  [groupEnds]uint32 // by position: the highest vertex seen, and in the end the root
	parents  [groupEnds]uint32 // by position: the vertex reached by the first step
	climbers [groupEnds]climber
	steps    int64 // the parent links followed since takeSteps
}

// climber is an end that may not have reached its root.
type climber struct {
	cell     uint32 // the index of the cell to read next
	position uint32
}

// Search returns the roots of the ends of the first [GroupEdges] edges, and leaves their
// cells in the cache. It starts fetching those of the next group. After later links, a root
// is still a good vertex from which to [Sets.Find]. The result is valid until the next search.
func (s *Sets) Search(edges []graph.Edge) []RootPair {
	own := s.ownSearch()
	roots := own.roots[:len(own.run(s, edges))]
	s.Finds += 2 * int64(len(roots))
	s.Steps += own.takeSteps()
	for i := range roots {
		roots[i] = own.rootsOf(i)
	}
	return roots
}

// ownSearch is what the thread that makes the links searches with.
type ownSearch struct {
	search
	roots [GroupEdges]RootPair
}

func (s *Sets) ownSearch() *ownSearch {
	if s.own == nil {
		s.own = new(ownSearch)
	}
	return s.own
}

func (g *search) takeSteps() int64 {
	steps := g.steps
	g.steps = 0
	return steps
}

// RootPair holds the roots of an edge's ends.
type RootPair struct{ U, V uint32 }

func (g *search) rootsOf(edge int) RootPair {
	return RootPair{g.reached[uint(2*edge)%groupEnds], g.reached[uint(2*edge+1)%groupEnds]}
}

// run finds the roots of the ends of the first [GroupEdges] edges, and shortens their
// paths. It starts fetching the cells that the next group will need.
func (g *search) run(s *Sets, edges []graph.Edge) (group []graph.Edge) {
	group = edges[:min(len(edges), GroupEdges)]
	climbing := start(g, s.cells, s.base, group)
	climbing = step(g, s.cells, s.base, climbing, edges[len(group):])
	copy(g.parents[:], g.reached[:2*len(group)])
	if climbing == 0 {
		return group
	}
	for climbing > 0 {
		climbing = step(g, s.cells, s.base, climbing, nil)
	}
	g.shorten(s, group)
	return group
}

// shorten points each end, and its parent, at the root if that is beyond the parent.
func (g *search) shorten(s *Sets, group []graph.Edge) {
	var positions [groupEnds]uint16
	far := 0
	for position, root := range g.reached[:2*len(group)] {
		positions[uint(far)%groupEnds] = uint16(position)
		far += differ(root, g.parents[position])
	}
	for _, position := range positions[:far] {
		e := &group[position/2]
		root := g.reached[position%groupEnds]
		s.Attach([2]uint32{e.U, e.V}[position%2], root)
		s.Attach(g.parents[position%groupEnds], root)
	}
}

// differ is 1 if a and b differ, and otherwise 0. It has no branch to mispredict.
func differ(a, b uint32) int { return int(-uint64(a^b) >> 63) }

// keepApart searches the first group of edges, and copies to kept those between two sets,
// and to roots their roots. It returns how many they are. kept may start at or before edges.
func (g *search) keepApart(s *Sets, edges, kept []graph.Edge, roots []RootPair) (n int) {
	for i, e := range g.run(s, edges) {
		pair := g.rootsOf(i)
		kept[n] = e
		roots[n] = pair
		n += differ(pair.U, pair.V)
	}
	return n
}
