package forecast

import (
	"context"
	"math"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/job"
)

// pointTrial is the cost of a point set's tree. The rest of its job is that of a graph with just those edges.
type pointTrial struct {
	method            string
	seconds           float64
	leastBytes, bytes int64 // that it needs, and that it takes if there is room
}

// tryPoints finds the trees of ever larger samples until one takes long enough to time, and continues their trend.
func (g *Graph) tryPoints(ctx context.Context, j *job.Job, set *points.Set) error {
	const firstPoints, growth, enoughSeconds = 500, 2, 0.1
	count := set.Len()
	g.Span = int64(count)
	if g.command == "import" { // which stores every pair
		g.setCounts(g.Span, g.Span*(g.Span-1)/2)
		return nil
	}
	g.setCounts(g.Span, max(g.Span-1, 0))
	options := points.Options{Max: j.Weights().Max, Threads: j.Threads, Progress: func(float64) {}}
	if g.command == "hdbscan" {
		options.CoreRank = usualMinSamples - 1
	}
	held := int64(count) * int64(set.RowBytes())
	if set.Profiles != nil {
		held = 2 * int64(len(set.Profiles.Codes))
	}
	g.points = &pointTrial{leastBytes: held + points.WorkBytes(count, set.Shape, options.CoreRank)}

	var earlier float64
	for size := min(firstPoints, count); ; size = min(growth*size, count) {
		memory := j.Memory.Scope()
		options.Memory = memory
		seconds, err := timed(1, func() error {
			sample, err := set.Sample(memory, size)
			if err != nil {
				return err
			}
			tree, err := sample.Solve(ctx, options)
			g.points.method = tree.Method
			return err
		})
		memory.Close()
		if err != nil {
			return err
		}
		if size == count || earlier > 0 && (seconds > enoughSeconds || size > count/16) {
			scale := float64(count) / float64(max(size, 1))
			power := min(max(math.Log(seconds/max(earlier, 1e-9))/math.Log(growth), 1), 2)
			g.points.seconds = seconds * math.Pow(scale, power)
			g.points.bytes = max(held+int64(float64(memory.Peak())*scale), g.points.leastBytes)
			return nil
		}
		earlier = seconds
	}
}
