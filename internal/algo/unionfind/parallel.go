package unionfind

import (
	"context"
	"math"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/cpu"
	"github.com/mstx/mstx/internal/platform/invariants"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// Kruskal's loop is serial, since each edge must see the links of all before it. But if no earlier
// undecided edge touches one of an edge's two sets, then that edge is the set's lightest way out,
// and is in the forest whatever the others turn out to be.
//
// So the scan goes in steps over a window of the earliest undecided edges. First every edge finds
// its two roots, and asks to reserve both; the earliest to ask wins. Then every edge that holds a
// root links it under the other. The rest wait for the next step. These are the deterministic
// reservations of Blelloch, Fineman, Gibbons and Shun (2012).

// FewestThreads is where the parallel scan, which does about three times the work, starts to pay.
const FewestThreads = 6

// Parallel is Kruskal's scan on many threads.
type Parallel struct {
	sets     *Sets
	memory   *budget.Ledger
	reserved []uint32 // by root: the highest claim so far
	workers  []scanner
	missing  int // links that a spanning tree still needs

	// An edge's claim is highest less its index. Highest rises with each step, so old claims need no clearing.
	highest uint32
}

// scanner is one thread's part of the window.
type scanner struct {
	waiting  []candidate
	from, to int // the edges that this step adds to them
	links    int
	finds    int64
	steps    int64

	_ [64]byte // keeps the threads off each other's cache lines
}

// candidate is an edge that is undecided, with the roots that its ends lately had.
type candidate struct{ u, v, index uint32 }

const (
	candidateBytes = 12
	// longestBatch keeps room for many steps below the largest claim.
	longestBatch = 1 << 26
	// fewestForStep is the edges below which the serial loop is faster than a step.
	fewestForStep = 1 << 12
)

// NewParallel returns the scan of a graph of count vertices, or nil if there are too few threads or
// too little memory for it to pay. It takes at most room bytes. The window of the sets must start at 0.
func NewParallel(s *Sets, ledger *budget.Ledger, room int64, count, threads int) *Parallel {
	// A wide window takes few steps. One much wider than the vertices would decide few of its edges in each.
	const narrowest = 1 << 10
	affordable := (room - int64(len(s.cells))*BytesPerVertex - budget.MiB) / candidateBytes / int64(threads)
	width := min(affordable, int64(max(count/threads, narrowest)))
	if threads < FewestThreads || width < narrowest {
		return nil
	}
	memory, err := ledger.Share(0, room)
	if err != nil {
		return nil
	}
	arrays := &budget.Slices{Ledger: memory}
	p := &Parallel{sets: s, memory: memory, reserved: budget.Take[uint32](arrays, len(s.cells)), missing: count - 1}
	all := budget.Take[candidate](arrays, int(width)*threads)
	if arrays.Err != nil {
		memory.Close()
		return nil
	}
	for own := range slices.Chunk(all, int(width)) {
		p.workers = append(p.workers, scanner{waiting: own[:0]})
	}
	return p
}

// Free returns the memory.
func (p *Parallel) Free() { p.memory.Close() }

// Keep is [Sets.Keep] for edges whose smaller end is first. It gives those that it keeps to sink, in order.
func (p *Parallel) Keep(ctx context.Context, sorted []graph.Edge, sink graph.Sink) error {
	for batch := range slices.Chunk(sorted, longestBatch) {
		decided, err := p.decide(ctx, batch)
		if err != nil {
			return err
		}
		kept := make([][]graph.Edge, len(p.workers))
		parallel.Ranges(len(kept), decided, func(worker, from, to int) { kept[worker] = gatherChosen(batch[from:to]) })
		for _, edges := range kept {
			if err := sink(edges); err != nil {
				return err
			}
		}
	}
	return nil
}

// choose marks an edge as the forest's by turning it round.
func choose(e *graph.Edge) { e.U, e.V = e.V, e.U }

// gatherChosen moves the marked edges to the front, as they were before.
func gatherChosen(edges []graph.Edge) []graph.Edge {
	kept := 0
	for _, e := range edges {
		edges[kept] = graph.Edge{W: e.W, U: e.V, V: e.U}
		kept += int((uint64(e.V) - uint64(e.U)) >> 63)
	}
	return edges[:kept]
}

// decide marks the forest's edges, and returns how many it looked at before the tree was whole.
func (p *Parallel) decide(ctx context.Context, edges []graph.Edge) (next int, err error) {
	for p.missing > 0 && len(edges)-next+p.waiting() >= fewestForStep {
		if err := context.Cause(ctx); err != nil {
			return 0, err
		}
		next = p.widen(next, len(edges))
		p.step(edges)
	}
	if p.missing > 0 {
		p.finishSerially(edges, next)
		next = len(edges)
	}
	for i := range p.workers {
		p.workers[i].waiting = p.workers[i].waiting[:0]
	}
	return next, nil
}

func (p *Parallel) waiting() (edges int) {
	for i := range p.workers {
		edges += len(p.workers[i].waiting)
	}
	return edges
}

// widen shares out the edges from next on, as far as the workers have room, and returns where they stop.
func (p *Parallel) widen(next, end int) int {
	for i := range p.workers {
		w := &p.workers[i]
		fairShare := (end-next)/(len(p.workers)-i) + 1
		w.from = next
		next = min(next+min(cap(w.waiting)-len(w.waiting), fairShare), end)
		w.to = next
	}
	return next
}

func (p *Parallel) step(edges []graph.Edge) {
	if p.highest > math.MaxUint32-uint32(len(edges)) {
		parallel.Slices(len(p.workers), p.reserved, func(share []uint32) { clear(share) })
		p.highest = 0
	}
	p.highest += uint32(len(edges))
	_ = parallel.Run(len(p.workers), func(worker int) error {
		p.reserve(&p.workers[worker], edges)
		return nil
	})
	_ = parallel.Run(min(len(p.workers), p.waiting()/fewestForStep+1), p.linker(edges))
	for i := range p.workers {
		w := &p.workers[i]
		p.missing -= w.links
		p.sets.Finds += w.finds
		p.sets.Steps += w.steps
		*w = scanner{waiting: w.waiting}
	}
}

// linker returns work that makes the links of whichever scanners no other call has taken.
func (p *Parallel) linker(edges []graph.Edge) func(int) error {
	var taken atomic.Int64
	return func(int) error {
		for i := taken.Add(1) - 1; i < int64(len(p.workers)); i = taken.Add(1) - 1 {
			p.link(&p.workers[i], edges)
		}
		return nil
	}
}

// reserve adds a worker's new edges to those that wait. It drops each whose ends are joined, and claims the roots of the rest.
func (p *Parallel) reserve(w *scanner, edges []graph.Edge) {
	for index := w.from; index < w.to; index++ {
		w.waiting = append(w.waiting, candidate{edges[index].U, edges[index].V, uint32(index)})
	}
	w.finds = 2 * int64(len(w.waiting))
	cells := p.sets.cells
	apart := w.waiting[:0]
	for group := range slices.Chunk(w.waiting, fetchGroup) {
		fetch(cells, group)
		fetchParents(cells, group)
		first := len(apart)
		for _, c := range group {
			c.u = w.find(cells, c.u)
			c.v = w.find(cells, c.v)
			if c.u != c.v {
				apart = append(apart, c)
			}
		}
		fetch(p.reserved, apart[first:])
		for _, c := range apart[first:] {
			raise(&p.reserved[c.u], p.highest-c.index)
			raise(&p.reserved[c.v], p.highest-c.index)
		}
	}
	w.waiting = apart
}

// find returns a root, and halves the path to it. No root changes meanwhile, and a
// parent is only ever replaced by an ancestor, so threads may race on one path.
func (w *scanner) find(cells []uint32, v uint32) uint32 {
	for {
		parent := cells[v]
		if parent < firstParent {
			return v
		}
		w.steps++
		grandparent := cells[parent-firstParent]
		if grandparent < firstParent {
			return parent - firstParent
		}
		invariants.Yield()
		cells[v] = grandparent
		v = grandparent - firstParent
	}
}

func raise(claim *uint32, to uint32) {
	for old := atomic.LoadUint32(claim); old < to; old = atomic.LoadUint32(claim) {
		invariants.Yield()
		if atomic.CompareAndSwapUint32(claim, old, to) {
			return
		}
	}
}

// link joins the sets of each edge that holds a root. Only that edge writes the root's cell. Following
// such links leads to ever earlier edges, so they make no cycle.
func (p *Parallel) link(w *scanner, edges []graph.Edge) {
	undecided := w.waiting[:0]
	for group := range slices.Chunk(w.waiting, fetchGroup) {
		fetch(p.reserved, group)
		fetch(p.sets.cells, group)
		for _, c := range group {
			invariants.Yield()
			switch claim := p.highest - c.index; {
			case p.reserved[c.v] == claim:
				p.sets.Attach(c.v, c.u)
			case p.reserved[c.u] == claim:
				p.sets.Attach(c.u, c.v)
			default:
				undecided = append(undecided, c)
				continue
			}
			choose(&edges[c.index])
			w.links++
		}
	}
	w.waiting = undecided
}

// finishSerially decides the edges that wait, and those from next on.
func (p *Parallel) finishSerially(edges []graph.Edge, next int) {
	var indices []int
	for i := range p.workers {
		for _, c := range p.workers[i].waiting {
			indices = append(indices, int(c.index))
		}
	}
	slices.Sort(indices)
	for ; next < len(edges); next++ {
		indices = append(indices, next)
	}
	for _, index := range indices {
		if e := &edges[index]; p.sets.Join(e.U, e.V) {
			choose(e)
			p.missing--
		}
	}
}

// fetchGroup is how many candidates have their cache misses overlap.
const fetchGroup = 32

// fetch starts loading a table's entries for the ends of some candidates.
func fetch(table []uint32, group []candidate) {
	var offsets [2 * fetchGroup]uint64
	for i, c := range group {
		offsets[2*i] = uint64(c.u) * BytesPerVertex
		offsets[2*i+1] = uint64(c.v) * BytesPerVertex
	}
	cpu.Prefetch(unsafe.Pointer(unsafe.SliceData(table)), offsets[:2*len(group)])
}

// fetchParents does that for the parents of the ends.
func fetchParents(cells []uint32, group []candidate) {
	var offsets [2 * fetchGroup]uint64
	for i, c := range group {
		offsets[2*i] = uint64(max(cells[c.u], firstParent)-firstParent) * BytesPerVertex
		offsets[2*i+1] = uint64(max(cells[c.v], firstParent)-firstParent) * BytesPerVertex
	}
	cpu.Prefetch(unsafe.Pointer(unsafe.SliceData(cells)), offsets[:2*len(group)])
}
