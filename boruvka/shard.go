package boruvka

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/cluster"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/storage"
)

// shard is a sorted partition: the unread remainders of some runs, one after another.
type shard struct {
	pieces []piece
	edges  int64
}

// piece is a run, and the reader that knows how much of it has been read.
type piece struct {
	run    storage.Run
	reader *storage.Reader
}

// prepend puts runs at the front of the shard, to be read next.
func (s *shard) prepend(store *storage.Store, runs ...storage.Run) error {
	for _, run := range runs {
		reader, err := store.Open(run)
		if err != nil {
			return err
		}
		s.pieces = slices.Insert(s.pieces, 0, piece{run, reader})
		s.edges += run.Items
	}
	return nil
}

// shardEdges hashes the edges over the machines, and has each sort its own into shards.
func shardEdges(ctx context.Context, ws *extsort.Workspace, g *extsort.Staged,
	machines cluster.Cluster, round *progress.Round) (shards []*shard, err error) {
	partitions := int(max(machines.Partitions(g.Edges(), 0), min(int64(machines.Machines), g.Edges()), 1))
	shuffled, err := cluster.Shuffle(ctx, ws, g, partitions, cluster.ByHash(partitions, machines.Seed))
	if err != nil {
		return nil, err
	}
	ws.Progress.Begin("machines", progress.Edges, g.Edges())
	var mu sync.Mutex
	err = machines.Run(ws, partitions, round, func(m *cluster.Machine, i int) error {
		return m.Sorted(ctx, shuffled[i], func(sorted []graph.Edge) error {
			run, err := extsort.WriteRun(ws.Store, func(write graph.Sink) error { return write(sorted) })
			if err != nil {
				return err
			}
			mu.Lock()
			defer mu.Unlock()
			shards = append(shards, &shard{})
			return shards[len(shards)-1].prepend(ws.Store, run)
		})
	})
	if err != nil {
		return nil, err
	}
	return shards, ws.Store.Remove(slices.Concat(shuffled...)...)
}

// propose sends the driver the shard's lightest edge out of each component.
func (s *shard) propose(ctx context.Context, m *cluster.Machine, c *components, reduce *sync.Mutex) error {
	// The machine is charged for its copy of the labels, though it reads the driver's.
	m.Sent = int64(len(c.label)) * cluster.LabelBytes
	met, err := budget.Slice[uint64](m.Memory, len(c.best)/64+1) // a bit for each component
	if err != nil {
		return err
	}
	buffer, err := budget.Slice[graph.Edge](m.Host.Memory, 2*storage.BlockEdges)
	if err != nil {
		return err
	}
	if err := m.Memory.Reserve(m.Sent); err != nil {
		return err
	}
	survivors := extsort.NewSpool(m.Host.Store)
	for unmet := len(c.best); unmet > 0 && len(s.pieces) > 0; {
		edges, err := s.pieces[0].reader.ReadEdges(buffer)
		if errors.Is(err, io.EOF) {
			err = m.Host.Store.Remove(s.pieces[0].run)
			s.pieces = s.pieces[1:]
		}
		if err != nil {
			return err
		}
		if err := context.Cause(ctx); err != nil {
			return err
		}
		s.edges -= int64(len(edges))
		m.Host.Progress.Add(int64(len(edges)))
		live := edges[:0]
		proposals := buffer[storage.BlockEdges:][:0]
		for _, e := range edges {
			a, b := c.label[e.U], c.label[e.V]
			if a == b {
				continue
			}
			live = append(live, e)
			newlyMet := int(^met[a/64]>>(a%64)&1 + ^met[b/64]>>(b%64)&1)
			if newlyMet > 0 {
				met[a/64] |= 1 << (a % 64)
				met[b/64] |= 1 << (b % 64)
				proposals = append(proposals, e)
				unmet -= newlyMet
			}
		}
		m.Sent += int64(len(proposals)) * cluster.EdgeBytes
		c.reduce(proposals, reduce)
		if err := survivors.Write(live); err != nil {
			return err
		}
	}
	runs, err := survivors.Finish()
	if err != nil {
		return err
	}
	return s.prepend(m.Host.Store, runs...)
}
