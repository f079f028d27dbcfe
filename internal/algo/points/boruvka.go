package points

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// rounds is Borůvka's algorithm on a k-d tree. In each round, every component takes its
// least edge to another. Each point has a lead: the least such edge that it knows of. A point
// searches the tree only if an edge that it does not know might beat its component's best.
type rounds[T coordinate] struct {
	*kdTree[T]
	Options

	leads     []lead
	component []uint32 // by point; components are numbered without gaps
	listed    []uint32 // each point's mostListed nearest, or nothing if there is no room
	cores     []float64

	best          []uint64  // by component: the key of its least lead so far
	nodeComponent []uint32  // or mixed
	nodeCore      []float64 // the least in each node
}

// mixed stands for the component of a node whose points are in several.
const mixed = math.MaxUint32

// lead is what one point knows of the edges that leave its component. Keys are the bits of distances.
type lead struct {
	key     uint64 // of its edge to other, or NoEdge.W if it knows none
	floor   uint64 // no edge to a point that is not listed has a lower key
	other   uint32
	isLeast bool // a search has shown that the point has no better edge
	isSpent bool // all its listed points are in its component
}

// roundsBytes is the memory that rounds take for each point, beside the tree and the lists.
const roundsBytes = 24 + 4 + 8 + 8

// firstSearchShare is of the time, which it takes to learn what is near each point.
const firstSearchShare = 0.4

// roundShare is the share of all the rounds that it takes to bring n points from so many components to fewer.
func roundShare(n, before, after int) float64 {
	return math.Log(float64(before)/float64(after)) / math.Log(float64(n))
}

func boruvka[T coordinate](ctx context.Context, s *Set, options Options, found func(graph.Edge)) error {
	t, err := newKDTree[T](s, options.Memory, options.Threads)
	if err != nil {
		return err
	}
	r := &rounds[T]{kdTree: t, Options: options}
	if err := r.prepare(ctx); err != nil {
		return err
	}
	for len(r.best) > 1 {
		r.markNodes()
		if err := r.refreshLeads(ctx); err != nil {
			return err
		}
		if err := r.searchLeads(ctx); err != nil {
			return err
		}
		before := len(r.best)
		if err := r.join(found); err != nil {
			return err
		}
		options.Progress((1 - firstSearchShare) * roundShare(s.Len(), before, len(r.best)))
	}
	return nil
}

// prepare makes each point a component, and learns what is near it.
func (r *rounds[T]) prepare(ctx context.Context) error {
	n := len(r.ids)
	arrays := &budget.Slices{Ledger: r.Memory}
	r.leads = budget.Take[lead](arrays, n)
	r.component = budget.Take[uint32](arrays, n)
	r.best = budget.Take[uint64](arrays, n)
	r.nodeComponent = budget.Take[uint32](arrays, len(r.nodes))
	if r.CoreRank > 0 {
		r.cores = budget.Take[float64](arrays, n)
		r.nodeCore = budget.Take[float64](arrays, len(r.nodes))
	} else if r.Memory.Free() > int64(n)*(4*mostListed+8)+budget.MiB {
		r.listed = budget.Take[uint32](arrays, n*mostListed)
	}
	if arrays.Err != nil {
		return arrays.Err
	}
	parallel.Ranges(r.Threads, n, func(_, from, to int) {
		for i := from; i < to; i++ {
			r.component[i] = uint32(i)
			r.leads[i] = lead{key: NoEdge.W, other: uint32(i), isSpent: r.listed == nil}
		}
	})
	switch {
	case r.cores != nil:
		return r.prepareCores(ctx)
	case r.listed == nil:
		return nil
	}
	return r.listNearest(ctx, r.Options, func(point uint32, nearest *[mostListed]listing, rest float64) {
		for i, near := range nearest {
			r.listed[int(point)*mostListed+i] = uint32(near)
		}
		r.leads[point].floor = math.Float64bits(r.short(rest))
	})
}

func (r *rounds[T]) prepareCores(ctx context.Context) error {
	if err := r.findCores(ctx, r.cores, r.CoreRank, r.Options); err != nil {
		return err
	}
	for i, core := range r.cores {
		r.leads[i].floor = math.Float64bits(core)
	}
	for index := len(r.nodes) - 1; index >= 0; index-- {
		if n := &r.nodes[index]; n.second == 0 {
			r.nodeCore[index] = slices.Min(r.cores[n.from:n.to])
		} else {
			r.nodeCore[index] = min(r.nodeCore[index+1], r.nodeCore[n.second])
		}
	}
	return nil
}

// markNodes fills in nodeComponent.
func (r *rounds[T]) markNodes() {
	parallel.Slices(r.Threads, r.leaves, func(share []uint32) {
		for _, leaf := range share {
			components := r.component[r.nodes[leaf].from:r.nodes[leaf].to]
			var differences uint32
			for _, component := range components {
				differences |= component ^ components[0]
			}
			r.nodeComponent[leaf] = components[0]
			if differences != 0 {
				r.nodeComponent[leaf] = mixed
			}
		}
	})
	for index := len(r.nodes) - 1; index >= 0; index-- {
		if second := r.nodes[index].second; second != 0 {
			r.nodeComponent[index] = mixed
			if r.nodeComponent[index+1] == r.nodeComponent[second] {
				r.nodeComponent[index] = r.nodeComponent[second]
			}
		}
	}
}

// edgeOf is a point's lead as an edge of the set.
func (r *rounds[T]) edgeOf(point uint32) graph.Edge {
	l := &r.leads[point]
	if l.key == NoEdge.W {
		return NoEdge
	}
	return Edge(r.ids[point], r.ids[l.other], math.Float64frombits(l.key))
}

// offer makes an edge a point's lead, if it is better.
func (r *rounds[T]) offer(point, other uint32, raw float64) (isBetter bool) {
	distance := Reachability(r.cores, point, other, r.finish(raw))
	l := &r.leads[point]
	key := math.Float64bits(distance)
	if key > l.key || key == l.key && !Edge(r.ids[point], r.ids[other], distance).Less(r.edgeOf(point)) {
		return false
	}
	l.key = key
	l.other = other
	return true
}

// announce lowers the best key of a point's component to that of its lead.
func (r *rounds[T]) announce(point uint32) {
	key := r.leads[point].key
	best := &r.best[r.component[point]]
	for old := atomic.LoadUint64(best); key < old && !atomic.CompareAndSwapUint64(best, old, key); {
		old = atomic.LoadUint64(best)
	}
}

// refreshLeads replaces each lead that is now within a component by the best in its point's list.
func (r *rounds[T]) refreshLeads(ctx context.Context) error {
	for i := range r.best {
		r.best[i] = NoEdge.W
	}
	refresh := func(leaf uint32) {
		for point := r.nodes[leaf].from; point < r.nodes[leaf].to; point++ {
			l := &r.leads[point]
			if l.isSpent && l.key == NoEdge.W {
				continue
			}
			if r.component[l.other] == r.component[point] {
				l.key = NoEdge.W
				l.isLeast = false
				r.leadFromList(point)
			}
			r.announce(point)
		}
	}
	return r.eachLeaf(ctx, r.Options, 0, func(int) func(uint32) { return refresh })
}

func (r *rounds[T]) leadFromList(point uint32) {
	const disorder = 1 + 1e-5 // of a list
	l := &r.leads[point]
	if l.isSpent {
		return
	}
	limit := math.Inf(1)
	own := r.component[point]
	for _, other := range r.listed[int(point)*mostListed:][:mostListed] {
		if r.component[other] == own {
			continue
		}
		raw := r.raw(point, other)
		if raw > limit {
			break
		}
		if r.offer(point, other, raw) {
			limit = r.beyond(math.Float64frombits(l.key)) * disorder
		}
	}
	l.isSpent = l.key == NoEdge.W
}

// join adds each component's least edge to the tree, and numbers the components that are left.
func (r *rounds[T]) join(found func(graph.Edge)) error {
	memory, err := budget.Make[uint32](r.Memory, len(r.best))
	if err != nil {
		return err
	}
	defer memory.Free()
	sets, err := unionfind.New(r.Memory, 0, len(r.best))
	if err != nil {
		return err
	}
	defer sets.Free()

	parallel.Ranges(r.Threads, len(r.component), func(_, from, to int) {
		for point := from; point < to; point++ {
			if own := r.component[point]; r.leads[point].key == r.best[own] {
				r.contend(&memory.Items[own], uint32(point))
			}
		}
	})
	for own, winner := range memory.Items {
		if sets.Join(uint32(own), r.component[r.leads[winner-1].other]) {
			found(r.edgeOf(winner - 1))
		}
	}
	r.renumber(sets, memory.Items)
	return nil
}

// contend sets winner to one more than a point, unless it has another whose lead is less.
func (r *rounds[T]) contend(winner *uint32, point uint32) {
	for {
		old := atomic.LoadUint32(winner)
		if old != 0 && r.edgeOf(old-1).Less(r.edgeOf(point)) || atomic.CompareAndSwapUint32(winner, old, point+1) {
			return
		}
	}
}

// renumber makes each set of components one component. It overwrites numbers.
func (r *rounds[T]) renumber(sets *unionfind.Sets, numbers []uint32) {
	left := 0
	for old := range uint32(len(numbers)) {
		if sets.Find(old) == old {
			numbers[old] = uint32(left)
			left++
		}
	}
	for old := range uint32(len(numbers)) {
		numbers[old] = numbers[sets.Root(old)]
	}
	parallel.Slices(r.Threads, r.component, func(share []uint32) {
		for i, old := range share {
			share[i] = numbers[old]
		}
	})
	r.best = r.best[:left]
}
