package solve

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/adjacency"
	"github.com/mstx/mstx/internal/algo/cluster"
	"github.com/mstx/mstx/internal/algo/ghs"
	"github.com/mstx/mstx/internal/algo/prim"
	"github.com/mstx/mstx/internal/encode"
	"github.com/mstx/mstx/kruskal"
	"github.com/mstx/mstx/partition"
)

// A method is an [encode.Algorithm] that may use the solver's settings. The functions in this file make methods
// from solvers that take their graph as a stream, as a copy on disk, or as adjacency lists in memory.
type method func(ctx context.Context, s *solver, ws *extsort.Workspace, source graph.Source) (encode.Started, error)

// auto sieves the edges while the forest fits in memory, and otherwise sorts them.
func auto(ctx context.Context, s *solver, ws *extsort.Workspace, source graph.Source) (encode.Started, error) {
	return encode.Started{Finish: func(forest graph.Sink) error {
		sieved, err := kruskal.Auto(ctx, ws, source, forest)
		s.used = "kruskal"
		if sieved {
			s.used = "sieve"
		}
		return err
	}}, nil
}

// sortAll keeps every edge.
func sortAll(ctx context.Context, _ *solver, ws *extsort.Workspace, source graph.Source) (encode.Started, error) {
	return encode.SortAll(func([]graph.Edge) {})(ctx, ws, source)
}

// streaming makes a method from a solver that reads its graph once.
func streaming(solve func(context.Context, *extsort.Workspace, graph.Source, graph.Sink) error) method {
	return func(ctx context.Context, _ *solver, ws *extsort.Workspace, source graph.Source) (encode.Started, error) {
		return encode.Started{Finish: func(forest graph.Sink) error { return solve(ctx, ws, source, forest) }}, nil
	}
}

// A stagedSolver reads its graph many times, from a copy on disk.
type stagedSolver func(context.Context, *extsort.Workspace, *extsort.Staged, partition.Cluster, graph.Sink) error

// onDisk makes a method that copies the graph to disk for a solver. The solver runs just once,
// on the whole graph, so that its rounds can be counted.
func onDisk(solve stagedSolver) method {
	return func(ctx context.Context, s *solver, ws *extsort.Workspace, source graph.Source) (encode.Started, error) {
		g, err := extsort.Stage(ctx, ws, source)
		return encode.Started{
			Finish: func(forest graph.Sink) error { return solve(ctx, ws, g, s.Cluster, forest) },
			Reduce: func(forest graph.Sink) error { return kruskal.Staged(ctx, ws, g, forest) },
		}, err
	}
}

// plain adapts a solver that has no use for the cluster.
func plain(solve func(context.Context, *extsort.Workspace, *extsort.Staged, graph.Sink) error) stagedSolver {
	return func(ctx context.Context, ws *extsort.Workspace, g *extsort.Staged, _ partition.Cluster, forest graph.Sink) error {
		return solve(ctx, ws, g, forest)
	}
}

// seeded adapts a solver that needs only the cluster's seed.
func seeded(solve func(context.Context, *extsort.Workspace, *extsort.Staged, uint64, graph.Sink) error) stagedSolver {
	return func(ctx context.Context, ws *extsort.Workspace, g *extsort.Staged, c partition.Cluster, forest graph.Sink) error {
		return solve(ctx, ws, g, c.Seed, forest)
	}
}

// inMemory makes a method that loads the whole graph for a solver, which says of
// each edge whether it is in the forest.
func inMemory(needs adjacency.Needs, choose func(context.Context, *solver, *adjacency.Graph) ([]bool, error)) method {
	return func(ctx context.Context, s *solver, _ *extsort.Workspace, source graph.Source) (encode.Started, error) {
		g, err := adjacency.Load(ctx, s.job.Workspace, source, needs)
		if err != nil {
			return encode.Started{}, err
		}
		return encode.Started{
			Finish: func(forest graph.Sink) error {
				chosen, err := choose(ctx, s, g)
				if err != nil {
					return err
				}
				return g.Deliver(chosen, forest)
			},
			Reduce: func(all graph.Sink) error { return g.Deliver(nil, all) },
			Close:  g.Memory.Close,
		}, nil
	}
}

func heapPrim(ctx context.Context, s *solver, g *adjacency.Graph) ([]bool, error) {
	s.job.Progress.Begin("prim", "edges", 0)
	return prim.Heap(ctx, g)
}

func densePrim(ctx context.Context, s *solver, g *adjacency.Graph) ([]bool, error) {
	return prim.Dense(ctx, s.job.Workspace, g, cluster.Cluster(s.Cluster))
}

func messagePassing(ctx context.Context, s *solver, g *adjacency.Graph) ([]bool, error) {
	return ghs.Solve(ctx, s.job.Progress, g, s.Cluster.Seed)
}
