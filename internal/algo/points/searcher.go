package points

import (
	"context"
	"math"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/screen"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// searcher is one thread of a [product]. It compares a block of points with all the
// others, and takes the exact distance of every pair that their scores cannot rule out.
type searcher struct {
	*Coder
	product *product
	queries *screen.Codes
	heaps   []float64 // for each query, the CoreRank least distances
}

// blockPoints is the most that search together.
func (p *product) blockPoints() int {
	const heapsBytes = budget.MiB
	return min(screen.BlockPoints(p.Dimensions), max(heapsBytes/(8*p.CoreRank+1), screen.Panel), p.Len())
}

// hireSearchers makes one for each thread, as far as a quarter of the free memory goes.
func (p *product) hireSearchers() error {
	each := int64(p.blockPoints()*(screen.CodeBytes(p.Dimensions)+8*p.CoreRank)) + CoderBytes(p.Dimensions)
	arrays := &budget.Slices{Ledger: p.Memory}
	for range max(min(int64(p.Threads), p.Memory.Free()/4/each), 1) {
		p.searchers = append(p.searchers, &searcher{
			Coder: NewCoder(&p.Shape), product: p,
			queries: screen.NewCodes(arrays, p.Dimensions, p.blockPoints()),
			heaps:   budget.Take[float64](arrays, p.blockPoints()*p.CoreRank),
		})
	}
	p.searchers[0].Fit(p.Rows.InMemory())
	for _, s := range p.searchers {
		s.Grid = p.searchers[0].Grid
	}
	if arrays.Err != nil {
		return arrays.Err
	}
	return p.Memory.Reserve(int64(len(p.searchers)) * CoderBytes(p.Dimensions))
}

// search shares the waiting points among the searchers.
func (p *product) search(ctx context.Context, work func(s *searcher, points []uint32)) error {
	panelsEach := len(p.waiting)/(2*len(p.searchers)*screen.Panel) + 1
	block := min(panelsEach*screen.Panel, p.blockPoints())
	return parallel.Each(len(p.searchers), (len(p.waiting)+block-1)/block, func(worker, task int) error {
		s := p.searchers[worker]
		points := p.waiting[task*block : min((task+1)*block, len(p.waiting))]
		s.queries.Reset(len(points))
		for slot, point := range points {
			s.queries.Copy(slot, p.codes, int(point))
		}
		work(s, points)
		return context.Cause(ctx)
	})
}

// findCores lowers the core distances of some points to the true ones.
func (s *searcher) findCores(points []uint32) {
	p := s.product
	heap := func(slot int) screen.Least[float64] { return s.heaps[slot*p.CoreRank:][:p.CoreRank] }
	for slot, point := range points {
		heap(slot).Reset(p.cores[point])
		s.queries.SetLimit(slot, s.LimitBelow(p.cores[point]))
	}
	screen.Scan(s.queries, p.codes, func(slot, other int, score int32) {
		if least := heap(slot); s.Floor(score) < least[0] {
			least.Offer(p.Distance(points[slot], uint32(other)))
			s.queries.SetLimit(slot, s.LimitBelow(least[0]))
		}
	})
	for slot, point := range points {
		p.cores[point] = heap(slot)[0]
	}
}

// relist gives each of some points its least edges to other components.
func (s *searcher) relist(points []uint32) {
	p := s.product
	kept := min(p.listed, spareListed)
	for slot, point := range points {
		emptied(p.list(point))
		s.queries.SetLimit(slot, screen.NoLimit)
	}
	screen.Scan(s.queries, p.codes, func(slot, target int, score int32) {
		point := points[slot]
		other := uint32(target)
		list := p.list(point)[:kept]
		weighed := func(distance float64) graph.Edge {
			return Edge(point, other, Reachability(p.cores, point, other, distance))
		}
		if weighed(s.Floor(score)).Less(list.Last()) && list.Offer(weighed(p.Distance(point, other))) {
			s.queries.SetLimit(slot, s.Limit(math.Float64frombits(list.Last().W)))
		}
	})
	for _, point := range points {
		p.floors[point] = p.list(point)[kept-1]
	}
}
