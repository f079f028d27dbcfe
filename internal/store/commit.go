package store

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/store/manifest"
)

// batch is what a follower has taken since it last started a commit.
type batch struct {
	edges []graph.Edge // with the loops; no more than the lines, and so than its capacity
	lines int          // of any kind
}

func (b *batch) room() int { return cap(b.edges) - b.lines }

// committer makes a follower's batches durable, one at a time and in the background.
type committer struct {
	job     *job.Job
	memory  int64 // for a commit's workspace
	durable func(lines int64)
	fail    func(error)

	edges, sorted []graph.Edge // of the batch being committed
	ends          []uint32     // of those edges
	lines         int64        // in all the batches so far, that one too
	running       *parallel.Task
	failed        atomic.Pointer[error]
}

// newCommitter sets memory aside for commits. It returns the room for the first batch's edges too.
func newCommitter(j *job.Job, how Follow, fail func(error)) (*committer, []graph.Edge, error) {
	// A commit that changes the forest costs time for every vertex, so a large store takes large batches.
	const (
		usualLines     = 1 << 20
		bytesPerLine   = 3*16 + 8
		leastForCommit = 7 * budget.MiB
	)
	lines := int64(how.CommitLines)
	if lines == 0 {
		lines = max(usualLines, j.Manifest.Vertices/4)
	}
	lines = min(lines, j.Memory.Free()/16/bytesPerLine)

	c := &committer{job: j, durable: how.Durable, fail: fail, memory: max(j.Memory.Free()/6, leastForCommit)}
	arrays := &budget.Slices{Ledger: j.Memory, Err: j.Memory.Reserve(c.memory)}
	c.edges = budget.Take[graph.Edge](arrays, int(lines))
	c.sorted = budget.Take[graph.Edge](arrays, max(int(lines), graph.MaxBatch))
	c.ends = budget.Take[uint32](arrays, 2*int(lines))
	first := budget.Take[graph.Edge](arrays, int(lines))
	if arrays.Err != nil {
		return nil, nil, arrays.Err
	}
	c.edges = c.edges[:0:lines]
	return c, first[:0:lines], nil
}

// failure is the error of the commit that failed, if one has. No other is tried after it.
func (c *committer) failure() error {
	if failed := c.failed.Load(); failed != nil {
		return *failed
	}
	return nil
}

// commitOnTimer commits at intervals. It rests as long as the last commit took, if that is longer.
func (f *Follower) commitOnTimer(ctx context.Context, every time.Duration) error {
	for took := time.Duration(0); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(max(every, took)):
		}
		// Waiting for the last commit must not hold up the lines.
		f.mu.Lock()
		last := f.commit.running
		f.mu.Unlock()
		start := time.Now()
		if last.Wait() != nil || f.Commit() != nil {
			return nil // the follower has been told why
		}
		took = time.Since(start)
	}
}

func (f *Follower) commitIfFull() error {
	if f.batch.room() > 0 {
		return nil
	}
	return f.startCommit()
}

// startCommit waits for the last commit, and starts that of the batch. The caller holds f.mu.
func (f *Follower) startCommit() error {
	c := f.commit
	if err := c.running.Wait(); err != nil || f.batch.lines == 0 {
		return err
	}
	taken := f.batch
	f.batch = batch{edges: c.edges[:0]}
	c.edges = taken.edges
	c.lines += int64(taken.lines)

	order := f.table.OrderLater()
	c.running = parallel.Start(func() (err error) {
		if len(taken.edges) > 0 {
			// An interruption is just when a commit must finish.
			err = fault.Catch(func() error { return c.write(context.WithoutCancel(f.ctx), taken.edges, f.table, order(c.sorted)) })
		}
		if err != nil {
			c.failed.Store(&err)
			c.fail(err)
		} else if c.durable != nil {
			c.durable(c.lines)
		}
		return err
	})
	return nil
}

// write imports some edges of a table that has an order, and commits them.
func (c *committer) write(ctx context.Context, edges []graph.Edge, table *labels.Table, order graph.Order) error {
	// A workspace remembers all its phases, so each commit has a new one. It leaves a thread to the lines.
	ws := extsort.NewWorkspace(c.memory, int(max(min(int64(c.job.Threads-1), c.memory/(16*budget.MiB)), 1)), c.job.Store)
	defer ws.Close()
	added, err := c.additionOf(ws, edges, table, order)
	if err != nil {
		return err
	}
	e := &editor{Workspace: ws, Manifest: c.job.Manifest}
	l, err := e.lookUp(ctx, added)
	if err != nil {
		return err
	}
	if err := e.insertLabels(ctx, l); err != nil {
		return err
	}
	err = e.add(ctx, l, Import{}, func() error {
		vertices, err := dictionary.New(ctx, ws, ws, &e.Labels, e.Declared())
		if err == nil {
			e.Vertices = vertices.Count
		}
		return err
	})
	if err != nil {
		return err
	}
	return e.Commit(e.Store)
}

// additionOf ranks the ends of some edges among themselves, and writes their labels and the edges in order.
func (c *committer) additionOf(ws *extsort.Workspace, edges []graph.Edge, table *labels.Table, order graph.Order) (*addition, error) {
	order.ToRanks(edges)
	ends := c.ends[:0]
	for _, e := range edges {
		ends = append(ends, e.U, e.V)
	}
	slices.Sort(ends)
	ends = slices.Compact(ends)
	for i, e := range edges {
		u, _ := slices.BinarySearch(ends, e.U)
		v, _ := slices.BinarySearch(ends, e.V)
		edges[i] = graph.Edge{W: e.W, U: uint32(u), V: uint32(v)}
	}
	edges = slices.DeleteFunc(edges, isLoop)
	sorted := c.sorted[:len(edges)]
	extsort.Sort(sorted, edges, ws.Threads)

	for i := 0; i < len(ends) && order.Vertex != nil; i++ {
		ends[i] = order.Vertex[ends[i]]
	}
	seen, err := dictionary.WriteSegments(ws, manifest.SegmentBytes, func(w *dictionary.SegmentWriter) error { return table.EachOf(ends, w.Add) })
	if err != nil {
		return nil, err
	}
	runs, err := spill.Save(ws.Store, sorted)
	return &addition{labels: &seen, edges: runs}, err
}
