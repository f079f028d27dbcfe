// Package partition finds minimum spanning forests on simulated machines, by
// the two methods of Karloff, Suri and Vassilvitskii (2010) and of Lattanzi,
// Moseley, Suri and Vassilvitskii (2011). Both rest on one fact: an edge that is
// not in the forest of some subgraph is not in the forest of the whole.
//
// Each solver gives the forest to a sink in order, as ranks, and leaves the
// staged graph as it was.
package partition

import (
	"context"
	"fmt"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/cluster"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
)

// Edges hashes the edges over just enough machines, keeps each one's forest, and
// repeats until one machine holds the rest. If a round cannot shrink the edges,
// as when a machine holds hardly more of them than there are vertices, it says
// so and finishes by external Kruskal.
func Edges(ctx context.Context, ws *extsort.Workspace, g *extsort.Staged, machines Cluster, forest graph.Sink) (err error) {
	defer fault.Recover(&err)
	c, err := cluster.Cluster(machines).Settle(ws.Memory.Free())
	if err != nil {
		return err
	}
	live := g
	for number := uint64(0); ; number++ {
		partitions := int(c.Partitions(live.Edges(), int64(g.Span)))
		if partitions == 0 {
			return stall(ctx, ws, live, "a machine has no room for edges beside the vertices", forest)
		}
		round := progress.Round{Components: int64(g.Count), LiveEdges: live.Edges(), BytesSent: live.Edges() * cluster.EdgeBytes}
		shuffled, err := cluster.Shuffle(ctx, ws, live, partitions, cluster.ByHash(partitions, c.Seed+number))
		if err == nil && live != g {
			err = ws.Store.Remove(live.Runs...)
		}
		if err != nil {
			return err
		}
		kept, err := localForests(ctx, ws, c, &round, shuffled, g.Span, nil)
		if err == nil {
			err = ws.Store.Remove(slices.Concat(shuffled...)...)
		}
		if err != nil {
			return err
		}
		live = g.With(kept)
		if len(kept) <= 1 {
			round.EdgesAdded = live.Edges()
			ws.Progress.AddRound(round)
			return extsort.ReadRuns(ctx, ws, kept, forest)
		}
		ws.Progress.AddRound(round)
		if live.Edges() > round.LiveEdges*9/10 && c.Partitions(live.Edges(), int64(g.Span)) > 1 {
			return stall(ctx, ws, live, fmt.Sprintf("round %d kept %d of %d edges", number+1, live.Edges(), round.LiveEdges), forest)
		}
	}
}

// stall notes why the rounds cannot go on, and finishes on the driver.
func stall(ctx context.Context, ws *extsort.Workspace, live *extsort.Staged, reason string, forest graph.Sink) error {
	ws.Progress.Note("edge partitioning cannot shrink the graph (" + reason + "), so external Kruskal finished it; raise --machine-mem")
	return collect(ctx, ws, live, 0, forest)
}
