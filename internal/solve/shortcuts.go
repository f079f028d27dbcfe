package solve

import (
	"context"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/progress"
)

// Two kinds of input can give a forest in place of all their edges: a store has
// one saved, and a point set's can be found from the coordinates. Only the default
// algorithm takes these shortcuts. Any other was asked for in order to see it
// work on all the edges.

func (a Algorithm) takesShortcuts() bool { return a.Name == Default }

// ReduceToTree finds the tree of a job's input if that is a point set, so that
// the job reads just those edges. It does nothing to any other input.
func ReduceToTree(ctx context.Context, j *job.Job) error {
	j.Progress.Begin("read", progress.Bytes, j.Reader.Size())
	cloud, err := j.Reader.ReadPoints()
	if err != nil || cloud == nil {
		return err
	}
	j.Progress.Begin("points", progress.Edges, int64(cloud.Set.Len()))
	options := points.Options{
		Max: j.Weights().Max, Neighbours: j.Config.Read.Neighbours, CoreRank: j.Config.Read.CoreRank,
		Memory: j.Memory, Threads: j.Threads, Progress: j.Progress.Add,
	}
	tree, err := cloud.Set.Solve(ctx, options)
	if err != nil {
		return cloud.Shortfall(err, options)
	}
	j.Reader.UseTree(tree)
	return nil
}
