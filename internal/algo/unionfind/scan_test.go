package unionfind_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/plain"
)

func TestKeepFindsTheForestWithAndWithoutHelp(t *testing.T) {
	plain.Seeds(t, 8, func(t *testing.T, _ int, rng *rand.Rand) {
		g := plain.RandomNumbered(rng, 1+rng.IntN(60_000), rng.IntN(200_000))
		slices.SortFunc(g.Edges, graph.Compare)
		want := g.Forest()
		for _, threads := range []int{1, 4, 7} {
			memory := budget.New(4 * budget.MiB)
			sets, err := unionfind.New(memory, 0, g.Span)
			if err != nil {
				t.Fatal(err)
			}
			sets.Dense = rng.IntN(2) == 0
			if got := sets.Keep(slices.Clone(g.Edges)); !slices.Equal(got, want) || sets.Finds != 2*int64(len(g.Edges)) {
				t.Errorf("%d threads keep %d edges of %d in %d finds, want %d", threads, len(got), len(g.Edges), sets.Finds, len(want))
			}
			sets.Free()
			if memory.Free() != memory.Limit() {
				t.Error("memory was not returned")
			}
		}
	})
}

// A window's sets may be attached to vertices outside it, and edges may end there.
func TestSearchAgreesWithRoot(t *testing.T) {
	plain.Seeds(t, 20, func(t *testing.T, _ int, rng *rand.Rand) {
		memory := budget.New(budget.MiB)
		defer memory.Close()
		base := rng.Uint32N(100)
		window := rng.Uint32N(3000)
		sets, err := unionfind.New(memory, base, int(window))
		if err != nil {
			t.Fatal(err)
		}
		for range 40 {
			edges := make([]graph.Edge, rng.IntN(unionfind.GroupEdges+1))
			want := make([]unionfind.RootPair, len(edges))
			for i := range edges {
				edges[i] = graph.Edge{U: rng.Uint32N(window + 200), V: rng.Uint32N(window + 200)}
				want[i] = unionfind.RootPair{U: sets.Root(edges[i].U), V: sets.Root(edges[i].V)}
			}
			if got := sets.Search(edges); !slices.Equal(got, want) {
				t.Fatalf("the roots are %v, want %v", got, want)
			}
			for i, e := range edges {
				if sets.Root(e.U) != want[i].U || sets.Root(e.V) != want[i].V {
					t.Fatalf("the search moved an end of %v to another set", e)
				}
			}
			for _, e := range edges[:len(edges)/2] {
				a := sets.Root(e.U)
				b := sets.Root(e.V)
				switch {
				case a == b || !sets.Holds(a):
				case sets.Holds(b):
					sets.Link(a, b)
				default:
					sets.Attach(a, b)
				}
			}
		}
	})
}

func BenchmarkKeep(b *testing.B) {
	const vertices, edges = 1 << 20, 1 << 22
	rng := rand.New(rand.NewPCG(1, 1))
	sorted := make([]graph.Edge, edges)
	for i := range sorted {
		u := rng.Uint32N(vertices)
		v := rng.Uint32N(vertices)
		sorted[i] = graph.Edge{W: uint64(i), U: min(u, v), V: max(u, v)}
	}
	scratch := make([]graph.Edge, edges)
	for _, c := range []struct {
		name  string
		dense bool
	}{{"plain", false}, {"giant", true}} {
		b.Run(c.name, func(b *testing.B) {
			memory := budget.New(256 * budget.MiB)
			defer memory.Close()
			for b.Loop() {
				b.StopTimer()
				copy(scratch, sorted) // Keep overwrites its input
				sets, err := unionfind.New(memory, 0, vertices)
				if err != nil {
					b.Fatal(err)
				}
				sets.Dense = c.dense
				b.StartTimer()
				sets.Keep(scratch)
				sets.Free()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/edges, "ns/edge")
		})
	}
}
