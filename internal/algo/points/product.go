package points

import (
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/screen"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// product is Borůvka's algorithm for many dimensions. One pass over all the pairs, at the speed of a
// matrix product, lists each point's nearest few. Those lists settle most of the tree. A point
// searches again only when an edge that it has not listed might be its component's least.
type product struct {
	*Set
	Options
	codes     *screen.Codes
	searchers []*searcher

	listed int          // edges for each point
	lists  []graph.Edge // see [product.list]
	floors []graph.Edge // by point: no edge that leaves its component and is not listed comes before this
	cores  []float64

	sets    *unionfind.Sets
	roots   []uint32     // by point
	best    []graph.Edge // by root: the least listed edge that leaves the component
	unsure  []bool       // by root: whether some other edge might be less
	waiting []uint32     // the points that must search
}

const (
	spareListed = 8    // beyond those that give the core distance
	pairsShare  = 0.85 // of the time, which the first pass takes
)

func (s *Set) product(ctx context.Context, options Options, found func(graph.Edge)) error {
	p, err := newProduct(s, options)
	if err != nil {
		return err
	}
	if err := p.listAll(ctx); err != nil {
		return err
	}
	if err := p.findCores(ctx); err != nil {
		return err
	}
	for components := s.Len(); components > 1; {
		p.review()
		joined := p.join(found)
		if joined == 0 {
			if err := p.relist(ctx); err != nil {
				return err
			}
		}
		p.Progress((1 - pairsShare) * roundShare(s.Len(), components, components-joined))
		components -= joined
	}
	return nil
}

func newProduct(s *Set, options Options) (p *product, err error) {
	n := s.Len()
	arrays := &budget.Slices{Ledger: options.Memory}
	p = &product{
		Set: s, Options: options,
		codes:   screen.NewCodes(arrays, s.Dimensions, n),
		floors:  budget.Take[graph.Edge](arrays, n),
		roots:   budget.Take[uint32](arrays, n),
		best:    budget.Take[graph.Edge](arrays, n),
		unsure:  budget.Take[bool](arrays, n),
		waiting: budget.Take[uint32](arrays, n),
	}
	if options.CoreRank > 0 {
		p.cores = budget.Take[float64](arrays, n)
	}
	if arrays.Err != nil {
		return nil, arrays.Err
	}
	p.sets, err = unionfind.New(options.Memory, 0, n)
	if err != nil {
		return nil, err
	}
	if err := p.hireSearchers(); err != nil {
		return nil, err
	}
	// Short lists cost more searches, but no more than a few times the work.
	const bytesPerListed = 16 + 8
	affordable := int((options.Memory.Free() - 128*budget.KiB) / bytesPerListed / int64(n))
	wanted := options.CoreRank + spareListed
	if !s.ScoresRank() {
		wanted *= 3
	}
	p.listed = min(wanted, max(affordable, 1))
	p.lists, err = budget.Slice[graph.Edge](options.Memory, n*p.listed)
	return p, err
}

// list has some of a point's edges. Those within its component are dropped as they come to the front.
func (p *product) list(point uint32) Nearest { return p.lists[int(point)*p.listed:][:p.listed] }

// eachPoint shares the points among the searchers.
func (p *product) eachPoint(ctx context.Context, work func(s *searcher, point uint32)) error {
	const pointsPerTask = 4 * screen.Panel
	return parallel.Each(len(p.searchers), (p.Len()+pointsPerTask-1)/pointsPerTask, func(worker, task int) error {
		for point := task * pointsPerTask; point < min((task+1)*pointsPerTask, p.Len()); point++ {
			work(p.searchers[worker], uint32(point))
		}
		return context.Cause(ctx)
	})
}

// listAll makes each point's code, and lists the points that have the lowest scores with it.
func (p *product) listAll(ctx context.Context) error {
	memory := p.Memory.Scope()
	defer memory.Close()
	arrays := &budget.Slices{Ledger: memory}
	shortlists := screen.NewShortlists(arrays, p.codes, p.listed)
	if arrays.Err != nil {
		return arrays.Err
	}
	err := p.eachPoint(ctx, func(s *searcher, point uint32) {
		s.Put(p.codes, int(point), p.row(point), point)
		shortlists.Open(int(point), screen.NoLimit)
	})
	if err != nil {
		return err
	}
	if err := p.codes.Pairs(ctx, p.Threads, shortlists.Offer, func(share float64) { p.Progress(pairsShare * share) }); err != nil {
		return err
	}
	return p.eachPoint(ctx, func(s *searcher, point uint32) {
		candidates, rest := shortlists.Close(int(point))
		list := emptied(p.list(point))
		for i, candidate := range candidates {
			other := uint32(candidate.Slot())
			list[i] = Edge(point, other, p.Distance(point, other))
		}
		slices.SortFunc(list, graph.Compare)
		p.floors[point] = graph.Edge{W: math.Float64bits(s.Floor(rest))}
	})
}

func emptied(list Nearest) Nearest {
	for i := range list {
		list[i] = NoEdge
	}
	return list
}

// findCores takes the core distances from the lists where it can, and then weighs the lists by mutual reachability.
func (p *product) findCores(ctx context.Context) error {
	if p.cores == nil {
		return nil
	}
	p.waiting = p.waiting[:0]
	for point := range uint32(p.Len()) {
		core := math.Float64bits(math.Inf(1))
		if p.CoreRank <= p.listed {
			core = p.list(point)[p.CoreRank-1].W
		}
		p.cores[point] = math.Float64frombits(core)
		if core > p.floors[point].W {
			p.waiting = append(p.waiting, point)
		}
	}
	if err := p.search(ctx, (*searcher).findCores); err != nil {
		return err
	}
	return p.eachPoint(ctx, func(_ *searcher, point uint32) {
		list := p.list(point)
		for i := 0; i < len(list) && list[i] != NoEdge; i++ {
			list[i].W = math.Float64bits(Reachability(p.cores, list[i].U, list[i].V, math.Float64frombits(list[i].W)))
		}
		slices.SortFunc(list, graph.Compare)
		p.floors[point].W = max(p.floors[point].W, math.Float64bits(p.cores[point]))
	})
}

// review finds each component's least listed edge, and whether that is surely its least of all.
func (p *product) review() {
	for point := range uint32(p.Len()) {
		p.roots[point] = p.sets.Find(point)
		p.best[point] = NoEdge
		p.unsure[point] = false
	}
	for point, root := range p.roots {
		list := p.list(uint32(point))
		inner := 0
		for inner < len(list) && list[inner] != NoEdge && p.roots[list[inner].U] == p.roots[list[inner].V] {
			inner++
		}
		if inner > 0 {
			emptied(list[copy(list, list[inner:]):])
		}
		if list[0].Less(p.best[root]) {
			p.best[root] = list[0]
		}
	}
	for point, root := range p.roots {
		p.unsure[root] = p.unsure[root] || p.floors[point].Less(p.best[root])
	}
}

// join adds the least edge of each component that is sure of it, and counts those edges.
func (p *product) join(found func(graph.Edge)) (joined int) {
	for root, e := range p.best {
		if e != NoEdge && !p.unsure[root] && p.sets.Join(e.U, e.V) {
			found(e)
			joined++
		}
	}
	return joined
}

// relist has the points search that leave their components in doubt. The component
// that has the most of them is spared, since all the others joining is progress enough.
func (p *product) relist(ctx context.Context) error {
	isInDoubt := func(point int) bool { return p.floors[point].Less(p.best[p.roots[point]]) }
	doubts := p.waiting[:p.Len()]
	clear(doubts)
	for point, root := range p.roots {
		p.codes.SetGroup(point, root)
		if isInDoubt(point) {
			doubts[root]++
		}
	}
	spared := uint32(slices.Index(doubts, slices.Max(doubts)))
	p.waiting = p.waiting[:0]
	for point, root := range p.roots {
		if root != spared && isInDoubt(point) {
			p.waiting = append(p.waiting, uint32(point))
		}
	}
	return p.search(ctx, (*searcher).relist)
}
