package linkcut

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
		heaviest = n.heaviest[f.heavierSide(n)]
	}
	f.splay(x)
}

// splay brings a node to the root of its splay tree.
func (f *Forest) splay(x index) {
	n := &f.nodes[x]
	for {
		parent := n.parent
		p := &f.nodes[parent]
		if !p.has(x) {
			return
		}
		grandparent := p.parent
		g := &f.nodes[grandparent]
		if !g.has(parent) {
			side := p.sideOf(x)
			f.settle(p, side)
			f.rotate(n, p, x, parent, side)
			n.parent = grandparent
			return
		}

		upper := g.sideOf(parent)
		f.settle(g, upper)
		lower := p.sideOf(x)
		f.settle(p, lower)
		n.parent = g.parent
		if top := &f.nodes[g.parent]; top.has(grandparent) {
			top.child[top.sideOf(grandparent)] = x
		}
		if upper == lower {
			f.rotate(p, g, parent, grandparent, upper)
			f.rotate(n, p, x, parent, lower)
		} else {
			f.rotate(n, p, x, parent, lower)
			f.rotate(n, g, x, grandparent, upper)
		}
	}
}

// rotate lifts a node over its parent, on whose given side it is. The caller links it to what is above.
func (f *Forest) rotate(n, p *node, x, parent index, side int) {
	side &= 1
	inner := 1 - side
	p.parent = x
	p.child[side] = n.child[inner]
	p.heaviest[side] = n.heaviest[inner]
	p.reversed[side] = n.reversed[inner]
	f.nodes[n.child[inner]].parent = parent // node 0 may take this, since nothing goes by its parent

	n.child[inner] = parent
	n.heaviest[inner] = p.heaviest[f.heavierSide(p)]
	n.reversed[inner] = false
}

// settle passes a waiting reversal down to one of a node's children.
func (f *Forest) settle(n *node, side int) {
	if n.reversed[side] && n.child[side] != 0 {
		f.nodes[n.child[side]].reverse()
	}
	n.reversed[side] = false
}

// heavierSide has no branch but for a tie, since the answer cannot be predicted.
func (f *Forest) heavierSide(n *node) int {
	a, b := &n.heaviest[above], &n.heaviest[below]
	if a.W == b.W {
		return oneIf(f.lighter(*a, *b))
	}
	return oneIf(a.W < b.W)
}

// reverse turns a node's subtree round. It leaves the children to be turned when they are next visited.
func (n *node) reverse() {
	n.heaviest[0], n.heaviest[1] = n.heaviest[1], n.heaviest[0]
	n.child[0], n.child[1] = n.child[1], n.child[0]
	n.reversed[0], n.reversed[1] = !n.reversed[1], !n.reversed[0]
}

// has reports whether x is a child in the splay tree. Node 0 has none.
func (n *node) has(x index) bool { return oneIf(n.child[above] == x)|oneIf(n.child[below] == x) != 0 }

func (n *node) sideOf(child index) int { return oneIf(n.child[below] == child) }

// oneIf compiles to no branch.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
