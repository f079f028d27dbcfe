package spill_test

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/testutil/plain"
	"github.com/mstx/mstx/storage"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// checkRoundTrip writes items in two runs, one by one and then at once, and reads them back in both ways.
func checkRoundTrip[T comparable](t *testing.T, newItem func(*rand.Rand) T) {
	rng := rand.New(rand.NewPCG(1, 1))
	ws := plain.Workspace(t, 1<<20, 1)
	w := must(spill.NewWriter[T](ws))
	var items []T
	for range 70_001 {
		items = append(items, newItem(rng))
		must(0, w.Add(items[len(items)-1]))
	}
	runs := must(w.Finish())
	must(w.Write(items))
	runs = append(runs, must(w.Finish())...)
	want := slices.Concat(items, items)

	var visited []T
	must(0, spill.Each(t.Context(), ws, runs, func(block []T) error {
		visited = append(visited, block...)
		return nil
	}))
	reader := spill.NewReader[T](ws.Store, runs)
	filled := make([]T, spill.Count[T](runs))
	must(0, reader.Fill(filled))
	if !slices.Equal(visited, want) || !slices.Equal(filled, want) {
		t.Errorf("%d and %d items came back of %d, or differ", len(visited), len(filled), len(want))
	}
	if _, err := reader.Must(); !errors.Is(err, storage.ErrDamaged) {
		t.Errorf("reading past the end gives %v", err)
	}
}

type edgeShaped struct {
	first         uint64
	second, third uint32
}

func newEdgeShaped(rng *rand.Rand) edgeShaped {
	return edgeShaped{rng.Uint64N(9), rng.Uint32N(9), rng.Uint32()}
}

func TestItemsComeBack(t *testing.T) {
	t.Parallel()
	checkRoundTrip(t, func(rng *rand.Rand) byte { return byte(rng.Uint32()) })
	checkRoundTrip(t, func(rng *rand.Rand) [3]uint32 { return [3]uint32{rng.Uint32(), 7, rng.Uint32()} })
	checkRoundTrip(t, newEdgeShaped)
}

func TestSortGoesByEachFieldInTurn(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 1))
	ws := plain.Workspace(t, 6<<20, 1)
	items := make([]edgeShaped, 300_000) // more than fit
	for i := range items {
		items[i] = newEdgeShaped(rng)
	}
	var got []edgeShaped
	must(0, spill.Sort(t.Context(), ws, must(spill.Save(ws.Store, items)), func(block []edgeShaped) error {
		got = append(got, block...)
		return nil
	}))
	slices.SortFunc(items, func(a, b edgeShaped) int {
		return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(a.second, b.second), cmp.Compare(a.third, b.third))
	})
	if !slices.Equal(got, items) {
		t.Error("the order differs")
	}
}
