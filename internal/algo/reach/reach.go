// Package reach weighs the edges of a graph by mutual reachability (Campello, Moulavi and Sander, 2013).
//
// A vertex's core distance is the weight of the edge to its k-th nearest distinct neighbour. An edge's
// mutual reachability is the greatest of its weight and its ends' core distances. A vertex that has
// fewer than k neighbours has no core distance, and loses its edges.
//
// Each edge is sorted twice, once under each end. That brings a vertex's edges together, and
// parallel ones side by side, so only the core distances need to be in memory.
package reach

import (
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// none is the core distance of a vertex that has too few neighbours. Only the largest int64 has this key.
const none = math.MaxUint64

// Graph is a graph whose core distances are known.
type Graph struct {
	ws    *extsort.Workspace
	input graph.Source
	edges []storage.Run // one for each pair of neighbours, with its own weight
	cores *budget.Array[uint64]

	// Lightest is the least key of any edge.
	Lightest uint64
	// Sparse counts the vertices that have some neighbours but too few, and Dense those that have enough.
	Sparse, Dense int64
}

// Read reads a source to its end. The graph must be closed.
func Read(ctx context.Context, ws *extsort.Workspace, source graph.Source, k int) (_ *Graph, err error) {
	ws = ws.Within(ws.Memory, ws.Threads)
	sorter := extsort.NewSorter(ws)
	defer sorter.Close()
	both := &bothWays{Source: source, pending: make([][]halfEdge, ws.Threads)}
	keepAll := func(batch []graph.Edge) []graph.Edge { return batch }
	if err := sorter.FormRuns(ctx, both, keepAll, func() graph.Order { return graph.Order{} }); err != nil {
		return nil, err
	}

	_, span := source.Vertices()
	need := 8*int64(span) + 4*storage.BlockBytes
	sorted, halves, err := sorter.Finish(graph.Order{}, need)
	if err != nil {
		return nil, err
	}
	g := &Graph{ws: ws, input: source, cores: budget.NewArray[uint64](ws.Memory), Lightest: none}
	if ws.Memory.Free() < need || len(sorter.Runs) > 0 && ws.Memory.Free() < need+leastForEdges {
		return nil, &budget.Shortfall{What: "the table of core distances", Need: need + leastForEdges, Vertices: int64(span)}
	}
	ws.Progress.Begin("cores", progress.Edges, halves)
	if err := g.findCores(ctx, sorted, span, k); err != nil {
		g.Close()
		return nil, err
	}
	return g, ws.Store.Remove(sorter.Runs...)
}

// leastForEdges is the memory that merging the edges, and then finding their forest, must have beside the core distances.
const leastForEdges = 2*extsort.MergeBytes + 2*budget.MiB

// Close frees the core distances.
func (g *Graph) Close() { g.cores.Free() }

// halfEdge is an edge as one of its ends sees it. It sorts by its ends, and then by its key.
type halfEdge struct {
	ends            uint64 // that end above the other
	keyHigh, keyLow uint32
}

func partsOf(h halfEdge) (from, to uint32, key uint64) {
	return uint32(h.ends >> 32), uint32(h.ends), uint64(h.keyHigh)<<32 | uint64(h.keyLow)
}

// bothWays gives each batch of a source twice, as half edges from one end and then from the other. It drops loops.
type bothWays struct {
	graph.Source
	pending [][]halfEdge // by worker
}

func (b *bothWays) Next(worker int) ([]graph.Edge, error) {
	if halves := b.pending[worker]; halves != nil {
		b.pending[worker] = nil
		for i, h := range halves {
			halves[i].ends = h.ends<<32 | h.ends>>32
		}
		return spill.View[graph.Edge](halves), nil
	}
	batch, err := b.Source.Next(worker)
	if err != nil {
		return nil, err
	}
	halves := spill.View[halfEdge](batch)[:0]
	for _, e := range batch {
		if e.U != e.V {
			halves = append(halves, halfEdge{ends: e.Ends(), keyHigh: uint32(e.W >> 32), keyLow: uint32(e.W)})
		}
	}
	b.pending[worker] = halves
	return spill.View[graph.Edge](halves), nil
}

// findCores goes through the half edges in order, and keeps the lightest edge of each pair.
func (g *Graph) findCores(ctx context.Context, sorted extsort.Stream, span, k int) error {
	if err := g.cores.ResizeTable(span); err != nil {
		return err
	}
	distinct, err := spill.NewWriter[graph.Edge](g.ws)
	if err != nil {
		return err
	}
	defer distinct.Free()
	var last uint64 // the ends of the half edge before; at first a loop
	nearest := &nearestKeys{k: k}
	err = sorted(ctx, func(batch []graph.Edge) error {
		g.ws.Progress.Add(int64(len(batch)))
		for _, h := range spill.View[halfEdge](batch) {
			if h.ends == last {
				continue
			}
			from, to, key := partsOf(h)
			if key == none {
				return fault.New("leave such edges out with --no-edge", "the largest integer cannot be a distance")
			}
			if before := uint32(last >> 32); from != before && last != 0 {
				g.setCore(before, nearest.take())
			}
			last = h.ends
			nearest.add(key)
			if from < to {
				g.Lightest = min(g.Lightest, key)
				if err := distinct.Add(graph.Edge{W: key, U: from, V: to}); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil || last == 0 {
		return err
	}
	g.setCore(uint32(last>>32), nearest.take())
	g.edges, err = distinct.Finish()
	return err
}

func (g *Graph) setCore(vertex uint32, core uint64) {
	g.cores.Items[vertex] = core
	if core == none {
		g.Sparse++
	} else {
		g.Dense++
	}
}

// nearestKeys finds the k-th least of one vertex's keys, however many they are.
type nearestKeys struct {
	k    int
	keys []uint64
}

func (n *nearestKeys) add(key uint64) {
	if len(n.keys) == 2*n.k+64 {
		slices.Sort(n.keys)
		n.keys = n.keys[:n.k]
	}
	n.keys = append(n.keys, key)
}

// take returns that key, or none, and starts afresh.
func (n *nearestKeys) take() uint64 {
	keys := n.keys
	n.keys = keys[:0]
	if len(keys) < n.k {
		return none
	}
	slices.Sort(keys)
	return keys[n.k-1]
}
