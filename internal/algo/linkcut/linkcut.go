// Package linkcut keeps a minimum spanning forest while edges arrive, in a link-cut tree
// (Sleator and Tarjan, 1983). Each edge or query takes O(log V) amortized time.
//
// Each tree of the forest is rooted and divided into paths, and each path is a splay tree of its
// vertices from top to bottom. Edges need no nodes of their own. A splay tree has a gap, a missing
// child, between every two neighbouring vertices, and that gap holds the edge between them.
// The first gap holds the edge from the top of the path to its parent.
package linkcut

import (
	"errors"
	"sync/atomic"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
)

// A forest takes BytesPerVertex for each vertex, and BytesPerNumber for each number that a vertex could have.
const (
	BytesPerVertex = 48
	BytesPerNumber = 4
)

// node is a vertex. The zero node is one without edges.
type node struct {
	// On each side, the heaviest edge in the child's subtree, or the edge in the gap if there is no child.
	heaviest [2]graph.Edge
	child    [2]index
	parent   index   // in the splay tree, or for its root, the parent of the path's top
	reversed [2]bool // the child's subtree has yet to be turned round
}

// index is a node's place. Vertices get theirs as edges arrive, so sparse numbers cost little. 0 is no node.
type index = uint32

const (
	above = 0 // the side that is nearer the root
	below = 1
)

// none stands for no edge, and is lighter than any. It is a loop, which no forest has.
var none graph.Edge

// Forest is a minimum spanning forest. It is for one goroutine at a time.
type Forest struct {
	nodes   []node
	indices []index // by vertex
	used    index   // nodes
	before  func(a, b uint32) bool

	nodeMemory  *budget.Array[node]
	indexMemory *budget.Array[index]
}

// New returns a forest without vertices. Ties between edges break by their ends,
// and before reports whether one vertex comes before another for that.
func New(memory *budget.Ledger, before func(a, b uint32) bool) *Forest {
	return &Forest{nodeMemory: budget.NewArray[node](memory), indexMemory: budget.NewArray[index](memory), before: before}
}

// Grow makes room for count vertices in all, whose numbers are below span.
func (f *Forest) Grow(count, span int) error {
	err := errors.Join(grow(f.nodeMemory, count+1), grow(f.indexMemory, span))
	f.nodes = f.nodeMemory.Items
	f.indices = f.indexMemory.Items
	return err
}

// grow leaves a margin if there is room, except the first time, so that a forest that fitted once can be loaded again.
func grow[T any](array *budget.Array[T], n int) error {
	if n <= len(array.Items) || array.ResizeTable(n+len(array.Items)/16) == nil {
		return nil
	}
	return array.Resize(n)
}

// admit returns a vertex's node, and gives it one if it has none.
func (f *Forest) admit(vertex uint32) index {
	if f.indices[vertex] == 0 {
		f.used++
		f.indices[vertex] = f.used
	}
	return f.indices[vertex]
}

// Add offers an edge. It returns the edge that the forest gained, and the one that this
// replaced. Each has its ends in order, and is a loop if there is no such edge.
func (f *Forest) Add(e graph.Edge) (gained, lost graph.Edge) {
	if e.U == e.V {
		return none, none
	}
	e = f.orient(e)
	u, v := f.admit(e.U), f.admit(e.V)
	heaviest := f.Heaviest(e.U, e.V)
	if heaviest != none {
		if !f.lighter(e, heaviest) {
			return none, none
		}
		f.cut(heaviest)
		f.splay(u)
		f.splay(v)
	}

	// U is now the root of one tree, and can hang from V in the other.
	top := &f.nodes[u]
	top.heaviest[above] = e
	top.parent = v
	return e, heaviest
}

// Heaviest returns the heaviest edge on the path between two vertices, or a loop if there is none.
func (f *Forest) Heaviest(from, to uint32) graph.Edge {
	u, v := f.indices[from], f.indices[to]
	if u == 0 || v == 0 {
		return none
	}
	f.makeRoot(u)
	f.expose(v)
	if f.nodes[u].parent == 0 {
		return none // u would have gone beneath v in the splay tree, had it been on v's path
	}
	return f.nodes[v].heaviest[above]
}

// cut removes the heaviest edge of the path that has just been exposed. It lies in a gap beside each
// of its ends, and a node at the root of its splay tree has no other gap on a side without a child.
func (f *Forest) cut(e graph.Edge) {
	f.splay(f.indices[e.U])
	u := &f.nodes[f.indices[e.U]]
	side := oneIf(u.heaviest[below] == e)
	f.settle(u, side)
	f.nodes[u.child[side]].parent = 0
	u.child[side] = 0
	u.heaviest[side] = none

	f.splay(f.indices[e.V])
	f.nodes[f.indices[e.V]].heaviest[1-side] = none
}

// WarmEdges is the most edges to give to [Forest.Warm] at once.
const WarmEdges = 16

// Warm fetches into the cache most of what adding some edges will read. One edge must wait for each
// ancestor of its ends in turn, but the waits of many edges overlap. It changes nothing.
func (f *Forest) Warm(edges []graph.Edge) {
	const mostSteps = 24 // higher ancestors are shared by many, and so in the cache already
	var at [2 * WarmEdges]index
	for i, e := range edges {
		at[2*i], at[2*i+1] = f.indices[e.U], f.indices[e.V]
	}
	for range mostSteps {
		for i, x := range at[:2*len(edges)] {
			n := &f.nodes[x]
			atomic.LoadUint64(&n.heaviest[above].W) // a node may lie across two lines, and an atomic load is never dropped
			at[i] = n.parent
		}
	}
}

func (f *Forest) orient(e graph.Edge) graph.Edge {
	if f.before(e.V, e.U) {
		e.U, e.V = e.V, e.U
	}
	return e
}

func (f *Forest) lighter(a, b graph.Edge) bool {
	switch {
	case a.W != b.W:
		return a.W < b.W
	case a == none || b == none:
		return b != none
	case a.U != b.U:
		return f.before(a.U, b.U)
	}
	return a.V != b.V && f.before(a.V, b.V)
}
