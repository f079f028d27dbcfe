package points

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/plain"
)

func randomSet(rng *rand.Rand, metric string, n, dimensions int, coordinate func(point int) float64) *Set {
	s := &Set{Metric: Metrics[metric]}
	for s.Len() < n {
		point := make([]float64, dimensions)
		for d := range point {
			point[d] = coordinate(rng.IntN(n))
		}
		if s.Embed != nil {
			point = s.Embed(point)
		}
		s.Dimensions = max(s.Dimensions, len(point))
		s.Coordinates = append(s.Coordinates, point...)
	}
	return s
}

func solve(t *testing.T, s *Set, options Options) Tree {
	options.Memory = budget.New(WorkBytes(s.Len(), s.Dimensions, options))
	options.Progress = func(int64) {}
	t.Cleanup(options.Memory.Close)
	tree, err := s.Solve(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	slices.SortFunc(tree.Edges, graph.Compare)
	return tree
}

// completeTree is the tree of every pair of points, found plainly.
func completeTree(s *Set, options Options) []graph.Edge {
	var flip uint64
	if options.Max {
		flip = math.MaxInt64
	}
	cores := make([]float64, s.Len())
	for v := 0; v < s.Len() && options.CoreRank > 0; v++ {
		var distances []float64
		for u := range s.Len() {
			if u != v {
				distances = append(distances, s.Distance(uint32(u), uint32(v)))
			}
		}
		slices.Sort(distances)
		cores[v] = distances[options.CoreRank-1]
	}
	complete := plain.Numbered{Span: s.Len()}
	for v := range uint32(s.Len()) {
		for u := range v {
			weight := max(s.Distance(u, v), cores[u], cores[v])
			complete.Edges = append(complete.Edges, graph.Edge{W: math.Float64bits(weight) ^ flip, U: u, V: v})
		}
	}
	tree := complete.Forest()
	for i := range tree {
		tree[i].W ^= flip
	}
	slices.SortFunc(tree, graph.Compare)
	return tree
}

// narrowed rounds a set's coordinates to float32.
func narrowed(s *Set) *Set {
	narrow := &Set{Metric: s.Metric, Dimensions: s.Dimensions}
	for _, x := range s.Coordinates {
		narrow.Narrow = append(narrow.Narrow, float32(x))
	}
	return narrow
}

func TestTreesAgreeWithTheCompleteGraph(t *testing.T) {
	metrics := slices.Sorted(maps.Keys(Metrics))
	plain.Seeds(t, 150, func(t *testing.T, seed int, rng *rand.Rand) {
		metric := metrics[seed%len(metrics)]
		dimensions := []int{2, 16, 1, 3, 37}[seed/len(metrics)%5]
		spread := 2 + rng.IntN(1+rng.IntN(80))
		if metric == "haversine" || metric == "GEO" {
			dimensions = 2
		}
		// Points on a small lattice tie and coincide all the time, and a little noise makes clusters of them.
		noise := []float64{0, 0, 1, 1e-3, 1e-12}[rng.IntN(5)]
		s := randomSet(rng, metric, 1+rng.IntN(400), dimensions, func(int) float64 { return float64(rng.IntN(spread)) + noise*rng.Float64() })
		if rng.IntN(3) == 0 {
			s = narrowed(s)
		}
		options := Options{Threads: 1 + rng.IntN(3), Max: seed%7 == 0}
		if !options.Max && rng.IntN(2) == 0 {
			options.CoreRank = rng.IntN(min(s.Len(), 40))
		}
		want := completeTree(s, options)
		if got := solve(t, s, options); !slices.Equal(got.Edges, want) {
			t.Errorf("%s by %s in %d dimensions differs, with %+v", metric, got.Method, dimensions, options)
		}
	})
}

func TestEveryMethodFindsTheSameTreeOfALargeSet(t *testing.T) {
	plain.Seeds(t, 6, func(t *testing.T, seed int, rng *rand.Rand) {
		scale := []float64{1, 1e-100, 1e140}[seed%3]
		s := randomSet(rng, "euclidean", 3000, 2+seed, func(int) float64 { return scale * math.Round(50*rng.ExpFloat64()*rng.ExpFloat64()) })
		find := func(method func(context.Context, Options, *Tree) error, memory int64) []graph.Edge {
			var tree Tree
			options := Options{Threads: 2, Memory: budget.New(memory), Progress: func(int64) {}, CoreRank: seed / 3 * 7}
			if err := tree.findBy(t.Context(), "", method, options); err != nil {
				t.Fatal(err)
			}
			slices.SortFunc(tree.Edges, graph.Compare)
			return tree.Edges
		}
		// The smaller budget has no room for lists of near points.
		want := find(s.prim, budget.GiB)
		if !slices.Equal(find(s.boruvka, budget.GiB), want) || !slices.Equal(find(s.boruvka, budget.MiB), want) {
			t.Error("the k-d tree and Prim's algorithm disagree")
		}
	})
}

func TestKernelsAgreeWithTheirPortableTwins(t *testing.T) {
	plain.Seeds(t, 60, func(t *testing.T, seed int, rng *rand.Rand) {
		if seed%2 == 0 {
			checkKernels[float32](t, norm(seed%3), rng)
		} else {
			checkKernels[float64](t, norm(seed%3), rng)
		}
	})
}

// Small whole numbers make every sum exact, in whatever order it is rounded.
func checkKernels[T coordinate](t *testing.T, n norm, rng *rand.Rand) {
	dimensions := 1 + rng.IntN(50)
	tiles := make([]T, lanes*dimensions)
	for i := range tiles {
		tiles[i] = T(rng.IntN(19) - 9)
	}
	var box []float64
	for range dimensions {
		low := float64(rng.IntN(10) - 9)
		box = append(box, low, low+float64(rng.IntN(10)))
	}
	point := tiles[offsetOf(uint32(rng.IntN(lanes)), dimensions):]
	var sums, twinSums, limits laneSums
	nearPointPortable(n, tiles, point, dimensions, 0, &twinSums)
	for lane := range limits {
		limits[lane] = twinSums[lane] * rng.Float64()
	}
	limit := twinSums[rng.IntN(lanes)] + 1
	near := nearPoint(n, tiles, point, dimensions, limit, &sums)
	if near != nearPointPortable(n, tiles, point, dimensions, limit, &twinSums) || sums != twinSums {
		t.Error("the lanes near a point differ")
	}
	if nearBox(n, tiles, box, &limits) != nearBoxPortable(n, tiles, box, &limits) {
		t.Error("the lanes near a box differ")
	}
}

func TestKnownDistances(t *testing.T) {
	for _, c := range []struct {
		metric string
		a, b   []float64
		want   float64
	}{
		{"manhattan", []float64{0, 0}, []float64{3, -4}, 7}, {"cosine", []float64{2, 0}, []float64{0, 5}, 1},
		{"haversine", []float64{0, 10}, []float64{90, 0}, EarthRadius * math.Pi / 2},
		{"EUC", []float64{0, 0}, []float64{1, 1}, 1}, {"CEIL", []float64{0, 0}, []float64{1, 1}, 2},
		{"ATT", []float64{0, 0}, []float64{10, 0}, 4}, {"GEO", []float64{0, 0}, []float64{0, 1.30}, 167},
	} {
		s := &Set{Metric: Metrics[c.metric]}
		if s.Embed != nil {
			c.a, c.b = s.Embed(c.a), s.Embed(c.b)
		}
		s.Dimensions = len(c.a)
		s.Coordinates = slices.Concat(c.a, c.b)
		if math.Abs(s.Distance(0, 1)-c.want) > 1e-9 {
			t.Errorf("%s: got %v, want %v", c.metric, s.Distance(0, 1), c.want)
		}
	}
}

func TestNeighbourTreesSpanAndAreNearlyMinimal(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	s := randomSet(rng, "euclidean", 2000, 16, func(int) float64 { return rng.NormFloat64() })
	for i := range s.Coordinates {
		s.Coordinates[i] += float64(i / 16 % 4 * 10) // four distant clusters
	}
	weigh := func(tree Tree) (total float64) {
		for _, e := range tree.Edges {
			total += s.Distance(e.U, e.V)
		}
		return total
	}
	exact := solve(t, s, Options{Threads: 2})
	near := solve(t, s, Options{Threads: 2, Neighbours: 10})
	excess := weigh(near)/weigh(exact) - 1
	spanning := len(plain.Numbered{Edges: near.Edges, Span: 2000}.Forest()) == 1999
	if excess < 0 || excess > 0.01 || near.Joining != 3 || !spanning {
		t.Errorf("excess %v, %d joining edges", excess, near.Joining)
	}
	if !slices.Equal(near.Edges, solve(t, s, Options{Threads: 1, Neighbours: 10}).Edges) {
		t.Error("the threads changed the tree")
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, c := range []struct {
		method                         string
		points, dimensions, neighbours int
	}{
		{"kd-boruvka", 50_000, 3, 0},
		{"kd-boruvka", 3000, 64, 0},
		{"knn", 5000, 64, 10},
	} {
		b.Run(c.method, func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 1))
			s := randomSet(rng, "euclidean", c.points, c.dimensions, func(int) float64 { return rng.NormFloat64() })
			for b.Loop() {
				memory := budget.New(budget.GiB)
				tree, err := s.Solve(b.Context(), Options{Neighbours: c.neighbours, Memory: memory, Threads: 1, Progress: func(int64) {}})
				memory.Close()
				if err != nil || tree.Method != c.method {
					b.Fatalf("solved by %s: %v", tree.Method, err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*c.points), "ns/point")
		})
	}
}
