package boruvka

import (
	"context"
	"slices"
	"sync"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/cluster"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/partition"
)

// Broadcast runs the rounds on simulated machines, which is what reports on
// Spark call Parallel Prim: broadcast the component labels, find each
// component's lightest edge on each machine, reduce, unite. Only a component's
// lightest edge is safe; each vertex's is not.
//
// A machine sorts its partition once. In each round it reads from the lightest
// edge only until it has met every component, and drops the dead edges that it
// passed, so no round repeats another's work.
func Broadcast(ctx context.Context, ws *extsort.Workspace, g *extsort.Staged, asked partition.Cluster, forest graph.Sink) (err error) {
	defer fault.Recover(&err)
	machines, err := cluster.Cluster(asked).Settle(max(ws.Memory.Free()-int64(g.Span)*bytesPerVertex, 4*budget.MiB))
	if err != nil {
		return err
	}
	if need := int64(g.Span)*(cluster.LabelBytes+1) + 24*budget.KiB; need > machines.MachineMemory {
		return fault.New("pass --machine-mem="+budget.FlagValue(2*need), "the labels of %d vertices do not fit on a machine of %s",
			g.Count, budget.FormatSize(machines.MachineMemory))
	}
	c, err := newComponents(ws, g, machines.MachineMemory+budget.MiB)
	if err != nil {
		return err
	}
	defer c.memory.Close()
	round := progress.Round{BytesSent: g.Edges() * cluster.EdgeBytes}
	shards, err := shardEdges(ctx, ws, g, machines, &round)
	if err != nil {
		return err
	}
	var reduce sync.Mutex
	for !c.done() {
		shards = slices.DeleteFunc(shards, func(s *shard) bool { return s.edges == 0 })
		for _, s := range shards {
			round.LiveEdges += s.edges
		}
		ws.Progress.Begin("rounds", progress.Edges, round.LiveEdges)
		err := machines.Run(ws, len(shards), &round, func(m *cluster.Machine, i int) error { return shards[i].propose(ctx, m, c, &reduce) })
		if err != nil {
			return err
		}
		if err := c.contract(round, always); err != nil {
			return err
		}
		round = progress.Round{}
	}
	return c.deliver(ctx, forest)
}

// reduce is the driver's side of a round: it keeps each component's lightest proposal.
func (c *components) reduce(proposals []graph.Edge, lock *sync.Mutex) {
	lock.Lock()
	defer lock.Unlock()
	for _, e := range proposals {
		for _, end := range [2]uint32{e.U, e.V} {
			if best := &c.best[c.label[end]]; e.Less(*best) {
				*best = e
			}
		}
	}
}
