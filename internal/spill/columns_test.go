package spill_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/testutil/plain"
)

func TestArraysNeedNotFit(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, 3, func(t *testing.T, seed int, rng *rand.Rand) {
		ws := plain.Workspace(t, 1<<20, 1)
		length := []int{0, 1000, 300_000}[seed]
		indices := make([]uint32, 50_000)
		counts := make([]int64, length+10)
		for i := range indices {
			indices[i] = rng.Uint32N(uint32(len(counts)))
			counts[indices[i]]++
		}
		clear(counts[length:])
		array, err := spill.Fold(ws, length, func(window spill.Window[int64]) error {
			for _, index := range indices {
				if count := window.At(index); count != nil {
					*count++
				}
			}
			return nil
		})
		if err != nil || spill.Count[int64](array) != int64(length) || length > 1000 && len(array) < 3 {
			t.Fatalf("%v, %v", array, err)
		}
		saved, _ := spill.Save(ws.Store, indices)
		found, err := spill.Gather[int64](t.Context(), ws, array, saved)
		got := make([]int64, len(indices))
		var want []int64
		for _, index := range indices {
			want = append(want, counts[index])
		}
		if err != nil || spill.Load(ws.Store, found, got) != nil || !slices.Equal(got, want) {
			t.Errorf("other items were gathered: %v", err)
		}
	})
}
