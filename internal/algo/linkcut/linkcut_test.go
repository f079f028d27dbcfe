package linkcut_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/linkcut"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/plain"
)

func newForest(t testing.TB, span int) *linkcut.Forest {
	memory := budget.New(budget.GiB)
	t.Cleanup(memory.Close)
	f := linkcut.New(memory, func(a, b uint32) bool { return a < b })
	if err := f.Grow(span, span); err != nil {
		t.Fatal(err)
	}
	return f
}

func TestEveryStepEqualsAPlainSolver(t *testing.T) {
	plain.Seeds(t, 30, func(t *testing.T, seed int, rng *rand.Rand) {
		span := 2 + rng.IntN(120)
		draw := func() graph.Edge {
			u := rng.IntN(span)
			v := (u + rng.IntN([]int{3, span}[seed%2])) % span // near ends make long paths
			return graph.Edge{W: rng.Uint64N(uint64(1 + seed)), U: uint32(min(u, v)), V: uint32(max(u, v))}
		}
		start := plain.Numbered{Span: span}
		for range rng.IntN(2 * span) {
			start.Edges = append(start.Edges, draw())
		}
		forest := start.Forest()
		f := newForest(t, span)
		if err := f.Load(func(sink graph.Sink) error { return sink(forest) }); err != nil {
			t.Fatal(err)
		}
		for step := range 600 {
			e := draw()
			want := plain.Numbered{Edges: append(slices.Clone(forest), e), Span: span}.Forest()
			f.Warm([]graph.Edge{e})
			gained, lost := f.Add(e)
			forest = slices.DeleteFunc(append(forest, gained), func(e graph.Edge) bool { return e == lost || e.U == e.V })
			slices.SortFunc(forest, graph.Compare)
			if !slices.Equal(forest, want) {
				t.Fatalf("step %d: %v gained %v and lost %v", step, e, gained, lost)
			}
		}
	})
}

func BenchmarkRandomEdges(b *testing.B) {
	const span, edges = 1_000_000, 3_000_000
	for b.Loop() {
		f := newForest(b, span)
		rng := rand.New(rand.NewPCG(1, 1))
		group := make([]graph.Edge, linkcut.WarmEdges)
		for range edges / len(group) {
			for i := range group {
				group[i] = graph.Edge{W: rng.Uint64(), U: rng.Uint32N(span), V: rng.Uint32N(span)}
			}
			f.Warm(group)
			for _, e := range group {
				f.Add(e)
			}
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*edges), "ns/edge")
}
