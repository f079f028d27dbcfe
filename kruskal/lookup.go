package kruskal

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/cpu"
)

// lookupEdges is how many edges are looked up before any is judged, so that the
// cache misses overlap.
const lookupEdges = 256

// testCore drops the edges within the core that are heavier than its level. It
// compares weights alone, and leaves ties to the next test.
func (f *filter) testCore(batch []graph.Edge) []graph.Edge {
	return f.core.DropWithin(batch, f.limits[f.coreLevel].weight)
}

// testLevels drops the edges that are heavier than the path through the hub.
func (f *filter) testLevels(batch []graph.Edge) []graph.Edge {
	var offsets [2 * lookupEdges]uint64
	var found [lookupEdges]uint8
	levels := f.levels.Items
	kept := 0
	for edges := range slices.Chunk(batch, lookupEdges) {
		locate(levels, f.span, edges, &offsets)
		for i := range found[:len(edges)] {
			found[i] = lower(levels[offsets[2*i]], levels[offsets[2*i+1]])
		}
		kept += f.keepLighter(batch[kept:], edges, &found)
	}
	return batch[:kept]
}

// testAnchors drops the edges that are heavier than the path through their ends' anchors.
func (f *filter) testAnchors(batch []graph.Edge) []graph.Edge {
	var offsets [2 * lookupEdges]uint64
	var found [lookupEdges]uint8
	anchorRefs := f.anchorRefs.Items
	kept := 0
	for edges := range slices.Chunk(batch, lookupEdges) {
		locate(anchorRefs, f.span, edges, &offsets)
		for i := range found[:len(edges)] {
			found[i] = f.pathLevel(anchorRefs[offsets[2*i]/4], anchorRefs[offsets[2*i+1]/4])
		}
		kept += f.keepLighter(batch[kept:], edges, &found)
	}
	return batch[:kept]
}

// pathLevel is the level of the path between two vertices that have these anchorRefs.
func (f *filter) pathLevel(u, v anchorRef) uint8 {
	return lower(lower(uint8(u), uint8(v)), f.paths.between(u>>8, v>>8))
}

// locate finds the table entries for both ends of at most lookupEdges edges. It
// writes them to offsets, in bytes, and starts fetching them into the cache.
func locate[Entry any](table []Entry, span uint32, edges []graph.Edge, offsets *[2 * lookupEdges]uint64) {
	size := uint64(unsafe.Sizeof(table[0]))
	for i := range edges {
		at := 2 * int(uint8(i)) // the conversion spares a bounds check
		offsets[at] = size * known(edges[i].U, span)
		offsets[at+1] = size * known(edges[i].V, span)
	}
	cpu.Prefetch(unsafe.Pointer(&table[0]), offsets[:2*len(edges)])
}

// keepLighter copies to kept the edges that come before the bounds of their levels.
func (f *filter) keepLighter(kept, edges []graph.Edge, levels *[lookupEdges]uint8) (n int) {
	rank := f.rank
	for i := range edges {
		e := &edges[i]
		bound := &f.limits[levels[uint8(i)]]
		ends := e.Ends()
		if rank != nil && e.W == bound.weight && e.V < f.span {
			u, v := rank[e.U], rank[e.V]
			ends = uint64(min(u, v))<<32 | uint64(max(u, v))
		}
		lighter := bound.lighter(e.W, ends)
		kept[n] = *e
		n += int(lighter)
	}
	return n
}

// lighter is 1 if the edge with this weight and these ends comes before the
// limit, and otherwise 0.
func (l *limit) lighter(weight, ends uint64) uint64 {
	_, borrow := bits.Sub64(ends, l.ends, 0)
	_, borrow = bits.Sub64(weight, l.weight, borrow)
	return borrow
}

// known is the index of v in a table: v if it is below span, and otherwise that
// of the spare entry. It is min(v, span) without a branch, which the compiler
// would make of min because the result is used as an address.
func known(v, span uint32) uint64 {
	beyond := int64(v) - int64(span)
	return uint64(int64(span) + beyond&(beyond>>63))
}

// lower is min(a, b) without a branch.
func lower(a, b uint8) uint8 {
	difference := int(a) - int(b)
	return b + uint8(difference&(difference>>63))
}
