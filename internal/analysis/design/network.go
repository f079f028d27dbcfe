// Package design puts a forest to its classic uses in network design. All of
// them hold the graph in memory.
package design

import (
	"context"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/adjacency"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/keep"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/weight"
)

// none stands for no edge, or no vertex.
const none = ^uint32(0)

// network is a graph, and memory for work on it.
type network struct {
	*adjacency.Graph
	input  *analysis.Graph
	codec  weight.Codec
	arrays budget.Slices // its Err keeps the first failure to get memory
}

func newNetwork(g *analysis.Graph) *network {
	return &network{Graph: g.Lists, input: g, codec: g.Weights, arrays: budget.Slices{Ledger: g.Lists.Memory}}
}

func (n *network) label(v uint32) []byte {
	label, _ := n.input.Dictionary.Lookup(context.Background(), n.Ranks[v]) // labels in memory cannot fail
	return label
}

// exists reports whether an edge is built already, or stands for the join of two sources.
func (n *network) exists(e graph.Edge) bool { return n.input.HasExisting && e.W == weight.Built }

// cost is an edge's weight, unless it exists.
func (n *network) cost(e graph.Edge) float64 {
	if n.exists(e) {
		return 0
	}
	return n.codec.Float(e.W)
}

// step describes an edge for the output.
func (n *network) step(e graph.Edge) keep.Step {
	return keep.Step{Edge: graph.Edge{W: e.W, U: n.Ranks[e.U], V: n.Ranks[e.V]}, From: n.label(e.U), To: n.label(e.V)}
}

// forest reports for each edge whether it is in the minimum spanning forest of the
// edges that among accepts. Check n.arrays.Err before using the result.
func (n *network) forest(among func(graph.Edge) bool) (chosen []bool) {
	if n.arrays.Err != nil {
		return nil
	}
	sets, err := unionfind.New(n.Memory, 0, n.Vertices())
	if err != nil {
		n.arrays.Err = err
		return nil
	}
	defer sets.Free()
	chosen = budget.Take[bool](&n.arrays, len(n.Edges))
	if n.arrays.Err != nil {
		return nil
	}
	for i, e := range n.Edges {
		chosen[i] = among(e) && sets.Join(e.U, e.V)
	}
	return chosen
}

func everyEdge(graph.Edge) bool { return true }

// preorder walks each tree of the chosen edges from its first vertex, lighter edges
// first. It returns the vertices in that order, and each vertex's edge to its parent,
// which is none for a root. Check n.arrays.Err before using them.
func (n *network) preorder(chosen []bool) (order, above []uint32) {
	order = budget.Take[uint32](&n.arrays, n.Vertices())
	above = budget.Take[uint32](&n.arrays, n.Vertices())
	stack := budget.Take[uint32](&n.arrays, n.Vertices())
	seen := budget.Take[bool](&n.arrays, n.Vertices())
	if n.arrays.Err != nil {
		return nil, nil
	}
	order, stack = order[:0], stack[:0]
	for root := range uint32(n.Vertices()) {
		if !seen[root] {
			stack = append(stack, root)
			above[root] = none
		}
		for len(stack) > 0 {
			v := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			order = append(order, v)
			seen[v] = true
			for _, edge := range slices.Backward(n.Incident(v)) {
				if chosen[edge] && edge != above[v] {
					child := n.Across(edge, v)
					stack = append(stack, child)
					above[child] = edge
				}
			}
		}
	}
	return order, above
}

// total counts the chosen edges that do not exist yet, and adds up their weights exactly.
func (n *network) total(chosen []bool) (edges int64, total string) {
	sum := weight.Sum{Codec: n.codec}
	for i, e := range n.Edges {
		if chosen[i] && !n.exists(e) {
			sum.Add(e.W)
			edges++
		}
	}
	return edges, sum.String()
}
