package kruskal

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/vertexset"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/invariants"
)

// filter drops edges that a known forest proves useless: an edge heavier than
// the forest's path between its ends is the heaviest on a cycle.
//
// Cache misses are the cost, so there are three tests, the smallest table first.
// Each bounds the path from above, and one that drops little is left out.
//
//   - core: a bit says that the vertex reaches the hub, an anchor in the largest
//     tree, at one fixed level.
//   - levels: a byte gives the level at which it does.
//   - anchorRefs: four bytes give the vertex's own anchor, for graphs of many clusters
//     or trees, where paths do not pass the hub.
//
// The tables are indexed by vertex number and have one spare entry, always
// zero, that stands for every vertex newer than the forest. anchors.go explains
// anchors and levels.
type filter struct {
	core       *vertexset.Set
	levels     *budget.Array[uint8]
	anchorRefs *budget.Array[anchorRef]
	paths      anchorPaths
	span       uint32

	coreLevel uint8
	tests     []func(batch []graph.Edge) []graph.Edge

	bounds [topLevel + 1]graph.Edge // by level, in vertex numbers
	limits [topLevel + 1]limit      // the same in ranks
	rank   []uint32                 // by vertex number; nil if numbers are ranks

	read     atomic.Int64 // edges admitted since the last round began
	sampling sync.Mutex
	sample   []graph.Edge // of those, for choosing the tests
	sampled  int
}

// anchorRef says how a vertex reaches its anchor. The low byte is the level at which
// it does, and the rest is the anchor's position in [anchorPaths]. A vertex with
// no anchor has the anchorRef 0.
type anchorRef = uint32

// limit is the edge that a level names, in the form that is quickest to compare.
type limit struct{ weight, ends uint64 }

const sampleEdges = 4096

func newFilter(memory *budget.Ledger) *filter {
	return &filter{
		core:       vertexset.New(memory),
		levels:     budget.NewArray[uint8](memory),
		anchorRefs: budget.NewArray[anchorRef](memory),
	}
}

func (f *filter) bytes() int64 { return f.core.Bytes() + f.levels.Bytes() }

func (f *filter) free() {
	f.tests = nil
	f.core.Free()
	f.levels.Free()
	f.anchorRefs.Free()
}

// reserve takes the memory for the next rebuild. The filter stays valid.
func (f *filter) reserve(span int) error {
	invariants.Check(span >= int(f.span), "the range of vertices never shrinks")
	if err := f.levels.ResizeTable(span + 1); err != nil {
		return err
	}
	return f.core.Grow(span)
}

// admit filters edges that have just been read, after counting and sampling them.
// It may be called from several threads at once.
func (f *filter) admit(batch []graph.Edge) []graph.Edge {
	const samplesPerBatch = 8
	if invariants.Enabled {
		for _, e := range batch {
			invariants.Check(e.U <= e.V, "a source gives the smaller end of each edge first")
		}
	}
	f.read.Add(int64(len(batch)))
	if f.sampling.TryLock() {
		for i := 0; i < len(batch); i += len(batch)/samplesPerBatch + 1 {
			f.sampled++
			if len(f.sample) < sampleEdges {
				f.sample = append(f.sample, batch[i])
			} else {
				f.sample[f.sampled%sampleEdges] = batch[i]
			}
		}
		f.sampling.Unlock()
	}
	return f.apply(batch)
}

// apply moves the edges that pass every test to the front of batch, and returns them.
func (f *filter) apply(batch []graph.Edge) []graph.Edge {
	for _, test := range f.tests {
		batch = test(batch)
	}
	return batch
}

// rerank translates the bounds to ranks, by which ties are broken. It must be
// called whenever the order of the vertices changes.
func (f *filter) rerank(order graph.Order) {
	bounds := f.bounds
	order.ToRanks(bounds[:])
	for level, bound := range bounds {
		f.limits[level] = limit{bound.W, bound.Ends()}
	}
	f.limits[0] = limit{math.MaxUint64, math.MaxUint64}
	f.rank = order.Rank
}
