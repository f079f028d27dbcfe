// Package design puts a forest to its classic uses in network design. All of
// them hold the graph in memory.
package design

import (
	"bufio"
	"context"
	"io"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/adjacency"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/write"
)

// none stands for no edge, or no vertex.
const none = ^uint32(0)

// network is a graph, with a writer for the result's rows.
type network struct {
	*adjacency.Graph
	input  *analysis.Graph
	codec  weight.Codec
	out    *bufio.Writer // which reports any error in Flush
	arrays budget.Slices // its Err keeps the first failure to get memory
}

func newNetwork(g *analysis.Graph, out io.Writer) *network {
	return &network{
		Graph: g.Lists, input: g, codec: g.Weights, out: bufio.NewWriterSize(out, 64<<10), arrays: budget.Slices{Ledger: g.Lists.Memory},
	}
}

func (n *network) label(v uint32) []byte {
	label, _ := n.input.Dictionary.Lookup(context.Background(), n.Ranks[v]) // labels in memory cannot fail
	return label
}

// write adds an edge's three fields to the current row, and then end.
func (n *network) write(e graph.Edge, end string) {
	row := append(write.AppendLabel(n.out.AvailableBuffer(), n.label(e.U)), '\t')
	row = append(write.AppendLabel(row, n.label(e.V)), '\t')
	_, _ = n.out.Write(append(n.codec.Append(row, e.W), end...))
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

// total counts the chosen edges, and adds up their weights exactly.
func (n *network) total(chosen []bool) (edges int64, total string) {
	sum := weight.Sum{Codec: n.codec}
	for i, e := range n.Edges {
		if chosen[i] {
			sum.Add(e.W)
			edges++
		}
	}
	return edges, sum.String()
}
