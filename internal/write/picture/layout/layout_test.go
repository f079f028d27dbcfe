package layout

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mstx/mstx/internal/testutil/plain"
)

// parents choose the earlier node that node i hangs from, or -1 for none.
var parents = []func(rng *rand.Rand, i int) int{
	func(rng *rand.Rand, i int) int { return rng.IntN(i) },                   // bushy
	func(rng *rand.Rand, i int) int { return max(i-1-rng.IntN(4), 0) },       // deep
	func(_ *rand.Rand, i int) int { return i - 1 },                           // a path
	func(_ *rand.Rand, _ int) int { return 0 },                               // a star
	func(_ *rand.Rand, i int) int { return (i - 1) / 2 },                     // binary
	func(_ *rand.Rand, i int) int { return (i - 1) / 40 * 40 },               // a chain of hubs
	func(rng *rand.Rand, i int) int { return max(i-1-rng.IntN(i%50+1), -1) }, // irregular
	func(rng *rand.Rand, i int) int { return (i-1)*min(rng.IntN(6), 1) - 1 }, // interleaved trees
}

// side is 1 or -1 as p is on one or the other side of the line from a to b, and 0 if it is on it.
func side(a, b, p Point) float64 {
	cross := (b.X-a.X)*(p.Y-a.Y) - (b.Y-a.Y)*(p.X-a.X)
	if cross == 0 {
		return 0
	}
	return math.Copysign(1, cross)
}

func crosses(a, b, c, d Point) bool {
	return side(a, b, c)*side(a, b, d) < 0 && side(c, d, a)*side(c, d, b) < 0
}

func distanceToEdge(p, a, b Point) float64 {
	edge := b.minus(a)
	if p.minus(a).dot(edge) <= 0 || p.minus(b).dot(edge) >= 0 {
		return min(p.minus(a).length(), p.minus(b).length())
	}
	return math.Abs(edge.X*(p.Y-a.Y)-edge.Y*(p.X-a.X)) / edge.length()
}

func TestEdgesNeitherCrossNorTouch(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, 6*len(parents), func(t *testing.T, seed int, rng *rand.Rand) {
		radii := make([]float64, 1+rng.IntN([]int{6, 60, 400}[seed%3]))
		var edges [][2]int
		for i := range radii {
			radii[i] = 0.14 + 0.86*math.Pow(rng.Float64(), 6)
			if i == 0 {
				continue
			}
			if parent := parents[seed%len(parents)](rng, i); parent >= 0 {
				edges = append(edges, [2]int{parent, i})
			}
		}
		at, gap, err := Forest(t.Context(), radii, edges)
		if err != nil || !(gap > 0) {
			t.Fatalf("gap %v, error %v", gap, err)
		}
		for i, e := range edges {
			for _, other := range edges[:i] {
				if crosses(at[e[0]], at[e[1]], at[other[0]], at[other[1]]) {
					t.Fatalf("edges %v and %v cross", e, other)
				}
			}
			for node, p := range at {
				if distance := distanceToEdge(p, at[e[0]], at[e[1]]); node != e[0] && node != e[1] && !(distance > 0.999*gap) {
					t.Fatalf("node %d is %v from edge %v, but the gap is given as %v", node, distance, e, gap)
				}
			}
		}
	})
}
