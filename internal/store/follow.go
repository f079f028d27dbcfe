package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/linkcut"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/store/manifest"
)

// Follow is a job that keeps its store's forest in memory, and takes edges one at a time.
type Follow struct {
	CommitEvery time.Duration // 0 for a second
	CommitLines int           // 0 for as many as suit the memory and the store

	Started func(Change)      // if set, is called once the forest is loaded
	Durable func(lines int64) // if set, is called after each commit
}

// Follower is the forest of a [Follow]. Its methods may be called concurrently.
//
// Edges wait in a batch until they are committed. A commit is an import of that batch, which goes on in the
// background and finds the stored forest by itself. So the tree in memory only ever answers, and is never saved.
type Follower struct {
	job *job.Job
	ctx context.Context // ends when the job is interrupted, or a commit fails

	mu     sync.Mutex
	table  *labels.Table
	group  *labels.Batch // edges whose labels are numbered together
	forest *linkcut.Forest
	batch  batch
	commit *committer
	change Change
	ended  error // after which nothing more is taken
}

// groupEdges is how many edges have their labels numbered together, so that the cache misses overlap.
const groupEdges = 1024

var errEnded = errors.New("the follower has ended")

// Run does the job. However use ends, all that it has added is committed.
func (how Follow) Run(ctx context.Context, j *job.Job, use func(*Follower) error) (Change, error) {
	if how.CommitEvery < 0 || how.CommitLines < 0 {
		return Change{}, fault.New("correct it", "--commit-every and --commit-lines cannot be negative")
	}
	if err := checkLineOptions(&j.Config.Read); err != nil {
		return Change{}, err
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	j.Encoder.Close() // the job has no input of its own
	e, err := newEditor(ctx, j, nil)
	if err != nil {
		return Change{}, err
	}
	f := &Follower{job: j, ctx: ctx, change: e.change}
	if err := f.load(how, fail); err != nil {
		return f.change, err
	}
	if how.Started != nil {
		how.Started(f.change)
	}

	timerCtx, stopTimer := context.WithCancel(ctx)
	timer := parallel.Start(func() error { return f.commitOnTimer(timerCtx, cmp.Or(how.CommitEvery, time.Second)) })
	err = fault.Catch(func() error { return use(f) })
	stopTimer()
	err = cmp.Or(timer.Wait(), err)

	f.mu.Lock()
	defer f.mu.Unlock()
	f.ended = errEnded
	_ = f.startCommit() // its error is that of the last commit, which Wait returns again
	if failed := f.commit.running.Wait(); failed != nil {
		return f.change, fmt.Errorf("%w: %w", job.ErrNotCommitted, failed)
	}
	f.change.Input.Vertices = j.Manifest.Vertices
	f.change.Input.Warnings = j.Warnings()
	return f.change, err
}

// load reads the labels and the forest, and opens the store to readers.
func (f *Follower) load(how Follow, fail func(error)) (err error) {
	j := f.job
	f.group, err = labels.NewBatch(j.Memory)
	if err != nil {
		return err
	}
	if err := j.Memory.Reserve(budget.HeapCost(linesHeap)); err != nil {
		return err
	}
	f.commit, f.batch.edges, err = newCommitter(j, how, fail)
	if err != nil {
		return err
	}

	// The table and the tree can each take all that the other leaves.
	forLabels := j.Memory.Scope()
	const widestSparse = 1 << 22
	f.table = labels.NewTable(forLabels, j.Threads, 0)
	f.table.ShareMemory(min(j.Memory.Free()/8/linkcut.BytesPerNumber, widestSparse))
	f.forest = linkcut.New(j.Memory, f.table.Before)
	if err := f.loadForest(); err != nil {
		return f.explain(err)
	}
	if j.Manifest.Format() != manifest.Format {
		if err := j.Manifest.Commit(j.Store); err != nil {
			return err
		}
	}
	return j.Store.AdmitReaders()
}

// loadForest gives each of the store's labels a number in the table, and then links the forest's edges.
func (f *Follower) loadForest() error {
	j := f.job
	m := j.Manifest
	// No commit has begun, so its memory is free for this.
	ws := extsort.NewWorkspace(f.commit.memory, 1, j.Store)
	defer ws.Close()
	count, _ := m.Labels.Size()
	numbers, err := spill.NewWriter[uint32](ws)
	if err != nil {
		return err
	}
	number := func() error {
		defer f.group.Reset()
		err := f.table.Resolve(f.group)
		for i := 0; i < len(f.group.Edges) && err == nil; i++ {
			err = numbers.Add(f.group.Edges[i].U)
		}
		return err
	}
	err = m.Labels.Each(f.ctx, ws, 0, uint32(count), func(_ uint32, label []byte) error {
		f.group.AddLoop(label, 0)
		if len(f.group.Edges) < groupEdges && !f.group.Full() {
			return nil
		}
		return number()
	})
	if err := cmp.Or(err, number(), f.forest.Grow(f.table.Vertices())); err != nil {
		return err
	}
	byRank, err := numbers.Finish()
	if err != nil {
		return err
	}
	forest, err := spill.Renumber(f.ctx, ws, m.Forest, count, func(base uint32, table []uint32) error {
		all := spill.NewReader[uint32](j.Store, byRank)
		return cmp.Or(all.CopyTo(nil, int(base)), all.Fill(table[:min(len(table), count-int(base))]))
	})
	if err != nil {
		return err
	}
	if err := f.forest.Load(func(sink graph.Sink) error { return extsort.ReadRuns(f.ctx, ws, forest, sink) }); err != nil {
		return err
	}
	return j.Store.Remove(slices.Concat(forest, byRank)...)
}

// explain turns a lack of memory into advice.
func (f *Follower) explain(err error) error {
	if !errors.Is(err, budget.ErrFull) {
		return err
	}
	saved := &f.job.Manifest.Labels
	memory := f.job.Config.Memory
	advice := budget.FlagValue(2*memory) + " at least" // since more lines may come
	if f.change.Input.Edges == 0 {
		count, bytes := saved.Size()
		need := int64(count*(linkcut.BytesPerVertex+linkcut.BytesPerNumber+labels.Bytes(0)) + bytes)
		advice = budget.FlagValue(max(need*3/2+budget.Smallest, memory+memory/4))
	}
	return fault.New("pass --mem="+advice+", or use mstx import, which works in any budget",
		"follow keeps every vertex in memory, and they do not fit in %s", budget.FormatSize(memory))
}

// Edge is an edge between two labels, the smaller first.
type Edge struct {
	U, V string
	Key  uint64
}

// Add takes an edge, which counts as a line. It returns what the forest gained and lost, if anything.
func (f *Follower) Add(e Edge) (gained, lost *Edge, err error) {
	if len(e.U)+len(e.V) > labels.LongestLine {
		return nil, nil, fault.New("shorten them", "an edge's labels are longer than 1 MiB")
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.ended != nil {
		return nil, nil, f.ended
	}
	f.group.AddLabels([]byte(e.U), []byte(e.V), e.Key)
	err = f.addGroup(func(in, out graph.Edge) {
		gained = f.name(in)
		lost = f.name(out)
	})
	if err != nil {
		return nil, nil, err
	}
	f.batch.lines++
	return gained, lost, f.commitIfFull()
}

// Heaviest returns the heaviest edge on the forest's path between two labels, or nil if there is none.
func (f *Follower) Heaviest(u, v string) (*Edge, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.ended != nil {
		return nil, f.ended
	}
	return f.name(f.heaviest([]byte(u), []byte(v))), nil
}

// Commit returns once all that has been added is durable.
func (f *Follower) Commit() error {
	f.mu.Lock()
	if f.ended != nil {
		defer f.mu.Unlock()
		return f.ended
	}
	err := f.startCommit()
	running := f.commit.running
	f.mu.Unlock()
	return cmp.Or(err, running.Wait())
}

// addGroup adds the edges of the group, all or none, and shows each change of the forest to changed.
func (f *Follower) addGroup(changed func(gained, lost graph.Edge)) error {
	defer f.group.Reset()
	if err := cmp.Or(f.ended, f.commit.failure()); err != nil || len(f.group.Edges) == 0 {
		return err
	}
	if err := cmp.Or(f.table.Resolve(f.group), f.forest.Grow(f.table.Vertices())); err != nil {
		f.ended = f.explain(err)
		return f.ended
	}
	f.change.Input.Edges += int64(len(f.group.Edges))
	f.batch.edges = append(f.batch.edges, f.group.Edges...)
	for edges := range slices.Chunk(slices.DeleteFunc(f.group.Edges, isLoop), linkcut.WarmEdges) {
		f.change.Added += int64(len(edges))
		f.forest.Warm(edges)
		for _, e := range edges {
			if gained, lost := f.forest.Add(e); !isLoop(gained) {
				f.count(lost)
				changed(gained, lost)
			}
		}
	}
	return nil
}

// count notes that the forest has gained an edge, and perhaps lost one.
func (f *Follower) count(lost graph.Edge) {
	f.change.Gained++
	if !isLoop(lost) {
		f.change.Lost++
	}
}

// heaviest returns a loop if the labels have no path, or one of them is not a vertex.
func (f *Follower) heaviest(uLabel, vLabel []byte) graph.Edge {
	u, hasU := f.table.Find(uLabel)
	v, hasV := f.table.Find(vLabel)
	if !hasU || !hasV {
		return graph.Edge{}
	}
	return f.forest.Heaviest(u, v)
}

// name returns nil for a loop, which stands for no edge.
func (f *Follower) name(e graph.Edge) *Edge {
	if isLoop(e) {
		return nil
	}
	return &Edge{U: string(f.table.Label(e.U)), V: string(f.table.Label(e.V)), Key: e.W}
}
