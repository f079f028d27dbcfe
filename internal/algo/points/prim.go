package points

import (
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// prim finds the exact tree by comparing every pair of points.
func (s *Set) prim(ctx context.Context, options Options, tree *Tree) (err error) {
	var flip uint64
	if options.Max {
		flip = math.MaxInt64
	}
	var cores []float64
	if options.CoreRank > 0 {
		cores, err = s.coresByPairs(ctx, options.CoreRank, options)
		if err != nil {
			return err
		}
	}
	key := func(i, j uint32) uint64 { return math.Float64bits(reachability(cores, i, j, s.Distance(i, j))) ^ flip }
	return prim(ctx, options, s.Len(), s.Dimensions, key, func(e graph.Edge) {
		tree.Edges = append(tree.Edges, graph.Edge{W: e.W ^ flip, U: e.U, V: e.V})
	})
}

// prim is the array form of Prim's algorithm on n points, and gives each edge of the
// tree to found. key weighs a pair of points. cost is roughly the work of one call
// to key, and decides how many threads are worth starting.
func prim(ctx context.Context, options Options, n, cost int, key func(i, j uint32) uint64, found func(graph.Edge)) error {
	type outsider struct {
		nearest graph.Edge // to the tree
		point   uint32
	}
	outside, err := budget.Slice[outsider](options.Memory, n-1)
	if err != nil {
		return err
	}
	for i := range outside {
		outside[i] = outsider{noEdge, uint32(i + 1)}
	}
	compare := func(a, b int) int { return graph.Compare(outside[a].nearest, outside[b].nearest) }
	bests := make([]int, options.Threads)
	for newest := uint32(0); len(outside) > 0; {
		const worthAThread = 1 << 16
		workers := min(options.Threads, len(outside)*(cost+8)/worthAThread+1, len(outside))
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
		found(outside[best].nearest)
		newest = outside[best].point
		outside = slices.Delete(outside, best, best+1) // in order, so that coordinates are read in order
		options.Progress(1)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	return nil
}
