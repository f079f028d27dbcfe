package tsp

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/plain"
)

func cities(count int) []uint32 {
	all := make([]uint32, count)
	for i := range all {
		all[i] = uint32(i)
	}
	return all
}

func (p *Problem) lengthOf(tour []uint32) (length float64) {
	for i, city := range tour {
		length += p.Distance(city, tour[(i+1)%len(tour)])
	}
	return length
}

func (p *Problem) improved(t *testing.T, count, threads int) []uint32 {
	memory := budget.New(int64(threads)*WorkBytes(int64(count)) + budget.MiB)
	defer memory.Close()
	tour := cities(count)
	if err := p.Improve(t.Context(), tour, memory, threads, func(float64) {}); err != nil {
		t.Fatal(err)
	}
	if tour[0] != 0 || !slices.Equal(slices.Sorted(slices.Values(tour)), cities(count)) {
		t.Fatal("the tour does not visit every city once, from the first")
	}
	return tour
}

func (p *Problem) shortest(tour []uint32, fixed int) float64 {
	best := p.lengthOf(tour)
	for i := fixed; i < len(tour); i++ {
		tour[fixed], tour[i] = tour[i], tour[fixed]
		best = min(best, p.shortest(tour, fixed+1))
		tour[fixed], tour[i] = tour[i], tour[fixed]
	}
	return best
}

func TestSmallToursAreTheShortest(t *testing.T) {
	plain.Seeds(t, 20, func(t *testing.T, _ int, rng *rand.Rand) {
		count := 4 + rng.IntN(5)
		var cells [8][8]float64
		for a := range count {
			for b := range a {
				cells[a][b] = float64(rng.IntN(50))
				if a-b > 1 && a-b < count-1 && rng.IntN(6) == 0 {
					cells[a][b] = math.Inf(1)
				}
			}
		}
		p := &Problem{Listed: count - 1, Distance: func(a, b uint32) float64 { return cells[max(a, b)][min(a, b)] }}
		for _, city := range cities(count) {
			others := slices.Delete(cities(count), int(city), int(city)+1)
			slices.SortFunc(others, func(a, b uint32) int { return cmp.Compare(p.Distance(city, a), p.Distance(city, b)) })
			p.Near = append(p.Near, others...)
		}
		if got, want := p.lengthOf(p.improved(t, count, 1)), p.shortest(cities(count), 1); got != want {
			t.Errorf("the tour of %d cities is %v long, and the shortest %v", count, got, want)
		}
	})
}

// The cities of a grid are numbered row by row, so the first tour is twice as long as the shortest, which has a unit for each.
func TestWindowsShortenALongTourAlikeOnAnyThreads(t *testing.T) {
	const side = 102
	p := &Problem{Listed: 4, Distance: func(a, b uint32) float64 {
		return math.Abs(float64(a/side)-float64(b/side)) + math.Abs(float64(a%side)-float64(b%side))
	}}
	for _, city := range cities(side * side) {
		near := []uint32{city + 1, city + side, city + side*side - 1, city + side*side - side}
		for i := range near {
			near[i] %= side * side
		}
		slices.SortFunc(near, func(a, b uint32) int { return cmp.Compare(p.Distance(city, a), p.Distance(city, b)) })
		p.Near = append(p.Near, near...)
	}
	tour := p.improved(t, side*side, 1)
	if excess := p.lengthOf(tour)/(side*side) - 1; excess > 0.03 || !slices.Equal(tour, p.improved(t, side*side, 3)) {
		t.Errorf("the tour is %v too long, or the threads changed it", excess)
	}
}
