package budget

import (
	"runtime"
	"runtime/debug"
	"testing"
)

var garbage []byte

func TestPacerCollectsOnlyLongGarbageInASmallHeap(t *testing.T) {
	for _, c := range []struct {
		name                     string
		gogc, allocated, dropped int
		collects                 bool
	}{
		{"long garbage", 100, 256 * KiB, 256 * KiB, true},
		{"short garbage", 100, KiB, KiB, false},
		{"long strings that the program keeps", 100, 0, 256 * KiB, false},
		{"ample headroom", 1000, 256 * KiB, 256 * KiB, false},
		{"no collector", -1, 256 * KiB, 256 * KiB, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			defer debug.SetGCPercent(debug.SetGCPercent(c.gogc))
			runtime.GC()
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			var pacer Pacer
			for range 32 * MiB / c.dropped {
				garbage = make([]byte, c.allocated)
				pacer.Drop(c.dropped)
			}
			runtime.ReadMemStats(&after)
			if forced := after.NumForcedGC - before.NumForcedGC; (forced > 0) != c.collects {
				t.Errorf("%d collections were forced", forced)
			}
			runtime.KeepAlive(garbage)
		})
	}
}
