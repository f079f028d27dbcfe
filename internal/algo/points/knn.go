package points

import (
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/seeded"
	"github.com/mstx/mstx/internal/spill"
)

// Neighbours come from the leaves of random projection trees (Dasgupta and
// Freund, 2008), and are refined through neighbours of neighbours (Dong, Charikar
// and Li, 2011). No step depends on timing, so the result is repeatable.
const (
	projectionTrees = 8
	refinements     = 3
	explored        = 12   // of each point's neighbours, in a refinement
	joiningSample   = 4096 // points that stand for the components
)

// neighbours has k edges for each point, nearest first, with the neighbour in V.
type neighbours struct {
	*Set
	k     int
	lists []graph.Edge
}

func (g *neighbours) of(i uint32) []graph.Edge { return g.lists[int(i)*g.k:][:g.k] }

// offer puts point j in the list of point i, if it is among the k nearest so far.
func (g *neighbours) offer(i, j uint32, distance float64) {
	list, e := g.of(i), graph.Edge{W: math.Float64bits(distance), U: i, V: j}
	if !e.Less(list[g.k-1]) {
		return
	}
	if at, found := slices.BinarySearchFunc(list, e, graph.Compare); !found {
		copy(list[at+1:], list[at:])
		list[at] = e
	}
}

// projection is a point in the order of a direction.
type projection struct {
	key   uint64
	_     uint32
	point uint32
}

// project returns the record of a point that lies at some offset along the direction.
func project(point uint32, offset float64) projection {
	bits := math.Float64bits(offset)
	// Flipping the sign bit, and every bit of a negative number, puts the bits in order.
	return projection{key: bits ^ (uint64(int64(bits)>>63) | 1<<63), point: point}
}

// approximate finds the forest of a graph of near neighbours, and joins its trees.
func (s *Set) approximate(ctx context.Context, options Options, tree *Tree) error {
	n := s.Len()
	arrays := &budget.Slices{Ledger: options.Memory}
	g := &neighbours{Set: s, k: min(max(options.Neighbours, options.CoreRank), n-1)}
	g.lists = budget.Take[graph.Edge](arrays, n*g.k)
	spare := budget.Take[graph.Edge](arrays, n*g.k)
	order := budget.Take[projection](arrays, n)
	var cores []float64
	if options.CoreRank > 0 {
		cores = budget.Take[float64](arrays, n)
	}
	if arrays.Err != nil {
		return arrays.Err
	}
	sets, err := unionfind.New(options.Memory, 0, n)
	if err != nil {
		return err
	}
	for i := range g.lists {
		g.lists[i] = noEdge
	}
	for seed := range uint64(projectionTrees) {
		for i := range order {
			order[i].point = uint32(i)
		}
		g.split(ctx, order, spill.View[projection](spare[:n]), seeded.Mix(seed), options.Threads)
		options.Progress(int64(n / (projectionTrees + refinements)))
	}
	for range refinements {
		copy(spare, g.lists)
		if err := g.refine(ctx, &neighbours{s, g.k, spare}, options.Threads); err != nil {
			return err
		}
		options.Progress(int64(n / (projectionTrees + refinements)))
	}
	for i := range cores {
		cores[i] = math.Float64frombits(g.of(uint32(i))[options.CoreRank-1].W)
	}
	for i, e := range g.lists {
		g.lists[i] = edge(e.U, e.V, reachability(cores, e.U, e.V, math.Float64frombits(e.W)))
	}
	extsort.Sort(spare, g.lists, options.Threads)
	tree.Edges = append(tree.Edges[:0], sets.Keep(spare)...)
	tree.Joining = n - 1 - len(tree.Edges)
	return s.join(ctx, options, sets, cores, tree)
}

// split halves the points of order by which of two random ones they are nearer, and
// compares all pairs in a leaf. A leaf has more than k points, so it fills every list.
func (g *neighbours) split(ctx context.Context, order, spare []projection, seed uint64, threads int) {
	if len(order) <= max(2*g.k+2, 48) || ctx.Err() != nil {
		for i := 0; i < len(order) && ctx.Err() == nil; i++ {
			for _, other := range order[:i] {
				distance := g.Distance(order[i].point, other.point)
				g.offer(order[i].point, other.point, distance)
				g.offer(other.point, order[i].point, distance)
			}
		}
		return
	}
	first := seeded.Below(len(order), seed, 0)
	second := (first + 1 + seeded.Below(len(order)-1, seed, 1)) % len(order)
	a := order[first].point
	b := order[second].point
	for i, record := range order {
		point := record.point
		spare[i] = project(point, g.raw(a, point)-g.raw(b, point))
	}
	spill.SortSlice(order, spare, 1)
	_ = parallel.Each(min(threads, 2), 2, func(_, side int) error {
		from := len(order) * side / 2
		to := len(order) * (side + 1) / 2
		g.split(ctx, order[from:to], spare[from:to], seeded.Mix(seed+uint64(side)), (threads+1)/2)
		return nil
	})
}

// refine offers each point the neighbours of its neighbours. It reads them from
// before, a copy of the lists, so that threads do not see each other's changes.
func (g *neighbours) refine(ctx context.Context, before *neighbours, threads int) error {
	const pointsPerTask = 256
	return parallel.Each(threads, (g.Len()+pointsPerTask-1)/pointsPerTask, func(_, task int) error {
		for i := uint32(task * pointsPerTask); i < uint32(min((task+1)*pointsPerTask, g.Len())) && ctx.Err() == nil; i++ {
			var tried [512]uint32 // a lossy set, of indexes plus one
			for _, near := range before.of(i) {
				tried[near.V%512] = near.V + 1
			}
			for _, near := range before.of(i)[:min(g.k, explored)] {
				for _, far := range before.of(near.V)[:min(g.k, explored)] {
					if far.V != i && tried[far.V%512] != far.V+1 {
						tried[far.V%512] = far.V + 1
						g.offer(i, far.V, g.Distance(i, far.V))
					}
				}
			}
		}
		return context.Cause(ctx)
	})
}

// join connects the components by the exact tree of a sample that has a point of each.
func (s *Set) join(ctx context.Context, options Options, sets *unionfind.Sets, cores []float64, tree *Tree) error {
	if tree.Joining == 0 {
		return nil
	}
	type member struct{ point, component uint32 }
	sample, err := budget.Slice[member](options.Memory, s.Len())
	if err != nil {
		return err
	}
	sample = sample[:0]
	for i := range uint32(s.Len()) {
		if root := sets.Find(i); root == i || seeded.Below(s.Len(), 0, uint64(i)) < joiningSample {
			sample = append(sample, member{i, root})
		}
	}
	options.Progress = func(int64) {}
	// Keys are distances plus one, which leaves 0 for two points that are already connected.
	key := func(i, j uint32) uint64 {
		if sample[i].component == sample[j].component {
			return 0
		}
		a := sample[i].point
		b := sample[j].point
		return math.Float64bits(reachability(cores, a, b, s.Distance(a, b))) + 1
	}
	return prim(ctx, options, len(sample), s.Dimensions, key, func(e graph.Edge) {
		if e.W > 0 {
			tree.Edges = append(tree.Edges, graph.Edge{W: e.W - 1, U: sample[e.U].point, V: sample[e.V].point})
		}
	})
}
