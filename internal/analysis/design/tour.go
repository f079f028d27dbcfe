package design

import (
	"encoding/json"
	"io"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/adjacency"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/weight"
)

// Tour describes a round trip through every vertex.
type Tour struct {
	Legs       int         `json:"legs"`
	Length     json.Number `json:"length"`
	LowerBound json.Number `json:"lower_bound"` // the weight of the tree
}

// TourNeeds is the memory that [WriteTour] takes.
var TourNeeds = adjacency.Needs{What: "tour", Bytes: func(vertices, edges int64) int64 { return 17*vertices + edges }}

// WriteTour writes the legs of the tour that visits the minimum spanning tree in
// preorder. Under the triangle inequality it is at most twice the shortest
// (Rosenkrantz, Stearns and Lewis, 1977).
func WriteTour(g *analysis.Graph, out io.Writer) (tour Tour, err error) {
	n := newNetwork(g, out)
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
	length := weight.Sum{Codec: n.codec}
	for _, writing := range []bool{false, true} { // nothing is written unless every leg exists
		for i, from := range order {
			leg, ok := n.leg(from, order[(i+1)%len(order)])
			if !ok {
				return tour, fault.New(fix, "there is no edge between %s and %s", fault.Quote(n.label(leg.U)), fault.Quote(n.label(leg.V)))
			}
			if writing {
				n.write(leg, "\n")
				length.Add(leg.W)
			}
		}
	}
	return Tour{len(order), json.Number(length.String()), json.Number(bound)}, n.out.Flush()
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
