package design

import (
	"context"
	"math"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/adjacency"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/keep"
	"github.com/mstx/mstx/internal/platform/budget"
)

// Backups are the replacements for a forest's edges.
type Backups struct {
	ForestEdges int64
	Bridges     int64 // edges that nothing can replace
	Mirrored    int64 // edges whose best replacement has the same ends and weight
	// Steps has each forest edge, and after it its replacements, for [BackupRows].
	Steps keep.Steps
}

// BackupNeeds is the memory that [FindBackups] takes.
func BackupNeeds(k int) adjacency.Needs {
	return adjacency.Needs{What: "backup", Bytes: func(vertices, edges int64) int64 { return (29+4*min(int64(k), edges))*vertices + edges }}
}

// FindBackups finds the k best replacements for each edge of the forest that does not exist yet. An edge outside the
// forest can replace those on the path between its ends, so the edges are taken in order, and a path skips those
// that have all they need. Under otherEnds, no edge replaces one that has the same ends.
func FindBackups(ctx context.Context, g *analysis.Graph, k int, otherEnds bool) (backups Backups, err error) {
	n := newNetwork(g)
	chosen := n.forest(everyEdge)
	r, err := n.findReplacements(ctx, chosen, min(k, len(n.Edges)), otherEnds)
	if err != nil {
		return backups, err
	}
	listed := func(yield func(edge uint32, replacements []uint32) bool) {
		for i, e := range n.Edges {
			child := e.V
			if r.above[e.U] == uint32(i) {
				child = e.U
			}
			if chosen[i] && !n.exists(e) && !yield(uint32(i), r.of(child)) {
				return
			}
		}
	}
	for edge, replacements := range listed {
		backups.ForestEdges++
		if len(replacements) == 0 {
			backups.Bridges++
		} else if n.areMirrored(n.Edges[edge], n.Edges[replacements[0]]) {
			backups.Mirrored++
		}
	}
	backups.Steps = func(visit func(keep.Step) error) (err error) {
		for edge, replacements := range listed {
			role := uint32(isReplaced)
			if len(replacements) == 0 {
				role = isBridge
			}
			err = visit(n.stepAs(edge, role))
			for i := 0; i < len(replacements) && err == nil; i++ {
				err = visit(n.stepAs(replacements[i], uint32(i+1)))
			}
			if err != nil {
				break
			}
		}
		return err
	}
	return backups, nil
}

// areMirrored allows for a length that was added up from the other end.
func (n *network) areMirrored(a, b graph.Edge) bool {
	return a.U == b.U && a.V == b.V && math.Abs(n.cost(a)-n.cost(b)) <= 1e-6*math.Abs(n.cost(a))
}

// stepAs describes an edge, so that it is told from any that are just like it.
func (n *network) stepAs(edge, role uint32) keep.Step {
	step := n.step(n.Edges[edge])
	step.Role = role
	for step.Copy < edge && n.Edges[edge-step.Copy-1] == n.Edges[edge] {
		step.Copy++
	}
	return step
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
func (n *network) findReplacements(ctx context.Context, chosen []bool, k int, otherEnds bool) (*replacements, error) {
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
	isParent := func(parent, child uint32) bool {
		return above[child] != none && n.Across(above[child], child) == parent
	}
	for i, e := range n.Edges {
		u := r.firstUnfilled(e.U)
		v := r.firstUnfilled(e.V)
		isBarred := otherEnds && (isParent(e.U, e.V) || isParent(e.V, e.U))
		for u != v && !chosen[i] && !isBarred { // climb from the deeper end until the two meet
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
