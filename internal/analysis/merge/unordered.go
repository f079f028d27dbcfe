package merge

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/cpu"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/storage"
)

// CutUnordered does the work of [Cut] and [Levels.Spread] on all threads, for columns that [Fits] allows.
// The clusters at a level do not depend on the order in which its edges are joined.
//
// For each level, name gets a column that has each cluster's size at its first vertex, and 0 at
// the others. It replaces each size by the value that all the vertices of that cluster are to have.
func CutUnordered(
	ctx context.Context, ws *extsort.Workspace, forest []storage.Run, vertices int, joins []int64, name func(level int, column []uint32),
) (_ *Levels, err error) {
	shape := newLayout(ws, vertices, len(joins))
	l := &Levels{Columns: make([]*Column, len(joins)), sweep: sweep{layout: shape}}
	defer func() {
		if err != nil {
			l.Close()
		}
	}()
	steps, err := budget.Make[atomic.Uint32](ws.Memory, vertices)
	if err != nil {
		return nil, err
	}
	defer steps.Free()
	sets := sharedSets(steps.Items)

	ws.Progress.Begin("cluster", progress.Edges, slices.Max(joins))
	var joined int64
	for _, level := range ascending(joins) {
		l.Columns[level], err = shape.newColumn()
		if err != nil {
			return nil, err
		}
		err = analysis.EachBlock(ctx, ws, forest, joined, joins[level], func(edges []graph.Edge) {
			sets.joinAll(edges)
			ws.Progress.Add(int64(len(edges)))
		})
		if err != nil {
			return nil, err
		}
		joined = joins[level]
		column := l.Columns[level].values
		sets.eachRange(ws.Threads, func(from, to int) { sets.count(column, from, to) })
		name(level, column)
		sets.eachRange(ws.Threads, func(from, to int) { sets.inherit(column, from, to) })
	}
	return l, nil
}

// ascending lists the levels from the fewest joins to the most, so that each can go on from the last.
func ascending(joins []int64) []int {
	levels := make([]int, len(joins))
	for i := range levels {
		levels[i] = i
	}
	slices.SortFunc(levels, func(a, b int) int { return cmp.Compare(joins[a], joins[b]) })
	return levels
}

// sharedSets is a union-find for many threads at once. It holds how far below each vertex its parent
// is, so zeroed memory is all roots. A parent is always lower, so there can be no cycle, and a root is its set's first vertex.
type sharedSets []atomic.Uint32

// prefetched is how many vertices are fetched together, so that their cache misses overlap.
const prefetched = 64

// find halves the path. That may undo another thread's halving, but any ancestor is a valid parent.
func (s sharedSets) find(v uint32) uint32 {
	for {
		step := s[v].Load()
		if step == 0 {
			return v
		}
		further := s[v-step].Load()
		if further == 0 {
			return v - step
		}
		s[v].Store(step + further)
		v -= step + further
	}
}

// join tries again if another thread links the higher root first.
func (s sharedSets) join(u, v uint32) {
	for {
		u = s.find(u)
		v = s.find(v)
		high := max(u, v)
		if u == v || s[high].CompareAndSwap(0, high-min(u, v)) {
			return
		}
	}
}

func (s sharedSets) joinAll(edges []graph.Edge) {
	var offsets [2 * prefetched]uint64
	for group := range slices.Chunk(edges, prefetched) {
		for i, e := range group {
			offsets[2*i] = 4 * uint64(e.U)
			offsets[2*i+1] = 4 * uint64(e.V)
		}
		ends := offsets[:2*len(group)]
		prefetch(s, ends)
		for i, offset := range ends {
			ends[i] -= 4 * uint64(s[offset/4].Load())
		}
		prefetch(s, ends)
		for _, e := range group {
			s.join(e.U, e.V)
		}
	}
}

// eachRange hands out many ranges of vertices, since the low ones, which are mostly roots, take less work.
func (s sharedSets) eachRange(threads int, work func(from, to int)) {
	const width = 1 << 14
	_ = parallel.Each(threads, (len(s)+width-1)/width, func(_, i int) error {
		work(i*width, min((i+1)*width, len(s)))
		return nil
	})
}

// roots finds those of a group of vertices, and starts fetching their values in a column.
func (s sharedSets) roots(from, to int, column []uint32, room *[prefetched]uint32) []uint32 {
	var offsets [prefetched]uint64
	roots := room[:min(to-from, prefetched)]
	for i := range roots {
		offsets[i] = 4 * (uint64(from+i) - uint64(s[from+i].Load()))
	}
	prefetch(s, offsets[:len(roots)])
	for i := range roots {
		roots[i] = s.find(uint32(from + i))
		offsets[i] = 4 * uint64(roots[i])
	}
	prefetch(column, offsets[:len(roots)])
	return roots
}

// count adds some vertices to the sizes at their roots. It gathers the counts
// of recent roots first, or all threads would contend for that of a giant cluster.
func (s sharedSets) count(sizes []uint32, from, to int) {
	var room [prefetched]uint32
	var recent [prefetched]struct{ root, count uint32 }
	for ; from < to; from += prefetched {
		for _, root := range s.roots(from, to, sizes, &room) {
			slot := &recent[root%prefetched]
			if slot.root != root && slot.count > 0 {
				atomic.AddUint32(&sizes[slot.root], slot.count)
				slot.count = 0
			}
			slot.root = root
			slot.count++
		}
	}
	for _, slot := range recent {
		atomic.AddUint32(&sizes[slot.root], slot.count)
	}
}

// inherit gives some vertices the values of their roots.
func (s sharedSets) inherit(column []uint32, from, to int) {
	var room [prefetched]uint32
	for ; from < to; from += prefetched {
		for i, root := range s.roots(from, to, column, &room) {
			if int(root) != from+i {
				column[from+i] = column[root]
			}
		}
	}
}

func prefetch[T any](items []T, offsets []uint64) {
	cpu.Prefetch(unsafe.Pointer(unsafe.SliceData(items)), offsets)
}
