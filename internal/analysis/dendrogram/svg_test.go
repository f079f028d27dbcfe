package dendrogram

import (
	"slices"
	"testing"
)

func TestTicksAreRoundAndCoverTheHeights(t *testing.T) {
	for _, c := range []struct {
		from, to float64
		want     []float64
	}{
		{0, 210.5, []float64{0, 50, 100, 150, 200, 250}},
		{0, 0.7, []float64{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7}},
		{0.999, 0.93, []float64{1, 0.99, 0.98, 0.97, 0.96, 0.95, 0.94, 0.93}},
		{-3, 8, []float64{-4, -2, 0, 2, 4, 6, 8}},
		{5, 5, []float64{5}},
		{-1e308, 1e308, []float64{-1e308, 1e308}},
	} {
		if got := roundTicks(c.from, c.to); !slices.Equal(got, c.want) {
			t.Errorf("from %v to %v: got %v, want %v", c.from, c.to, got, c.want)
		}
	}
}
