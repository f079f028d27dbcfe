package write

import (
	"fmt"
	"io"
	"math/rand/v2"
	"testing"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/weight"
)

// BenchmarkForest times formatting, hashing and summing a forest, with a setting of one thread.
func BenchmarkForest(b *testing.B) {
	const count = 1 << 16
	integers := labels.NewTable(budget.New(0), 1, 0) // with no dictionary, every vertex is its own label
	words := &labels.List{}
	for i := range count {
		words.Add(fmt.Appendf(nil, "user%08d", i))
	}
	for _, kind := range []struct {
		name  string
		names labels.Decoder
		step  float64 // between one weight and the next
	}{
		{"integer labels", integers, 1},
		{"text labels", words, 1},
		{"fractional weights", integers, 1.0 / 7},
	} {
		b.Run(kind.name, func(b *testing.B) {
			var codec weight.Codec
			rng := rand.New(rand.NewPCG(1, 1))
			edges := make([]graph.Edge, count)
			for i := range edges {
				key, problem := codec.FromFloat(float64(i) * kind.step)
				if problem != nil {
					b.Fatal(problem)
				}
				edges[i] = graph.Edge{W: key, U: rng.Uint32N(count), V: rng.Uint32N(count)}
			}
			forest := NewForest(codec, 1, io.Discard, nil)
			for b.Loop() {
				if err := forest.Write(edges, kind.names); err != nil {
					b.Fatal(err)
				}
				if err := forest.Wait(); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/count, "ns/edge")
		})
	}
}
