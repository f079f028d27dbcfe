package verify

import "github.com/mstx/mstx/graph"

// bytesPerVertex is the memory that a rooted forest takes.
const bytesPerVertex = 16 + 20 + 1

// summary is all that most queries need of a vertex.
type summary struct {
	toRoot uint64 // the heaviest weight on the way to the root
	root   uint32
	parent uint32 // itself at a root
}

// link is the rest of what is known of a vertex. Its jump is an ancestor, chosen as in
// Myers (1983) so that any ancestor is a logarithmic number of jumps and steps away.
type link struct {
	weight   [2]uint32 // of the edge to the parent, in halves to save padding
	depth    uint32
	jump     uint32
	heaviest uint32 // the vertex below the heaviest edge that the jump passes
}

func (l *link) key() uint64 { return uint64(l.weight[0])<<32 | uint64(l.weight[1]) }

// rooted is a forest with a root in each tree.
//
// It is built without adjacency lists. Each vertex keeps its degree and the XOR
// of its neighbours and of their weights, so a leaf knows its only edge. Peeling
// leaves roots every tree, and leaves any cycle behind.
type rooted struct {
	summaries []summary
	links     []link
}

// toggle adds an edge to v's XORs, or takes it away. Until the forest is rooted,
// depth holds the degree.
func (r *rooted) toggle(v, neighbour uint32, weight uint64, degreeChange int) {
	l := &r.links[v]
	l.weight[0] ^= uint32(weight >> 32)
	l.weight[1] ^= uint32(weight)
	l.depth += uint32(degreeChange)
	r.summaries[v].parent ^= neighbour
}

func (r *rooted) add(e graph.Edge) {
	r.toggle(e.U, e.V, e.W, 1)
	r.toggle(e.V, e.U, e.W, 1)
}

// none ends a list of vertices.
const none = ^uint32(0)

// root chooses a root for each tree, and fills in every vertex. It reports false if
// the edges have a cycle.
func (r *rooted) root() bool {
	peeled, count := r.peel()
	if count < len(r.links) {
		return false
	}
	for peeled != none { // parents were peeled after their children, so they come first
		v := peeled
		peeled = r.links[v].jump
		r.hang(v)
	}
	return true
}

// peel removes leaves until there are none, which gives each vertex its parent. Leaves
// wait in a queue, so that a tree's root is its centre. It returns the last vertex peeled,
// and how many were.
//
// To save memory it borrows two fields that are not yet in use: heaviest links the
// queue, and jump links each peeled vertex to the one before.
func (r *rooted) peel() (peeled uint32, count int) {
	summaries := r.summaries
	links := r.links
	head := none
	tail := none
	peeled = none
	enqueue := func(v uint32) {
		links[v].heaviest = none
		if head == none {
			head = v
		} else {
			links[tail].heaviest = v
		}
		tail = v
	}
	for v := range uint32(len(links)) {
		if links[v].depth <= 1 {
			enqueue(v)
		}
	}
	for ; head != none; count++ {
		v := head
		head = links[v].heaviest
		if links[v].depth == 0 {
			summaries[v].parent = v
		} else {
			parent := summaries[v].parent
			r.toggle(parent, v, links[v].key(), -1)
			if links[parent].depth == 1 {
				enqueue(parent)
			}
		}
		links[v].jump = peeled
		peeled = v
	}
	return peeled, count
}

// hang fills in a vertex whose parent is done.
func (r *rooted) hang(v uint32) {
	summaries := r.summaries
	links := r.links
	s, l := &summaries[v], &links[v]
	if s.parent == v {
		s.root = v
		l.depth = 0
		l.jump = v
		l.heaviest = v
		return
	}
	parent := &links[s.parent]
	s.root = summaries[s.parent].root
	s.toRoot = max(summaries[s.parent].toRoot, l.key())
	l.depth = parent.depth + 1
	l.jump = s.parent
	l.heaviest = v
	if above := &links[parent.jump]; above.depth > 0 && parent.depth-above.depth == above.depth-links[above.jump].depth {
		l.jump = above.jump
		l.heaviest = r.heavier(v, r.heavier(parent.heaviest, above.heaviest))
	}
}

// heavier returns whichever of two vertices has the heavier edge to its parent.
func (r *rooted) heavier(u, v uint32) uint32 {
	if r.links[v].key() > r.links[u].key() {
		return v
	}
	return u
}

// heaviestBetween returns the vertex below the heaviest edge on the path between
// two different vertices of one tree.
func (r *rooted) heaviestBetween(u, v uint32) uint32 {
	summaries := r.summaries
	links := r.links
	if links[u].depth < links[v].depth {
		u, v = v, u
	}
	heaviest := u
	climb := func(from uint32, jump bool) uint32 {
		if jump {
			heaviest = r.heavier(heaviest, links[from].heaviest)
			return links[from].jump
		}
		heaviest = r.heavier(heaviest, from)
		return summaries[from].parent
	}
	for links[u].depth > links[v].depth {
		u = climb(u, links[links[u].jump].depth >= links[v].depth)
	}
	for u != v {
		jump := links[u].jump != links[v].jump
		u, v = climb(u, jump), climb(v, jump)
	}
	return heaviest
}

// edgeAbove is the edge from a vertex to its parent.
func (r *rooted) edgeAbove(v uint32) graph.Edge {
	parent := r.summaries[v].parent
	return graph.Edge{W: r.links[v].key(), U: min(v, parent), V: max(v, parent)}
}
