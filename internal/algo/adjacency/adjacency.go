// Package adjacency holds a whole graph in memory, for the algorithms that need it so.
package adjacency

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
)

const (
	bytesPerEdge   = 2*16 + 2*4
	bytesPerVertex = 3 * 4
	mostEdges      = math.MaxInt32
)

// Graph is a graph without loops. Its vertices are those that have an edge,
// numbered from 0 in order of label.
type Graph struct {
	Memory *budget.Ledger // for the graph and whatever works on it
	Edges  []graph.Edge   // in order
	Count  int            // of vertices, counting those without an edge
	Ranks  []uint32       // of each vertex

	// An arc is an edge seen from one end. Vertex v's arcs are those from
	// First[v] up to First[v+1], lightest first, and Arcs has their edges.
	First, Arcs []uint32
}

// Needs describes what an algorithm takes beside the graph.
type Needs struct {
	What  string
	Bytes func(vertices, edges int64) int64
}

// Total is the memory of the graph and the algorithm together.
func (n Needs) Total(vertices, edges int64) int64 {
	return edges*bytesPerEdge + vertices*bytesPerVertex + n.Bytes(vertices, edges) + budget.MiB
}

// Load reads a source into memory. If the graph and the algorithm do not both fit,
// the error says how much memory they need. The caller closes the graph's Memory.
func Load(ctx context.Context, ws *extsort.Workspace, source graph.Source, needs Needs) (g *Graph, err error) {
	g = &Graph{Memory: ws.Memory.Scope()}
	loaded := budget.NewArray[graph.Edge](g.Memory)
	edges, err := read(ctx, ws, source, loaded)
	count, span := source.Vertices()
	need := needs.Total(int64(count), edges) + int64(span-count)*4
	switch {
	case err != nil:
	case edges > mostEdges:
		err = fault.New("use --algo=auto", "%s takes at most %d edges", needs.What, mostEdges)
	case edges > int64(len(loaded.Items)) || need > g.Memory.Free()+loaded.Bytes():
		err = &budget.Shortfall{What: needs.What + ", which holds the whole graph in memory,", Need: need, Of: needs.Total}
	default:
		ws.Progress.Begin("sort", progress.Edges, 0)
		g.Count = count
		err = loaded.Resize(int(edges))
		if err == nil {
			err = g.index(loaded, extsort.OrderOf(ws, source), span, ws.Threads)
		}
	}
	if err != nil {
		g.Memory.Close()
		return nil, err
	}
	return g, nil
}

// read counts all the edges, and keeps them while they fit.
func read(ctx context.Context, ws *extsort.Workspace, source graph.Source, into *budget.Array[graph.Edge]) (edges int64, err error) {
	var mu sync.Mutex
	fits := true
	room := ws.Memory.Free() / bytesPerEdge
	err = extsort.Drain(ctx, source, ws.Threads, func(batch []graph.Edge) error {
		batch = slices.DeleteFunc(batch, func(e graph.Edge) bool { return e.U == e.V })
		mu.Lock()
		defer mu.Unlock()
		from := edges
		edges += int64(len(batch))
		if fits && edges > int64(len(into.Items)) {
			err := into.Resize(int(edges + edges/8))
			fits = err == nil && edges <= room
			if !fits {
				into.Free()
			}
			if err != nil && !errors.Is(err, budget.ErrFull) {
				return err
			}
		}
		if fits {
			copy(into.Items[from:], batch)
		}
		return nil
	})
	return edges, err
}

// index sorts the loaded edges into g.Edges, frees them, and lists each vertex's arcs.
func (g *Graph) index(loaded *budget.Array[graph.Edge], order graph.Order, span, threads int) (err error) {
	defer loaded.Free()
	g.Edges, err = budget.Slice[graph.Edge](g.Memory, len(loaded.Items))
	if err != nil {
		return err
	}
	order.ToRanks(loaded.Items)
	extsort.Sort(g.Edges, loaded.Items, threads)
	loaded.Free()
	return g.listArcs(span)
}

// listArcs renames the ends of g.Edges from ranks to the graph's own vertices, and
// fills in Ranks, First and Arcs.
func (g *Graph) listArcs(span int) error {
	byRank, err := budget.Make[uint32](g.Memory, span) // first the degree, later the vertex
	if err != nil {
		return err
	}
	defer byRank.Free()
	arrays := &budget.Slices{Ledger: g.Memory}
	ranks := budget.Take[uint32](arrays, g.Count)
	first := budget.Take[uint32](arrays, g.Count+2)
	arcs := budget.Take[uint32](arrays, 2*len(g.Edges))
	if arrays.Err != nil {
		return arrays.Err
	}
	for _, e := range g.Edges {
		byRank.Items[e.U]++
		byRank.Items[e.V]++
	}
	// While arcs are filled in, first[v+1] is where v's next one goes.
	ranks = ranks[:0]
	for rank, degree := range byRank.Items {
		if v := len(ranks); degree > 0 {
			byRank.Items[rank] = uint32(v)
			first[v+2] = first[v+1] + degree
			ranks = append(ranks, uint32(rank))
		}
	}
	graph.Order{Rank: byRank.Items}.ToRanks(g.Edges)
	for i, e := range g.Edges {
		for _, end := range [2]uint32{e.U, e.V} {
			arcs[first[end+1]] = uint32(i)
			first[end+1]++
		}
	}
	g.Ranks = ranks
	g.First = first[:len(ranks)+1]
	g.Arcs = arcs
	return nil
}

// JoinBytes bounds the memory that [Graph.JoinFirst] takes, with a list of all the vertices for it.
func JoinBytes(vertices, edges int64) int64 { return 24*(edges+vertices) + 16*vertices }

// JoinFirst adds edges from the first of some ranks, which must rise, to each of the others. They have the key 0 and come first.
func (g *Graph) JoinFirst(ranks []uint32, span int) error {
	if len(ranks) < 2 {
		return nil
	}
	edges, err := budget.Slice[graph.Edge](g.Memory, len(ranks)-1+len(g.Edges))
	if err != nil {
		return err
	}
	edges = edges[:0]
	for _, rank := range ranks[1:] {
		edges = append(edges, graph.Edge{U: ranks[0], V: rank})
	}
	for _, e := range g.Edges {
		edges = append(edges, graph.Edge{W: e.W, U: g.Ranks[e.U], V: g.Ranks[e.V]})
	}
	g.Edges = edges
	return g.listArcs(span)
}

// Vertices counts the vertices that have an edge.
func (g *Graph) Vertices() int { return len(g.Ranks) }

// Incident returns the positions in Edges of a vertex's edges, lightest first.
func (g *Graph) Incident(v uint32) []uint32 { return g.Arcs[g.First[v]:g.First[v+1]] }

// Across returns the other end of an edge, given one end.
func (g *Graph) Across(edge, from uint32) uint32 { return g.Edges[edge].U ^ g.Edges[edge].V ^ from }

// Deliver gives a sink the chosen edges in order, with ranks for their ends.
// If chosen is nil, it gives all of them.
func (g *Graph) Deliver(chosen []bool, sink graph.Sink) error {
	batch := make([]graph.Edge, 0, 4096)
	for i, e := range g.Edges {
		if chosen == nil || chosen[i] {
			batch = append(batch, graph.Edge{W: e.W, U: g.Ranks[e.U], V: g.Ranks[e.V]})
		}
		if len(batch) == cap(batch) || i == len(g.Edges)-1 {
			if err := sink(batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	return nil
}
