package points

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/testutil/plain"
)

func randomSet(rng *rand.Rand, metric string, n, dimensions int, coordinate func(point int) float64) *Set {
	m := Metrics[metric]
	var coordinates []float64
	embedded := dimensions
	for len(coordinates) < n*embedded {
		point := make([]float64, dimensions)
		for d := range point {
			point[d] = coordinate(rng.IntN(n))
		}
		if m.Embed != nil {
			point = m.Embed(point)
		}
		embedded = max(embedded, len(point))
		coordinates = append(coordinates, point...)
	}
	return NewSet(m, embedded, coordinates)
}

// randomBits makes rows that are near one of a few, and some that are empty.
func randomBits(rng *rand.Rand, metric string, n, bits int) *Set {
	shape := Shape{Metrics[metric], bits, Packed}
	rows := make([]byte, n*shape.RowBytes())
	flips := rng.IntN(bits)
	for row := range slices.Chunk(rows, shape.RowBytes()) {
		for i := range rng.IntN(4) * bits / 32 {
			row[i] = byte(37 * i)
		}
		for range rng.IntN(flips + 1) {
			bit := rng.IntN(bits)
			row[bit/8] ^= 1 << (bit % 8)
		}
	}
	return &Set{Shape: shape, Rows: spill.TableOf(rows, shape.RowBytes())}
}

// solve returns a tree's edges in order, and its method.
func solve(t *testing.T, s *Set, options Options, spare int64) ([]graph.Edge, string) {
	options.Memory = budget.New(WorkBytes(s.Len(), s.Shape, options.CoreRank) + spare)
	options.Progress = func(float64) {}
	t.Cleanup(options.Memory.Close)
	tree, err := s.Solve(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return slices.SortedFunc(slices.Values(tree.Edges.InMemory()), graph.Compare), tree.Method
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

// narrowed rounds a set's coordinates to float32. Under a layout that is Scaled, they are scaled to length 1 again.
func narrowed(s *Set) *Set {
	shape := Shape{s.Metric, s.Dimensions, NarrowestLayout(s.Metric, s.Dimensions)}
	var rows []byte
	for point := range slices.Chunk(budget.Cast[float64](s.Rows.InMemory()), s.Dimensions) {
		var narrow []float32
		for _, x := range point {
			narrow = append(narrow, float32(x))
		}
		if shape.Layout == Scaled {
			rows, _ = AppendScaled(rows, narrow)
		} else {
			rows = append(rows, budget.AsBytes(narrow)...)
		}
	}
	return &Set{Shape: shape, Rows: spill.TableOf(rows, shape.RowBytes())}
}

func TestTreesAgreeWithTheCompleteGraph(t *testing.T) {
	metrics := slices.Sorted(maps.Keys(Metrics))
	plain.Seeds(t, 240, func(t *testing.T, seed int, rng *rand.Rand) {
		metric := metrics[seed%len(metrics)]
		dimensions := []int{2, 16, 1, 3, 37}[seed/len(metrics)%5]
		spread := 2 + rng.IntN(1+rng.IntN(80))
		if metric == "haversine" || metric == "GEO" {
			dimensions = 2
		}
		// Points on a small lattice tie and coincide all the time, and a little noise makes clusters of them.
		noise := []float64{0, 0, 1, 1e-3, 1e-12}[rng.IntN(5)]
		s := randomSet(rng, metric, 1+rng.IntN(400), dimensions, func(int) float64 { return float64(rng.IntN(spread)) + noise*rng.Float64() })
		if s.OnBits {
			s = randomBits(rng, metric, s.Len(), 8*dimensions)
		} else if rng.IntN(3) == 0 {
			s = narrowed(s)
		}
		options := Options{Threads: 1 + rng.IntN(3), Max: seed%7 == 0}
		if !options.Max && rng.IntN(2) == 0 {
			options.CoreRank = rng.IntN(min(s.Len(), 40))
		}
		want := completeTree(s, options)
		if got, method := solve(t, s, options, int64(rng.IntN(4))*budget.MiB); !slices.Equal(got, want) {
			t.Errorf("%s by %s in %d dimensions differs, with %+v", metric, method, dimensions, options)
		}
	})
}

func TestEveryMethodFindsTheSameTreeOfALargeSet(t *testing.T) {
	plain.Seeds(t, 6, func(t *testing.T, seed int, rng *rand.Rand) {
		scale := []float64{1, 1e-100, 1e140}[seed%3]
		s := randomSet(rng, "euclidean", 3000, 2+seed, func(int) float64 { return scale * math.Round(50*rng.ExpFloat64()*rng.ExpFloat64()) })
		find := func(m method, memory int64) []graph.Edge {
			edges := make([]graph.Edge, s.Len()-1)
			options := Options{Threads: 2, Memory: budget.New(memory), Progress: func(float64) {}, CoreRank: seed / 3 * 7}
			if err := m.fill(t.Context(), options, edges); err != nil {
				t.Fatal(err)
			}
			slices.SortFunc(edges, graph.Compare)
			return edges
		}
		// The smaller budget has little or no room for lists of near points.
		want := find(s.prim, budget.GiB)
		for name, m := range map[string]method{"the k-d tree": s.boruvka, "the product": s.product} {
			if !slices.Equal(find(m, budget.GiB), want) || !slices.Equal(find(m, budget.MiB), want) {
				t.Errorf("%s and Prim's algorithm disagree", name)
			}
		}
	})
}

func TestNoLayoutChangesADistance(t *testing.T) {
	plain.Seeds(t, 40, func(t *testing.T, seed int, rng *rand.Rand) {
		metric := Metrics[[]string{"cosine", "euclidean"}[seed%2]]
		dimensions := 13 + rng.IntN(60)
		coordinates := make([]float64, 2*dimensions)
		for i := range coordinates {
			coordinates[i] = float64(float32(rng.NormFloat64()))
		}
		wide := NewSet(metric, dimensions, coordinates)
		narrow := narrowed(wide)
		a, b := coordinates[:dimensions], coordinates[dimensions:]
		if metric.Embed != nil {
			a, b = metric.Embed(a), metric.Embed(b)
		}
		if want := metric.finish(rawSum(squares, a, b, 1)); wide.Distance(0, 1) != want || narrow.Distance(0, 1) != want {
			t.Errorf("got %v and %v, want %v", wide.Distance(0, 1), narrow.Distance(0, 1), want)
		}
	})
}

func TestTheTreeIsChosenOnlyWhereItPrunes(t *testing.T) {
	const count, dimensions = 60_000, 16
	rng := rand.New(rand.NewPCG(1, 1))
	noise := randomSet(rng, "euclidean", count, dimensions, func(int) float64 { return rng.NormFloat64() })
	line := make([]float64, count*dimensions)
	for i := range line {
		line[i] = float64(i / dimensions * (i%dimensions + 1))
	}
	options := Options{Memory: budget.New(budget.GiB), Threads: 1}
	defer options.Memory.Close()
	if noise.treePrunes(options) || !NewSet(noise.Metric, dimensions, line).treePrunes(options) {
		t.Error("the tree should be chosen for points on a line, and not for noise")
	}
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
		metric := Metrics[c.metric]
		if metric.Embed != nil {
			c.a, c.b = metric.Embed(c.a), metric.Embed(c.b)
		}
		s := NewSet(metric, len(c.a), slices.Concat(c.a, c.b))
		if math.Abs(s.Distance(0, 1)-c.want) > 1e-9 {
			t.Errorf("%s: got %v, want %v", c.metric, s.Distance(0, 1), c.want)
		}
	}
}

func TestKnownDistancesOfBits(t *testing.T) {
	row := func(word uint64) []byte { return budget.AsBytes([]uint64{word}) }
	bits, jaccard := Shape{Metrics[Bits], 64, Packed}, Shape{Metrics[Jaccard], 64, Packed}
	got := []float64{bits.Between(row(0b1110), row(0b0111)), jaccard.Between(row(0b1110), row(0b0111)), jaccard.Between(row(0), row(0))}
	if want := []float64{2, 0.5, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, c := range []struct {
		method             string
		points, dimensions int
	}{
		{"kd-boruvka", 50_000, 3},
		{"product", 10_000, 384},
	} {
		b.Run(c.method, func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 1))
			s := randomSet(rng, "euclidean", c.points, c.dimensions, func(int) float64 { return rng.NormFloat64() })
			for b.Loop() {
				memory := budget.New(budget.GiB)
				tree, err := s.Solve(b.Context(), Options{Memory: memory, Threads: 1, Progress: func(float64) {}})
				memory.Close()
				if err != nil || tree.Method != c.method {
					b.Fatalf("solved by %s: %v", tree.Method, err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*c.points), "ns/point")
		})
	}
}
