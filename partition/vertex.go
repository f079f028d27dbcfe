package partition

import (
	"context"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/cluster"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/platform/seeded"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// mostGroups bounds the pairs, each of which takes a file and a little heap.
const mostGroups = 128

// Vertices splits the vertices into the fewest groups that the machines allow,
// finds the forest of each pair of groups, removes duplicates, and finishes by
// Kruskal. A pair that overflows its machine, as around a hub, spills the forest
// of each bufferful.
func Vertices(ctx context.Context, ws *extsort.Workspace, g *extsort.Staged, machines Cluster, forest graph.Sink) (err error) {
	defer fault.Recover(&err)
	c, err := cluster.Cluster(machines).Settle(ws.Memory.Free())
	if err != nil {
		return err
	}
	k := uint32(min(c.Groups(g.Edges(), int64(g.Span)), mostGroups))
	perGroup := uint32(g.Span)/k + 1
	if c.Partitions(1, 2*int64(perGroup)) == 0 {
		return fault.New("pass --machine-mem="+budget.FlagValue(16*int64(perGroup)),
			"even two of %d groups of vertices do not fit on a machine", k)
	}
	// Each stretch of k vertices is assigned to the groups from a random start, so
	// the groups are even and v/k numbers a vertex within its own.
	group := func(v uint32) uint32 { return (v%k + uint32(seeded.Below(int(k), c.Seed, uint64(v/k)))) % k }
	// A cell holds the edges between groups i and j, or within one group if they are equal.
	cell := func(i, j uint32) int { return int(max(i, j)*(max(i, j)+1)/2 + min(i, j)) }
	cells, err := cluster.Shuffle(ctx, ws, g, cell(k-1, k-1)+1, func(e graph.Edge) int { return cell(group(e.U), group(e.V)) })
	if err != nil {
		return err
	}

	var pairs [][]storage.Run
	var higher []uint32 // by pair: the higher of its two groups
	for j := range k {
		for i := range j {
			pairs = append(pairs, slices.Concat(cells[cell(i, i)], cells[cell(i, j)], cells[cell(j, j)]))
			higher = append(higher, j)
		}
	}
	const seedBytes = 8 // all that need be broadcast of the grouping
	round := progress.Round{Components: int64(g.Count), LiveEdges: g.Edges()}
	round.BytesSent = extsort.Items(slices.Concat(pairs...))*cluster.EdgeBytes + int64(len(pairs))*seedBytes
	kept, err := localForests(ctx, ws, c, &round, pairs, int(2*perGroup), func(pair int, v uint32) uint32 {
		if group(v) == higher[pair] {
			return perGroup + v/k
		}
		return v / k
	})
	if err != nil {
		return err
	}
	if err := ws.Store.Remove(slices.Concat(cells...)...); err != nil {
		return err
	}
	ws.Progress.AddRound(round)

	// An edge inside a group is seen by every pair that has the group.
	collected := extsort.Items(kept)
	distinct, err := spill.MergeDistinct(ctx, ws, kept)
	if err != nil {
		return err
	}
	return collect(ctx, ws, g.With([]storage.Run{distinct}), collected-distinct.Items, forest)
}
