// Package merge follows single linkage through a sorted forest, in any budget. It gives
// the clusters after any number of the forest's edges, or the whole dendrogram.
//
// A cluster goes by its first vertex. Each edge merges two clusters, and of their two first
// vertices the lower stays first. The work is to replace the ends of every edge by those two.
//
// That is done for a window of vertices at a time, from the highest down, in one scan
// of the edges. Within the window it is a union-find whose roots are first vertices. A set that
// reaches a lower window is attached to the vertex that it met there, and its later edges are moved
// to that vertex, for a later scan to settle. If all the vertices fit, there is one scan.
//
// Vertices are numbered from 0 to one less than their count, and weights are not looked at.
package merge

import (
	"context"
	"slices"
	"unsafe"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/cpu"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// link is an edge on its way to becoming a merge.
type link struct {
	sizes uint64 // that of v's cluster in its upper half, and of u's in its lower
	u, v  uint32 // u is the side whose first vertex stays first
}

func sizesOf(l link) (u, v uint32) { return uint32(l.sizes), uint32(l.sizes >> 32) }

// sweep settles the links of one forest.
type sweep struct {
	*layout
	links []storage.Run

	stops []int64   // how many edges have been joined at each level
	sizes []*Column // for each level: a cluster's size at its first vertex, and 0 at the others

	// If nodes is set, a link's ends become the nodes of the dendrogram and not first vertices.
	// The column then receives the last node of each tree.
	nodes *Column
}

// run scans the forest once for each window, and leaves the result in s.links.
func (s *sweep) run(ctx context.Context, forest []storage.Run) error {
	s.ws.Progress.Begin("cluster", progress.Edges, extsort.Items(forest)*int64(s.windows()))
	from := forest
	for window := s.windows() - 1; window >= 0; window-- {
		settled, err := s.scanWindow(ctx, window, from)
		if err != nil {
			return err
		}
		if err := s.ws.Store.Remove(s.links...); err != nil {
			return err
		}
		s.links = settled
		from = settled
	}
	return nil
}

// scan is the state of one window.
type scan struct {
	*sweep
	window    int
	base, end uint32
	sets      *unionfind.Sets
	size      []uint32 // by vertex, from base
	node      []uint32 // likewise: the cluster's latest node
	joined    int64    // edges so far
}

func (s *sweep) scanWindow(ctx context.Context, window int, edges []storage.Run) (_ []storage.Run, err error) {
	memory := s.ws.Memory.Scope()
	defer memory.Close()
	w, err := s.newScan(memory, window)
	if err != nil {
		return nil, err
	}
	spool := extsort.NewSpool(s.ws.Store)
	if err := w.noteLevels(); err != nil {
		return nil, err
	}
	err = spill.Each(ctx, s.ws, edges, func(batch []link) error {
		for rest := batch; len(rest) > 0; {
			n := w.untilNextLevel(len(rest))
			w.settle(rest[:n])
			rest = rest[n:]
			if err := w.noteLevels(); err != nil {
				return err
			}
		}
		s.ws.Progress.Add(int64(len(batch)))
		return spool.Write(spill.View[graph.Edge](batch))
	})
	if err == nil && s.nodes != nil {
		err = s.nodes.put(window, w.node)
	}
	if err != nil {
		return nil, err
	}
	return spool.Finish()
}

func (s *sweep) newScan(memory *budget.Ledger, window int) (_ *scan, err error) {
	base, count := s.bounds(window)
	w := &scan{sweep: s, window: window, base: base, end: base + uint32(count)}
	w.sets, err = unionfind.New(memory, base, count)
	if err != nil {
		return nil, err
	}
	arrays := &budget.Slices{Ledger: memory}
	w.size = budget.Take[uint32](arrays, count)
	if s.nodes != nil {
		w.node = budget.Take[uint32](arrays, count)
	}
	for i := range w.size {
		w.size[i] = 1
	}
	for i := range w.node {
		w.node[i] = base + uint32(i)
	}
	return w, arrays.Err
}

// untilNextLevel is how many of the next edges can be joined before a level must be noted.
func (w *scan) untilNextLevel(edges int) int {
	for _, stop := range w.stops {
		if stop > w.joined {
			edges = int(min(int64(edges), stop-w.joined))
		}
	}
	return edges
}

// noteLevels keeps the window's sizes for each level that has just been reached.
func (w *scan) noteLevels() error {
	for level, stop := range w.stops {
		if stop != w.joined {
			continue
		}
		if err := w.sizes[level].put(w.window, w.size); err != nil {
			return err
		}
	}
	return nil
}

// settle does what this window can for the next links. It takes them in groups, so that their cache misses overlap.
func (w *scan) settle(links []link) {
	var offsets [2 * unionfind.GroupEdges]uint64
	for group := range slices.Chunk(links, unionfind.GroupEdges) {
		roots := w.sets.Search(spill.View[graph.Edge](group))
		for i, pair := range roots {
			offsets[2*i] = 4 * uint64(min(pair.U-w.base, w.end-w.base))
			offsets[2*i+1] = 4 * uint64(min(pair.V-w.base, w.end-w.base))
		}
		cpu.Prefetch(unsafe.Pointer(unsafe.SliceData(w.size)), offsets[:2*len(roots)])
		if w.node != nil {
			cpu.Prefetch(unsafe.Pointer(unsafe.SliceData(w.node)), offsets[:2*len(roots)])
		}
		for i, pair := range roots {
			w.settleOne(&group[i], w.sets.Find(pair.U), w.sets.Find(pair.V))
			w.joined++
		}
	}
}

// settleOne takes a link and the roots of its ends. An end above the window is settled already.
func (w *scan) settleOne(l *link, u, v uint32) {
	if v < w.end {
		u, v = min(u, v), max(u, v)
		l.sizes = 0
	}
	l.u = u
	l.v = v
	if w.sets.Holds(v) {
		w.sets.Attach(v, u)
		l.sizes = uint64(w.size[v-w.base]) << 32
		w.size[v-w.base] = 0
		if w.node != nil {
			l.v = w.node[v-w.base]
		}
	}
	if w.sets.Holds(u) {
		_, arriving := sizesOf(*l)
		l.sizes |= uint64(w.size[u-w.base])
		w.size[u-w.base] += arriving
		if w.node != nil {
			l.u = w.node[u-w.base]
			w.node[u-w.base] = uint32(int64(w.vertices) + w.joined)
		}
	}
}
