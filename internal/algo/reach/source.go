package reach

import (
	"context"
	"unsafe"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/cpu"
	"github.com/mstx/mstx/internal/platform/progress"
)

// Pass gives sink the lightest edge of each pair of neighbours, as ranks, with its own weight.
func (g *Graph) Pass(ctx context.Context, sink graph.Sink) error {
	order := extsort.OrderOf(g.ws, g.input)
	err := extsort.ReadRuns(ctx, g.ws, g.edges, func(batch []graph.Edge) error {
		order.ToRanks(batch)
		return sink(batch)
	})
	if err != nil {
		return err
	}
	return g.ws.Store.Remove(g.edges...)
}

// Solve calls an algorithm on the edges under mutual reachability.
func (g *Graph) Solve(algorithm func(graph.Source) error) error {
	count, span := g.input.Vertices()
	g.ws.Progress.Begin("sort", progress.Edges, extsort.Items(g.edges))
	runs, err := extsort.NewRunSource(g.ws, g.edges, count, span)
	if err != nil {
		return err
	}
	defer runs.Close()
	if err := algorithm(&mutual{Source: g.input, runs: runs, cores: g.cores.Items}); err != nil {
		return err
	}
	return g.ws.Store.Remove(g.edges...)
}

// mutual has the vertices of the graph's input, and the edges of runs.
type mutual struct {
	graph.Source
	runs  *extsort.RunSource
	cores []uint64
}

func (m *mutual) Next(worker int) ([]graph.Edge, error) {
	const ahead = 64 // edges whose cores are fetched at once
	batch, err := m.runs.Next(worker)
	kept := batch[:0]
	var offsets [ahead]uint64
	for i, e := range batch {
		if i%ahead == 0 {
			coming := batch[i:min(i+ahead, len(batch))]
			for j := range coming {
				offsets[j] = 8 * uint64(coming[j].V)
			}
			cpu.Prefetch(unsafe.Pointer(&m.cores[0]), offsets[:len(coming)])
		}
		e.W = max(e.W, m.cores[e.U], m.cores[e.V])
		if e.W != none {
			kept = append(kept, e)
		}
	}
	return kept, err
}
