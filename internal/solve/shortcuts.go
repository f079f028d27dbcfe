package solve

import (
	"context"
	"io"
	"math"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/knn"
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/read/pointset"
	"github.com/mstx/mstx/internal/write"
)

// Two kinds of input can give a forest in place of all their edges: a store has
// one saved, and a point set's can be found from the coordinates. Only the default
// algorithm takes these shortcuts. Any other was asked for in order to see it
// work on all the edges.

func (a Algorithm) takesShortcuts() bool { return a.Name == Default }

// NeighbourList is where to write the graph of an approximate tree.
type NeighbourList struct {
	Output io.Writer // or nil
	Layout write.Layout
}

// ReduceToTree finds the tree of a job's input if that is a point set, so that
// the job reads just those edges. It does nothing to any other input.
func ReduceToTree(ctx context.Context, j *job.Job, neighbours NeighbourList) error {
	j.Progress.Begin("read", progress.Bytes, j.Reader.Size())
	if hasPoints, err := j.Reader.HasPoints(); !hasPoints {
		return err
	}
	j.Progress.Expect(progress.Points, 1)
	cloud, err := j.Reader.ReadPoints()
	if err != nil {
		return err
	}
	j.Progress.Begin(progress.Points, progress.Edges, int64(cloud.Set.Len()))
	var tree points.Tree
	if j.Config.Read.Neighbours > 0 {
		tree, err = approximate(ctx, j, cloud, neighbours)
	} else {
		tree, err = cloud.Set.Solve(ctx, points.Options{
			Max: j.Weights().Max, CoreRank: j.Config.Read.CoreRank, Memory: j.Memory, Threads: j.Threads, Progress: j.Progress.AddShare,
		})
	}
	if err != nil {
		return cloud.Shortfall(err)
	}
	// A resumed job passes over the edges that it has read, so every exact method must give them in one order.
	if j.Checkpoint != nil && j.Config.Read.Neighbours == 0 {
		slices.SortFunc(tree.Edges.InMemory(), graph.Compare)
	}
	j.Reader.UseTree(tree)
	return nil
}

func approximate(ctx context.Context, j *job.Job, cloud *pointset.Cloud, neighbours NeighbourList) (tree points.Tree, err error) {
	options := knn.Options{Neighbours: j.Config.Read.Neighbours, CoreRank: j.Config.Read.CoreRank, Progress: j.Progress.AddShare}
	if neighbours.Output != nil {
		options.Found = func(each knn.Graph) error { return neighbours.write(j, cloud, each) }
	}
	tree, err = knn.Solve(ctx, j.Workspace, &cloud.Set, options)
	const mostDrawn = 3 // dimensions, in which a picture may need the points
	if cloud.Set.Dimensions > mostDrawn {
		cloud.Set.Rows.Free()
	}
	return tree, err
}

func (n NeighbourList) write(j *job.Job, cloud *pointset.Cloud, each knn.Graph) error {
	memory := j.Memory.Scope()
	defer memory.Close()
	table, err := write.NewTable(j.Within(memory, 1), n.Output, n.Layout)
	if err != nil {
		return err
	}
	var u, v []byte
	err = each(func(e graph.Edge) (err error) {
		key, problem := j.Weights().FromFloat(math.Float64frombits(e.W))
		if problem != nil {
			return problem
		}
		if u, err = cloud.Label(e.U, u); err != nil {
			return err
		}
		if v, err = cloud.Label(e.V, v); err != nil {
			return err
		}
		write.AddEdge(table, j.Weights(), u, v, key)
		return table.EndRow()
	})
	if err != nil {
		return err
	}
	warnings, err := table.End()
	for _, warning := range warnings {
		j.Warn(warning)
	}
	return err
}
