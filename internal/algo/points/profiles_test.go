package points

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// randomProfiles descend from one another, so that there are clusters and many ties.
func randomProfiles(rng *rand.Rand, count, loci int) *Profiles {
	p := &Profiles{Stride: ProfileStride(loci)}
	p.Codes = make([]uint16, count*p.Stride)
	codes := []uint16{MissingCode, 1, 2, 256, 1 << 15, math.MaxUint16}
	for point := range uint32(count) {
		profile := p.at(point)
		changes := 2 * loci
		if point > 0 && rng.IntN(20) > 0 {
			copy(profile, p.at(rng.Uint32N(point)))
			changes = rng.IntN(5)
		}
		for range changes {
			profile[rng.IntN(loci)] = codes[rng.IntN(len(codes))]
		}
	}
	return p
}

func plainDifferences(a, b []uint16) (count int) {
	for i := range a {
		if a[i] != b[i] && a[i] != MissingCode && b[i] != MissingCode {
			count++
		}
	}
	return count
}

func TestKernelsGiveUpOnlyAboveTheLimit(t *testing.T) {
	plain.Seeds(t, 100, func(t *testing.T, _ int, rng *rand.Rand) {
		loci := 1 + rng.IntN(3000)
		a := randomProfiles(rng, 1, loci).Codes
		b := randomProfiles(rng, 1, loci).Codes
		want := plainDifferences(a, b)
		for _, limit := range []int{0, plainDifferences(a[:min(len(a), lociPerCheck)], b), want, math.MaxInt} {
			for _, got := range []int{differences(a, b, limit), differencesPortable(a, b, limit)} {
				if got > want || got < min(want-1, limit)+1 {
					t.Errorf("got %d under the limit %d, where the distance is %d", got, limit, want)
				}
			}
		}
	})
}

func TestProfileTreesAgreeWithTheCompleteGraph(t *testing.T) {
	plain.Seeds(t, 24, func(t *testing.T, seed int, rng *rand.Rand) {
		p := randomProfiles(rng, 2+rng.IntN(700), []int{1, 7, 70, 1100}[seed%4])
		options := Options{Threads: 1 + rng.IntN(4), Max: seed%5 == 0, Progress: func(float64) {}}
		options.Memory = budget.New(ProfileWorkBytes(p.count()))
		defer options.Memory.Close()
		var flip uint64
		if options.Max {
			flip = math.MaxInt64
		}
		complete := plain.Numbered{Span: p.count()}
		for v := range uint32(p.count()) {
			for u := range v {
				distance := float64(plainDifferences(p.at(u), p.at(v)))
				complete.Edges = append(complete.Edges, graph.Edge{W: math.Float64bits(distance) ^ flip, U: u, V: v})
			}
		}
		want := complete.Forest()
		for i := range want {
			want[i].W ^= flip
		}
		got, err := (&Set{Profiles: p}).Solve(t.Context(), options)
		if err != nil {
			t.Fatal(err)
		}
		slices.SortFunc(want, graph.Compare)
		slices.SortFunc(got.Edges.InMemory(), graph.Compare)
		if !slices.Equal(got.Edges.InMemory(), want) {
			t.Errorf("the tree of %d profiles differs", p.count())
		}
	})
}
