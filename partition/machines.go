package partition

import (
	"context"
	"slices"
	"sync"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/cluster"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/kruskal"
	"github.com/mstx/mstx/storage"
)

// Cluster describes the simulated machines.
type Cluster struct {
	Machines      int    // 0 is four
	MachineMemory int64  // bytes for each one's edges and vertices; 0 is as much as lets all run at once
	Seed          uint64 // of their hashing
}

// localForests returns the forest of each partition as a sorted run, or several
// if the partition overflowed its machine. Each machine has a union-find of the
// given number of vertices. local, unless it is nil, renumbers a partition's
// vertices to fit in that.
func localForests(ctx context.Context, ws *extsort.Workspace, c cluster.Cluster, round *progress.Round,
	shuffled [][]storage.Run, vertices int, local func(partition int, v uint32) uint32) (forests []storage.Run, err error) {
	ws.Progress.Begin("machines", progress.Edges, extsort.Items(slices.Concat(shuffled...)))
	var mu sync.Mutex
	err = c.Run(ws, len(shuffled), round, func(m *cluster.Machine, partition int) error {
		sets, err := unionfind.New(m.Memory, 0, vertices)
		if err != nil {
			return err
		}
		defer sets.Retire(ws.Progress)
		return m.Sorted(ctx, shuffled[partition], func(sorted []graph.Edge) error {
			sets.Reset()
			if local == nil {
				sorted = sets.Keep(sorted)
			} else {
				sorted = slices.DeleteFunc(sorted, func(e graph.Edge) bool { return !sets.Join(local(partition, e.U), local(partition, e.V)) })
			}
			run, err := extsort.WriteRun(ws.Store, func(write graph.Sink) error { return write(sorted) })
			mu.Lock()
			defer mu.Unlock()
			forests = append(forests, run)
			return err
		})
	})
	return forests, err
}

// collect finishes by Kruskal on the driver, the machine that directs the others.
// It records a round in which the live edges were sent there, along with
// duplicates that have been removed since.
func collect(ctx context.Context, ws *extsort.Workspace, live *extsort.Staged, duplicates int64, forest graph.Sink) error {
	round := progress.Round{Components: int64(live.Count), LiveEdges: live.Edges(), BytesSent: (live.Edges() + duplicates) * cluster.EdgeBytes}
	err := kruskal.Staged(ctx, ws, live, func(batch []graph.Edge) error {
		round.EdgesAdded += int64(len(batch))
		return forest(batch)
	})
	ws.Progress.AddRound(round)
	return err
}
