package design

import (
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/knn"
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/algo/tsp"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/weight"
)

// improvingBytes allows for a matrix of distances, or for the search for a point set's neighbours.
func improvingBytes(vertices, edges int64) int64 {
	return tsp.WorkBytes(vertices) + 4*tsp.Neighbours*vertices + min(32*edges, 8*vertices*vertices) + 8*budget.MiB
}

// improve shortens a tour, in place. It still starts where it did.
func (n *network) improve(ctx context.Context, order []uint32) (err error) {
	if len(order) < 4 { // every tour is then the same
		return nil
	}
	tracker := n.input.Progress
	tracker.Begin(progress.Points, progress.Edges, int64(len(order)))
	problem := tsp.Problem{Listed: min(tsp.Neighbours, len(order)-1)}
	problem.Near, err = budget.Slice[uint32](n.Memory, problem.Listed*len(order))
	if err != nil {
		return err
	}
	set := n.input.Points
	if set != nil {
		problem.Distance = set.Distance
	} else if problem.Distance, err = n.matrix(); err != nil {
		return err
	}
	if set != nil && set.Profiles == nil {
		listed := problem.Near[:0]
		err = knn.Each(ctx, n.input.Within(n.Memory, n.input.Threads), set, problem.Listed, func(e graph.Edge) error {
			listed = append(listed, e.V)
			return nil
		})
	} else {
		err = n.listByPairs(ctx, &problem)
	}
	if err != nil {
		return err
	}
	return problem.Improve(ctx, order, n.Memory, n.input.Threads, tracker.AddShare)
}

// matrix returns the weight of the lightest edge between two vertices, which is infinite if there is none.
func (n *network) matrix() (func(from, to uint32) float64, error) {
	side := n.Vertices()
	if side*(side-1) > 4*len(n.Edges) {
		return nil, fault.New("leave out --improve", "--improve needs a point set or a full matrix, and most pairs have no edge")
	}
	cells, err := budget.Slice[float64](n.Memory, side*side)
	if err != nil {
		return nil, err
	}
	for i := range cells {
		cells[i] = math.Inf(1)
	}
	for _, e := range slices.Backward(n.Edges) {
		cells[int(e.U)*side+int(e.V)] = n.cost(e)
		cells[int(e.V)*side+int(e.U)] = n.cost(e)
	}
	return func(from, to uint32) float64 { return cells[int(from)*side+int(to)] }, nil
}

// listByPairs finds each vertex's nearest by looking at all the others.
func (n *network) listByPairs(ctx context.Context, problem *tsp.Problem) error {
	anyFloat := weight.Codec{Kind: weight.Float} // whose keys sort negative distances too
	return parallel.Each(n.input.Threads, n.Vertices(), func(_, v int) error {
		nearest := points.Nearest(slices.Repeat([]graph.Edge{points.NoEdge}, problem.Listed))
		for other := range uint32(n.Vertices()) {
			key, _ := anyFloat.FromFloat(min(problem.Distance(uint32(v), other), math.MaxFloat64)) // which is finite
			if other != uint32(v) {
				nearest.Offer(graph.Edge{W: key, V: other})
			}
		}
		for i, e := range nearest {
			problem.Near[v*problem.Listed+i] = e.V
		}
		return context.Cause(ctx)
	})
}
