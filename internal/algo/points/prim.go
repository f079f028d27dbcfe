package points

import (
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// prim is the array form of Prim's algorithm, which compares every pair of points.
func (s *Set) prim(ctx context.Context, options Options, found func(graph.Edge)) (err error) {
	var flip uint64
	if options.Max {
		flip = math.MaxInt64
	}
	var cores []float64
	share := 1.0
	if options.CoreRank > 0 {
		share -= coresByPairsShare
		cores, err = s.coresByPairs(ctx, options.CoreRank, options)
		if err != nil {
			return err
		}
	}
	key := func(i, j uint32) uint64 { return math.Float64bits(Reachability(cores, i, j, s.Distance(i, j))) ^ flip }
	n := s.Len()
	type outsider struct {
		nearest graph.Edge // to the tree
		point   uint32
	}
	outside, err := budget.Slice[outsider](options.Memory, n-1)
	if err != nil {
		return err
	}
	for i := range outside {
		outside[i] = outsider{NoEdge, uint32(i + 1)}
	}
	compare := func(a, b int) int { return graph.Compare(outside[a].nearest, outside[b].nearest) }
	bests := make([]int, options.Threads)
	for newest := uint32(0); len(outside) > 0; {
		const worthAThread = 1 << 16
		workers := min(options.Threads, len(outside)*(s.Dimensions+8)/worthAThread+1, len(outside))
		parallel.Ranges(workers, len(outside), func(worker, from, to int) {
			best := from
			for i := from; i < to; i++ {
				o := &outside[i]
				if e := (graph.Edge{W: key(newest, o.point), U: min(newest, o.point), V: max(newest, o.point)}); e.Less(o.nearest) {
					o.nearest = e
				}
				if o.nearest.Less(outside[best].nearest) {
					best = i
				}
			}
			bests[worker] = best
		})
		best := slices.MinFunc(bests[:workers], compare)
		outside[best].nearest.W ^= flip
		found(outside[best].nearest)
		newest = outside[best].point
		outside = slices.Delete(outside, best, best+1) // in order, so that coordinates are read in order
		options.Progress(share * float64(2*len(outside)) / squared(float64(n)))
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	return nil
}
