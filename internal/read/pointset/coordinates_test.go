package pointset

import (
	"slices"
	"testing"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/budget"
)

func TestCoordinatesTakeFourBytesUntilOneNeedsEight(t *testing.T) {
	t.Parallel()
	const count = 300_001
	for last, bytesEach := range map[float64]int64{0.5: 4, 0.1: 8} {
		memory := budget.New(count*bytesEach*9/8 + 128*budget.KiB)
		defer memory.Close()
		want := make([]float64, count)
		for i := range want {
			want[i] = float64(i) / 4
		}
		want[count-1] = last
		c := newCoordinates(memory)
		for point := range slices.Chunk(want, 1) {
			if !c.add(point) {
				t.Fatalf("%d coordinates do not fit at %d bytes each", c.count+1, bytesEach)
			}
		}
		set := points.Set{Dimensions: 1}
		if err := c.finish(&set, nil); err != nil || set.Len() != count {
			t.Fatalf("%d points: %v", set.Len(), err)
		}
		for i, x := range want {
			if got := set.Coordinate(uint32(i), 0); got != x {
				t.Fatalf("coordinate %d is %v, want %v", i, got, x)
			}
		}
	}
}
