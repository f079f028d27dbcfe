package pointset

import (
	"math"
	"testing"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/storage"
)

func TestCoordinatesTakeFourBytesUntilOneNeedsEight(t *testing.T) {
	t.Parallel()
	const count = 300_001
	for _, c := range []struct {
		last       float64
		bytesEach  int64
		neighbours int // with which the points go to disk
	}{{0.5, 4, 0}, {0.1, 8, 0}, {0.1, 2, 5}, {0.1, 9, 5}} {
		memory := budget.New(count*c.bytesEach*9/8 + 128*budget.KiB)
		defer memory.Close()
		scratch := storage.NewScratch(t.TempDir(), storage.Options{Threads: 1})
		t.Cleanup(func() { _ = scratch.Close() })
		want := func(i uint32) float64 {
			if i == count-1 {
				return c.last
			}
			return float64(i) / 4
		}
		cloud := NewCloud(memory, scratch, "", &format.Options{Neighbours: c.neighbours})
		for i := range uint32(count) {
			if problem := cloud.Add([]float64{want(i)}, nil); problem != nil {
				t.Fatal(problem)
			}
		}
		if err := cloud.Finish(t.Context()); err != nil || cloud.Set.Len() != count {
			t.Fatalf("%+v: %d points: %v", c, cloud.Set.Len(), err)
		}
		got := make([]float64, 1)
		for i := uint32(0); i < count; i += 100 {
			if err := cloud.Set.Point(i, got); err != nil || got[0] != want(i) {
				t.Fatalf("%+v: coordinate %d is %v, want %v: %v", c, i, got, want(i), err)
			}
		}
	}
}

func TestNarrowPointsMustBeFinite(t *testing.T) {
	t.Parallel()
	memory := budget.New(budget.MiB)
	defer memory.Close()
	for _, metric := range []string{"euclidean", "cosine"} {
		cloud := NewCloud(memory, nil, metric, &format.Options{})
		for x, isGood := range map[float64]bool{-math.MaxFloat32: true, math.Inf(-1): false, math.NaN(): false} {
			point := make([]float32, 20)
			point[7] = float32(x)
			if problem := cloud.AddNarrow(point, nil); (problem == nil) != isGood {
				t.Errorf("%s of %v: %v", metric, x, problem)
			}
		}
	}
}
