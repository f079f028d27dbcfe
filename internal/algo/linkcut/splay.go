package linkcut

import "github.com/mstx/mstx/graph"

// makeRoot makes a vertex the root of its tree, and of its splay tree.
func (f *Forest) makeRoot(x index) {
	f.expose(x)
	f.nodes[x].reverse()
}

// expose makes one path of the vertices from the root down to x, with x at the root of its splay tree.
func (f *Forest) expose(x index) {
	var lower index
	heaviest := none
	for at := x; at != 0; at = f.nodes[at].parent {
		f.splay(at)
		n := &f.nodes[at]
		f.settle(n, below) // what was below becomes a path of its own, and takes its edge along
		n.child[below] = lower
		n.heaviest[below] = heaviest
		lower = at
		heaviest = f.heaviestUnder(n)
	}
	f.splay(x)
}

// splay brings a node to the root of its splay tree.
func (f *Forest) splay(x index) {
	for {
		parent := f.nodes[x].parent
		if !f.nodes[parent].has(x) {
			return
		}
		p := &f.nodes[parent]
		g := &f.nodes[p.parent]
		if !g.has(parent) {
			f.settle(p, p.sideOf(x))
			f.rotate(x)
			return
		}
		f.settle(g, g.sideOf(parent))
		f.settle(p, p.sideOf(x))
		if g.sideOf(parent) == p.sideOf(x) {
			f.rotate(parent)
		} else {
			f.rotate(x)
		}
		f.rotate(x)
	}
}

// rotate puts a node in its parent's place. It must have no reversal waiting for it there.
func (f *Forest) rotate(x index) {
	n := &f.nodes[x]
	parent := n.parent
	p := &f.nodes[parent]
	side := p.sideOf(x)
	inner := 1 - side

	if g := &f.nodes[p.parent]; g.has(parent) {
		g.child[g.sideOf(parent)] = x
	}
	n.parent = p.parent
	p.parent = x

	p.child[side] = n.child[inner]
	p.heaviest[side] = n.heaviest[inner]
	p.reversed[side] = n.reversed[inner]
	if moved := n.child[inner]; moved != 0 {
		f.nodes[moved].parent = parent
	}

	n.child[inner] = parent
	n.heaviest[inner] = f.heaviestUnder(p)
	n.reversed[inner] = false
}

// settle passes a waiting reversal down to one of a node's children.
func (f *Forest) settle(n *node, side int) {
	if n.reversed[side] && n.child[side] != 0 {
		f.nodes[n.child[side]].reverse()
	}
	n.reversed[side] = false
}

func (f *Forest) heaviestUnder(n *node) graph.Edge {
	a, b := n.heaviest[above], n.heaviest[below]
	if a.W < b.W || a.W == b.W && f.lighter(a, b) {
		return b
	}
	return a
}

// reverse turns a node's subtree round. It leaves the children to be turned when they are next visited.
func (n *node) reverse() {
	n.heaviest[0], n.heaviest[1] = n.heaviest[1], n.heaviest[0]
	n.child[0], n.child[1] = n.child[1], n.child[0]
	n.reversed[0], n.reversed[1] = !n.reversed[1], !n.reversed[0]
}

// has reports whether x is a child in the splay tree. Node 0 has none.
func (n *node) has(x index) bool { return n.child[above] == x || n.child[below] == x }

func (n *node) sideOf(child index) int {
	if n.child[below] == child {
		return below
	}
	return above
}
