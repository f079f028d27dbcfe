package encode

import (
	"math"
	"slices"
	"sync"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
)

// growth follows the number of labels as a file is read, to learn early how much memory they will
// take. It sets that aside before the algorithm can have it. If they will not fit, the sooner they
// go to disk, the less work is wasted. A wrong guess costs time or disk, never the answer.
type growth struct {
	progress *progress.Tracker
	memory   *budget.Ledger // the table's
	usual    int64          // what the table is sure of, however few labels there seem to be
	most     int64          // what it may take if it needs to

	mu      sync.Mutex
	history []sighting
}

// sighting is the labels that had been seen when some fraction of the file had been read.
type sighting struct{ fraction, labels float64 }

// follow sets aside what a table is expected to need, and reports whether that is clearly
// more than it can have. Size is that of a file that is being read in an even sample.
func (g *growth) follow(table *labels.Table, size int64) (outgrows bool) {
	const step = 1.05 // between sightings
	if size == 0 || !g.mu.TryLock() {
		return false
	}
	defer g.mu.Unlock()
	count, bytes, ok := table.Footprint()
	if !ok || count == 0 || len(g.history) > 0 && float64(count) < step*g.history[len(g.history)-1].labels {
		return false
	}
	fraction := min(max(float64(g.progress.Status().Done)/float64(size), 0), 1)
	g.history = append(g.history, sighting{fraction, float64(count)})

	expected := float64(bytes) / float64(count) * projectLabels(g.history)
	wanted := int64(min(memplan.LabelMargin*expected, float64(g.most)))
	if wanted > g.usual {
		g.memory.Widen(g.most)
	}
	g.memory.SetFloor(max(wanted, g.usual))
	return isHopeless(float64(bytes)/float64(g.most), expected/float64(g.most))
}

// isHopeless decides whether to give up on a table, from the shares of its memory that it holds and
// is expected to need. Going to disk needlessly doubles the time, and an early projection runs high
// if labels recur far apart. So the emptier the table is, the further over it must be expected to go.
func isHopeless(held, expected float64) bool {
	switch {
	case held > 0.5:
		return expected > 1.1
	case held > 0.3:
		return expected > 1.6
	default:
		return held > 0.15 && expected > 3
	}
}

// projectLabels is how many the whole file has, if new ones go on getting rarer at a steady rate.
func projectLabels(history []sighting) float64 {
	now := history[len(history)-1]
	half := history[slices.IndexFunc(history, func(s sighting) bool { return s.fraction >= now.fraction/2 })]
	if half.fraction <= 0 || half.fraction > now.fraction*3/4 {
		return now.labels // too little is known
	}
	earlyRate := half.labels / half.fraction
	lateRate := (now.labels - half.labels) / (now.fraction - half.fraction)
	decay := max(2*math.Log(earlyRate/lateRate)/now.fraction, 1e-6)
	rateNow := lateRate * math.Exp(-decay*(now.fraction-half.fraction)/2)
	return now.labels - rateNow*math.Expm1(-decay*(1-now.fraction))/decay
}
