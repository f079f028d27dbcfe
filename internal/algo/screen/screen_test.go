package screen

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/cpu"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// randomPoints are off the origin, of any scale, and have a few outliers.
func randomPoints(rng *rand.Rand, count, dimensions int) [][]float64 {
	scale := []float64{1, 1e-120, 1e100}[rng.IntN(3)]
	points := make([][]float64, count)
	for i := range points {
		spread := scale * []float64{1e40, 30, 1}[min(rng.IntN(50), 2)]
		for range dimensions {
			points[i] = append(points[i], 1000*scale+spread*rng.NormFloat64())
		}
	}
	return points
}

func encodeAll(tb testing.TB, points [][]float64) (*Grid, *Codes) {
	dimensions := len(points[0])
	arrays := &budget.Slices{Ledger: budget.New(budget.GiB)}
	tb.Cleanup(arrays.Ledger.Close)
	grid := NewGrid(dimensions, len(points), 1e-140, func(i int, into []float64) { copy(into, points[i]) })
	codes := NewCodes(arrays, dimensions, len(points))
	code := NewCode(dimensions)
	for i, point := range points {
		codes.Set(i, code, Encode(grid, point, 1, code), uint32(i))
	}
	return grid, codes
}

func TestEveryPairIsVisitedWithAScoreThatBoundsIt(t *testing.T) {
	plain.Seeds(t, 40, func(t *testing.T, _ int, rng *rand.Rand) {
		points := randomPoints(rng, 2+rng.IntN(200), 1+rng.IntN(70))
		grid, codes := encodeAll(t, points)
		for i := range points {
			codes.SetLimit(i, NoLimit)
		}
		var visits atomic.Int64
		visit := func(i, j int, score int32) {
			var squares float64
			for d, x := range points[i] {
				squares += (x - points[j][d]) * (x - points[j][d])
			}
			if score < 0 || score >= grid.Limit(squares) || grid.Floor(score) > squares {
				t.Errorf("a pair at %v scores %d, with a limit of %d and a bound of %v", squares, score, grid.Limit(squares), grid.Floor(score))
			}
			visits.Add(1)
		}
		if err := codes.Pairs(t.Context(), 1+rng.IntN(3), visit, func(float64) {}); err != nil {
			t.Fatal(err)
		}
		if want := len(points) * (len(points) - 1); visits.Load() != int64(want) {
			t.Errorf("%d visits, want %d", visits.Load(), want)
		}
	})
}

// eachKernel runs a function with each set of instructions that this processor has.
func eachKernel(run func(name string)) {
	hasVNNI, hasAVX2 := cpu.VNNI, cpu.AVX2
	defer func() { cpu.VNNI, cpu.AVX2 = hasVNNI, hasAVX2 }()
	if hasVNNI && HasKernels() {
		run("avx512")
	}
	if cpu.VNNI = false; HasKernels() {
		run("avx2")
	}
	cpu.AVX2 = false
	run("portable")
}

func codeIn(codes *Codes, slot int) (code []int16) {
	for i := range codes.words {
		word := codes.panel(slot / Panel)[i*Panel+slot%Panel]
		code = append(code, int16(word), int16(word>>16))
	}
	return code
}

func TestKernelsAgreeWithAPlainSum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for dimensions := 1; dimensions < 40; dimensions++ {
		points := randomPoints(rng, 2*Panel, dimensions)
		var first []uint32
		eachKernel(func(name string) {
			_, codes := encodeAll(t, points)
			if first == nil {
				first = codes.values
			} else if !slices.Equal(first, codes.values) {
				t.Fatalf("%s makes other codes in %d dimensions", name, dimensions)
			}
			for i := range points {
				codes.SetLimit(i, rng.Int32N(1e6))
				codes.SetGroup(i, uint32(i%5))
			}
			var got tile
			got.fill(codes, 0, codes, 1)
			for pair := range Panel * Panel {
				row, column := pair/Panel, pair%Panel
				a, b := codeIn(codes, row), codeIn(codes, Panel+column)
				var want float64
				for d := range a {
					want += math.Pow(float64(a[d])-float64(b[d]), 2)
				}
				isWanted := int32(want) < max(codes.heads[0].limits[row], codes.heads[1].limits[column]) && row%5 != (Panel+column)%5
				if got.scores[row][column] != int32(want) || got.wanted[row]>>column&1 == 1 != isWanted {
					t.Fatalf("%s scores %d in %d dimensions, want %v and %v", name, got.scores[row][column], dimensions, want, isWanted)
				}
			}
		})
	}
}

func BenchmarkPairs(b *testing.B) {
	const count, dimensions = 4096, 384
	_, codes := encodeAll(b, randomPoints(rand.New(rand.NewPCG(1, 1)), count, dimensions))
	eachKernel(func(name string) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_ = codes.Pairs(b.Context(), 1, nil, func(float64) {})
			}
			b.ReportMetric(float64(b.N)*count*count/2*dimensions/float64(b.Elapsed().Nanoseconds()), "Gmultiply-adds/s")
		})
	})
}
