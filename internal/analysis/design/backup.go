package design

import (
	"context"
	"io"
	"strconv"

	"github.com/mstx/mstx/internal/algo/adjacency"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/platform/budget"
)

// Backups count a forest's edges, and those that nothing can replace.
type Backups struct {
	ForestEdges int64 `json:"forest_edges"`
	Bridges     int64 `json:"bridges"`
}

// BackupNeeds is the memory that [WriteBackups] takes.
func BackupNeeds(k int) adjacency.Needs {
	return adjacency.Needs{What: "backup", Bytes: func(vertices, edges int64) int64 { return (29+4*min(int64(k), edges))*vertices + edges }}
}

// WriteBackups writes the k best replacements for each edge of the forest. An
// edge outside it can replace those on the path between its ends, so the edges
// are taken in order, and a path skips those that have all they need.
func WriteBackups(ctx context.Context, g *analysis.Graph, k int, out io.Writer) (backups Backups, err error) {
	n := newNetwork(g, out)
	k = min(k, len(n.Edges))
	chosen := n.forest(everyEdge)
	r, err := n.findReplacements(ctx, chosen, k)
	if err != nil {
		return backups, err
	}
	for i, e := range n.Edges {
		if !chosen[i] {
			continue
		}
		child := e.V
		if r.above[e.U] == uint32(i) {
			child = e.U
		}
		backups.ForestEdges++
		if r.count[child] == 0 {
			backups.Bridges++
			n.write(e, "\t0\t\t\t\n")
		}
		for position, replacement := range r.of(child) {
			n.write(e, "\t"+strconv.Itoa(position+1)+"\t")
			n.write(n.Edges[replacement], "\n")
		}
	}
	return backups, n.out.Flush()
}

// replacements lists up to k edges for each edge of a rooted forest, best first.
// A forest edge is known by the vertex below it.
type replacements struct {
	k     int
	above []uint32 // each vertex's edge to its parent
	edges []uint32 // room for k for each vertex
	count []uint32 // how many each vertex has so far
	skip  []uint32 // the vertex itself until it has k, and then an ancestor
}

func (r *replacements) of(v uint32) []uint32 { return r.edges[int(v)*r.k:][:r.count[v]] }

// add gives the edge between v and its parent one more replacement.
func (r *replacements) add(v, parent, edge uint32) {
	r.edges[int(v)*r.k+int(r.count[v])] = edge
	r.count[v]++
	if int(r.count[v]) == r.k {
		r.skip[v] = parent
	}
}

// firstUnfilled returns v or its nearest ancestor that has fewer than k replacements.
func (r *replacements) firstUnfilled(v uint32) uint32 {
	for ; r.skip[v] != v; v = r.skip[v] {
		r.skip[v] = r.skip[r.skip[v]]
	}
	return v
}

// findReplacements offers each edge outside the forest, lightest first, to the forest's
// edges on the path between its ends.
func (n *network) findReplacements(ctx context.Context, chosen []bool, k int) (*replacements, error) {
	order, above := n.preorder(chosen)
	depth := budget.Take[uint32](&n.arrays, n.Vertices())
	r := &replacements{k: k, above: above}
	r.skip = budget.Take[uint32](&n.arrays, n.Vertices())
	r.count = budget.Take[uint32](&n.arrays, n.Vertices())
	r.edges = budget.Take[uint32](&n.arrays, k*n.Vertices())
	if n.arrays.Err != nil {
		return nil, n.arrays.Err
	}
	for _, v := range order {
		r.skip[v] = v
		if above[v] != none {
			depth[v] = depth[n.Across(above[v], v)] + 1
		}
	}
	for i, e := range n.Edges {
		u := r.firstUnfilled(e.U)
		v := r.firstUnfilled(e.V)
		for u != v && !chosen[i] { // climb from the deeper end until the two meet
			if depth[u] < depth[v] {
				u, v = v, u
			}
			parent := n.Across(above[u], u)
			r.add(u, parent, uint32(i))
			u = r.firstUnfilled(parent)
		}
		if i%4096 == 0 && ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
	}
	return r, nil
}
