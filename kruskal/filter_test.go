package kruskal

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/plain"
)

const benchmarkSpan = 1 << 18

// clusteredEdges joins random vertices within clusters of clusterSize.
func clusteredEdges(rng *rand.Rand, n int, clusterSize uint32) []graph.Edge {
	edges := make([]graph.Edge, n)
	for i := range edges {
		u := rng.Uint32N(benchmarkSpan)
		v := u - u%clusterSize + rng.Uint32N(clusterSize)
		edges[i] = graph.Edge{W: rng.Uint64N(1e9), U: min(u, v), V: max(u, v)}
	}
	return edges
}

// filterAfterARound returns the filter that the sieve builds from edges.
func filterAfterARound(b *testing.B, edges []graph.Edge) *filter {
	ws := extsort.NewWorkspace(256*budget.MiB, 1, nil)
	b.Cleanup(ws.Close)
	s := newSolver(ws, plain.Numbered{Edges: edges, Span: benchmarkSpan}.Source())
	if _, err := s.fill(b.Context(), len(edges)+1); err != nil {
		b.Fatal(err)
	}
	anchored, err := s.prepareRound(benchmarkSpan, benchmarkSpan)
	if err != nil {
		b.Fatal(err)
	}
	if _, err := s.round(b.Context(), anchored); err != nil {
		b.Fatal(err)
	}
	return s.filter
}

// One cluster suits the tests that go through the hub. Many need the test of anchors.
func BenchmarkFilter(b *testing.B) {
	for _, shape := range []struct {
		name        string
		clusterSize uint32
	}{{"one-cluster", benchmarkSpan}, {"many-clusters", 256}} {
		b.Run(shape.name, func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 1))
			f := filterAfterARound(b, clusteredEdges(rng, 6*benchmarkSpan, shape.clusterSize))
			unseen := clusteredEdges(rng, 8*graph.MaxBatch, shape.clusterSize)
			batch := make([]graph.Edge, graph.MaxBatch)
			kept := 0
			b.SetBytes(16 * int64(len(unseen)))
			for b.Loop() {
				kept = 0
				for edges := range slices.Chunk(unseen, len(batch)) {
					copy(batch, edges)
					kept += len(f.apply(batch))
				}
			}
			b.ReportMetric(100*float64(kept)/float64(len(unseen)), "%kept")
		})
	}
}

// BenchmarkAnchoring times the scan from which a filter is built.
func BenchmarkAnchoring(b *testing.B) {
	edges := clusteredEdges(rand.New(rand.NewPCG(1, 1)), 3*benchmarkSpan, benchmarkSpan)
	slices.SortFunc(edges, graph.Compare)
	sorted := make([]graph.Edge, len(edges))
	b.SetBytes(16 * int64(len(edges)))
	for b.Loop() {
		memory := budget.New(64 * budget.MiB)
		anchored, err := newAnchoring(memory, benchmarkSpan, benchmarkSpan)
		if err != nil {
			b.Fatal(err)
		}
		copy(sorted, edges)
		anchored.keep(sorted)
		memory.Close()
	}
}
