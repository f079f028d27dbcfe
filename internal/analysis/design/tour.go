package design

import (
	"cmp"
	"context"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/adjacency"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/keep"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/weight"
)

// Tour describes a round trip through every vertex.
type Tour struct {
	Legs       int
	Length     string
	LowerBound string // the weight of the tree
	Steps      keep.Steps
}

// TourNeeds is the memory that [FindTour] takes.
func TourNeeds(improves bool) adjacency.Needs {
	return adjacency.Needs{What: "tour", Bytes: func(vertices, edges int64) int64 {
		if improves {
			return 17*vertices + edges + improvingBytes(vertices, edges)
		}
		return 17*vertices + edges
	}}
}

// FindTour finds the tour that visits the minimum spanning tree in preorder, and may then shorten it.
// Under the triangle inequality it is at most twice the shortest (Rosenkrantz, Stearns and Lewis, 1977).
func FindTour(ctx context.Context, g *analysis.Graph, improves bool) (tour Tour, err error) {
	n := newNetwork(g)
	if g.Directed {
		// Only the better direction of each pair is kept, so the length would be that of no real trip.
		return tour, fault.New("make each cell equal to its mirror image, or use a solver for the asymmetric problem",
			"the matrix is not symmetric, and a tour needs the same distance both ways")
	}
	chosen := n.forest(everyEdge)
	order, _ := n.preorder(chosen)
	if n.arrays.Err != nil {
		return tour, n.arrays.Err
	}
	const fix = "a tour needs a point set or a full matrix"
	edges, bound := n.total(chosen)
	if g.Dictionary.Count-edges > 1 {
		return tour, fault.New(fix, "the graph has %d components", g.Dictionary.Count-edges)
	}
	eachLeg := func(visit func(graph.Edge) error) (err error) {
		for i := 0; i < len(order) && err == nil; i++ {
			leg, ok := n.leg(order[i], order[(i+1)%len(order)])
			if !ok {
				return fault.New(fix, "there is no edge between %s and %s", fault.Quote(n.label(leg.U)), fault.Quote(n.label(leg.V)))
			}
			err = visit(leg)
		}
		return err
	}
	var length weight.Sum
	measure := func() error {
		length = weight.Sum{Codec: n.codec}
		return eachLeg(func(leg graph.Edge) error {
			length.Add(leg.W)
			return nil
		})
	}
	if err := measure(); err != nil {
		return tour, err
	}
	if improves {
		if err := cmp.Or(n.improve(ctx, order), measure()); err != nil {
			return tour, err
		}
	}
	steps := func(visit func(keep.Step) error) error {
		return eachLeg(func(leg graph.Edge) error { return visit(n.step(leg)) })
	}
	return Tour{len(order), length.String(), bound, steps}, nil
}

// leg returns the lightest edge between two vertices, and whether there is one.
func (n *network) leg(from, to uint32) (graph.Edge, bool) {
	if set := n.input.Points; set != nil {
		key, problem := n.codec.FromFloat(set.Distance(from, to))
		return graph.Edge{W: key, U: from, V: to}, problem == nil
	}
	for _, edge := range n.Incident(from) {
		if n.Across(edge, from) == to {
			return graph.Edge{W: n.Edges[edge].W, U: from, V: to}, true
		}
	}
	return graph.Edge{U: from, V: to}, false
}
