package dendrogram

import (
	"math"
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

func TestSqueezedHeightsGetALogarithmicScale(t *testing.T) {
	for _, c := range []struct {
		from, to      float64
		heights, want []float64
	}{
		{0, 2e-21, []float64{3e-80, 1e-50, 2e-21}, []float64{1e-80, 1e-70, 1e-60, 1e-50, 1e-40, 1e-30, 1e-20}},
		{0, 5, []float64{0, 0.002, 0.003, 5, math.Inf(1)}, []float64{0, 0.001, 0.01, 0.1, 1, 10}},
		{5000, 2, []float64{5000, 3, 2}, []float64{10000, 1000, 100, 10, 1}},
		{0, 0.5, []float64{5e-324, 1e-200, 0.5}, []float64{1e-300, 1e-250, 1e-200, 1e-150, 1e-100, 1e-50, 1}},
		{0, 4, []float64{1e-9, 3, 4}, roundTicks(0, 4)},
		{-1, 4, []float64{-1, 1e-9, 1e-8, 4}, roundTicks(-1, 4)},
	} {
		s := newScale(c.from, c.to, c.heights)
		if !slices.Equal(s.ticks, c.want) {
			t.Errorf("%v: the ticks are %v, and not %v", c.heights, s.ticks, c.want)
		}
		for _, height := range c.heights {
			if along := s.along(height); !math.IsInf(height, 0) && !(along >= 0 && along <= 1) {
				t.Errorf("%v: %v lies at %v", c.heights, height, along)
			}
		}
	}
}
