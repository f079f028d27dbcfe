package labels

import (
	"slices"

	"github.com/mstx/mstx/graph"
)

// density judges whether integer labels are dense enough to be their own vertex
// numbers. Per-vertex arrays would otherwise follow the largest label rather
// than the number of vertices. A wrong judgement costs time, never the answer.
type density struct {
	expectedEdges int64
	probed        bool
	trusted       int64 // labels up to here are vouched for by the first batch
	ceiling       int64 // if set, labels up to here are direct, and larger ones only if they are dense
}

const (
	alwaysDirect = 1 << 16

	// A file read in shuffled stripes shows labels from all over its range
	// after only a stripe's worth of vertices.
	rangePerSeen = 1024
	rangeUnseen  = 1 << 22
)

// allows reports whether labels up to highest may be their own numbers. Edges is the
// batch that holds that label, and seen is how many vertices came before it.
func (d *density) allows(edges []graph.Edge, highest uint32, seen int64) bool {
	if d.ceiling > 0 {
		return int64(highest) <= max(d.ceiling, 4*seen)
	}
	if d.expectedEdges > 0 && int64(highest) > 4*d.expectedEdges+alwaysDirect {
		return false
	}
	if !d.probed {
		d.probed = true
		d.trusted = 2 * int64(highest)
		return highest < alwaysDirect || int64(highest) <= plausibleRange(edges)
	}
	return int64(highest) <= max(d.trusted, rangePerSeen*seen+rangeUnseen)
}

// plausibleRange is the widest range that could be dense with the labels of
// which edges are a sample. It estimates their number from those seen once and
// twice (Chao, 1984), which falls far short when there are hubs.
func plausibleRange(edges []graph.Edge) int64 {
	ends := make([]uint32, 0, 2*len(edges))
	for _, e := range edges {
		ends = append(ends, e.U, e.V)
	}
	slices.Sort(ends)
	var distinct, once, twice, most int64
	for len(ends) > 0 {
		repeats := 1
		for repeats < len(ends) && ends[repeats] == ends[0] {
			repeats++
		}
		switch repeats {
		case 1:
			once++
		case 2:
			twice++
		}
		distinct++
		most = max(most, int64(repeats))
		ends = ends[repeats:]
	}
	estimate := distinct + once*once/(2*twice+2)
	if most >= 8 {
		return 1024 * estimate
	}
	return 16 * estimate
}
