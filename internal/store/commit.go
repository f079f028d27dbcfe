package store

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/encode"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// batch is what a follower has taken since it last started a commit.
type batch struct {
	edges         []graph.Edge // no more than the lines, and so than its capacity
	lines         int          // of any kind
	changesForest bool
}

func (b *batch) room() int { return cap(b.edges) - b.lines }

// committer makes a follower's batches durable, one at a time and in the background.
type committer struct {
	job     *job.Job
	streams *extsort.Workspace // for reading and writing labels between commits
	memory  int64              // for a commit's workspace
	durable func(lines int64)
	fail    func(error)

	edges, sorted []graph.Edge // of the batch being committed
	lines         int64        // in all the batches so far, that one too
	running       *parallel.Task
	failed        atomic.Pointer[error]
}

// newCommitter sets memory aside for commits. It returns the room for the first batch's edges too.
func newCommitter(j *job.Job, how Follow, fail func(error)) (*committer, []graph.Edge, error) {
	// A commit that changes the forest costs time for every vertex, so a large store takes large batches.
	const (
		usualLines     = 1 << 20
		bytesPerLine   = 3 * 16
		leastForCommit = 6 * budget.MiB
	)
	lines := int64(how.CommitLines)
	if lines == 0 {
		lines = max(usualLines, j.Manifest.Vertices/4)
	}
	lines = min(lines, j.Memory.Free()/16/bytesPerLine)

	c := &committer{job: j, durable: how.Durable, fail: fail, memory: max(j.Memory.Free()/6, leastForCommit)}
	const forStreams = 2 * (spill.StreamBytes + labels.LongestLine)
	streams, err := j.Memory.Share(2*spill.StreamBytes, forStreams)
	if err != nil {
		return nil, nil, err
	}
	c.streams = j.Within(streams, 1)
	arrays := &budget.Slices{Ledger: j.Memory, Err: j.Memory.Reserve(c.memory)}
	c.edges = budget.Take[graph.Edge](arrays, int(lines))
	c.sorted = budget.Take[graph.Edge](arrays, max(int(lines), graph.MaxBatch))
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

	// The table goes on growing, so the commit takes now what it needs of it.
	saved := &c.job.Manifest.Labels
	before, _ := saved.Vertices()
	saveErr := f.table.Save(c.streams, saved)
	after, _ := saved.Vertices()
	order := f.table.OrderLater()

	c.running = parallel.Start(func() error {
		err := saveErr
		if err == nil && (len(taken.edges) > 0 || after > before) {
			// An interruption is just when a commit must finish.
			err = fault.Catch(func() error { return c.write(context.WithoutCancel(f.ctx), taken, order, after > before) })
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

// write adds a batch to the store, and commits it.
func (c *committer) write(ctx context.Context, b batch, order func([]graph.Edge) graph.Order, hasNewLabels bool) error {
	// A workspace remembers all its phases, so each commit has a new one. It leaves a thread to the lines.
	ws := extsort.NewWorkspace(c.memory, int(max(min(int64(c.job.Threads-1), c.memory/(16*budget.MiB)), 1)), c.job.Store)
	defer ws.Close()
	e := &editor{ws, c.job.Manifest, &encode.Numbering{Order: order(c.sorted)}}
	e.Count, e.Span = e.Labels.Vertices()

	if hasNewLabels {
		each := func(visit labels.Visitor) error { return e.Labels.Each(ctx, ws, visit) }
		census, err := dictionary.TakeCensus(int64(e.Count), e.Declared, false, each)
		if err != nil {
			return err
		}
		e.Vertices = census.Count
	}
	added, err := e.writeSorted(b.edges, c.sorted[:len(b.edges)])
	if err != nil {
		return err
	}
	e.Edges = append(e.Edges, added...)
	if b.changesForest {
		if err := e.solve(ctx, slices.Concat(e.Forest, added)); err != nil {
			return err
		}
	}
	if err := e.tidy(ctx); err != nil {
		return err
	}
	return e.Commit(e.Store)
}

// writeSorted makes a run of some edges, if there are any. It sorts them into room.
func (e *editor) writeSorted(edges, room []graph.Edge) ([]storage.Run, error) {
	e.Order.ToRanks(edges)
	extsort.Sort(room, edges, e.Threads)
	e.Order.ToVertices(room)
	spool := extsort.NewSpool(e.Store)
	if err := spool.Write(room); err != nil {
		return nil, err
	}
	return spool.Finish()
}
