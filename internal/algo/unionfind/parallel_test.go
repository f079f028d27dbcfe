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

func TestTheParallelScanKeepsWhatTheSerialOneDoes(t *testing.T) {
	t.Parallel()
	const vertices = 60_000
	shapes := []func(rng *rand.Rand, i uint32) (u, v uint32){
		func(rng *rand.Rand, _ uint32) (u, v uint32) { return rng.Uint32N(vertices), rng.Uint32N(vertices) },
		func(_ *rand.Rand, i uint32) (u, v uint32) { return i % vertices, (i + 1) % vertices }, // a path, in order
		func(rng *rand.Rand, _ uint32) (u, v uint32) { return rng.Uint32N(3), rng.Uint32N(vertices) },
		func(rng *rand.Rand, i uint32) (u, v uint32) { return i / 40, i/40 + rng.Uint32N(3) }, // with loops and parallel edges
	}
	plain.Seeds(t, 12, func(t *testing.T, seed int, rng *rand.Rand) {
		edges := make([]graph.Edge, 200_000)
		for i := range edges {
			u, v := shapes[seed%len(shapes)](rng, uint32(i))
			edges[i] = graph.Edge{W: uint64(i), U: min(u, v), V: max(u, v)}
		}
		memory := budget.New(64 * budget.MiB)
		defer memory.Close()
		serial, _ := unionfind.New(memory, 0, vertices)
		want := serial.Keep(slices.Clone(edges))

		sets, _ := unionfind.New(memory, 0, vertices)
		scan := unionfind.NewParallel(sets, memory, memory.Free(), vertices, unionfind.FewestThreads+rng.IntN(60))
		var got []graph.Edge
		for batch := range slices.Chunk(edges, 3000+rng.IntN(len(edges))) {
			if err := scan.Keep(t.Context(), batch, plain.Collect(&got)); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d edges were kept, want %d", len(got), len(want))
		}
	})
}
