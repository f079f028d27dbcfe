package points

import "math/bits"

// walk searches a tree from all the points of one leaf together, each in its own lane.
// Near points need much the same nodes, so this shares the cost of finding them.
type walk[T coordinate] struct {
	*kdTree[T]
	seeker seeker

	home   *node
	first  uint32    // the point in lane 0
	limits laneSums  // each lane wants only raw sums below its limit, so 0 is a lane at rest
	sums   laneSums  // scratch space for the seeker
	widest float64   // no limit is above this
	extent []float64 // the home leaf's box
}

// seeker is what a walk is for.
type seeker interface {
	// wanting returns those of some lanes that may have a use for a node, wherever it lies.
	wanting(index, lanes uint32) uint32
	// scan looks in a leaf for one lane, and may lower that lane's limit.
	scan(leaf *node, lane int)
}

// begin moves to a leaf, with all the lanes at rest.
func (w *walk[T]) begin(leaf uint32) {
	w.home = &w.nodes[leaf]
	w.first = w.home.lane0()
	w.extent = w.box(leaf)
	w.limits = laneSums{}
}

// search visits the home leaf for some lanes, and then the rest of the tree.
func (w *walk[T]) search(leaf, active uint32) {
	w.scanAll(w.home, w.seeker.wanting(leaf, active))
	w.widest = 0
	for _, limit := range w.limits {
		if limit > w.widest {
			w.widest = limit
		}
	}
	w.visit(0, active)
}

func (w *walk[T]) scanAll(leaf *node, active uint32) {
	for ; active != 0; active &= active - 1 {
		w.seeker.scan(leaf, bits.TrailingZeros32(active))
	}
}

// visit goes through a node, the nearer child first.
func (w *walk[T]) visit(index, active uint32) {
	n := &w.nodes[index]
	if n == w.home {
		return
	}
	active = w.seeker.wanting(index, active)
	holdsHome := n.from <= w.home.from && w.home.to <= n.to
	if active != 0 && !holdsHome {
		active &= nearBox(w.norm, w.tilesOf(w.home), w.box(index), &w.limits)
	}
	switch {
	case active == 0:
	case n.second == 0:
		w.scanAll(n, active)
	case w.startsWithFirst(index, n):
		w.visit(index+1, active)
		if w.isWithinReach(n.secondLow - w.extent[2*n.dimension+1]) {
			w.visit(n.second, active)
		}
	default:
		w.visit(n.second, active)
		if w.isWithinReach(w.extent[2*n.dimension] - n.firstHigh) {
			w.visit(index+1, active)
		}
	}
}

// startsWithFirst reports whether a node's first child is the nearer. If no gap
// parts the two, ties are settled soonest by starting with the lower id.
func (w *walk[T]) startsWithFirst(index uint32, n *node) bool {
	if n.secondLow <= n.firstHigh {
		return w.nodes[index+1].firstID == n.firstID
	}
	return w.extent[2*n.dimension]+w.extent[2*n.dimension+1] < n.firstHigh+n.secondLow
}

// isWithinReach reports whether any lane might reach across a gap in one dimension. That is far cheaper than a kernel.
func (w *walk[T]) isWithinReach(gap float64) bool { return gap <= 0 || w.norm.add(0, gap) < w.widest }
