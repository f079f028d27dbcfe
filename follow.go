package mstx

import (
	"cmp"
	"context"
	"io"
	"runtime"
	"time"

	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/internal/store"
	"github.com/mstx/mstx/internal/weight"
)

// FollowOptions tune [Follow]. Their functions must not call the [Follower].
type FollowOptions struct {
	// CommitEvery is the time between commits; 0 is a second. It stretches to what the last commit took.
	CommitEvery time.Duration
	// CommitLines is the most lines in one commit; 0 is about a million. Less memory makes it fewer.
	CommitLines int

	// Started, if set, is called once the forest is in memory, and other processes can read the store.
	Started func(created bool, store StoreSummary)
	// Durable, if set, is called from another goroutine after each commit, with how many lines have been committed so far.
	Durable func(lines int64)
}

// Follower is a store's forest, held in memory. Each edge or query takes O(log V) amortized time.
// Its methods may be called concurrently, until the function that was given it returns.
type Follower struct {
	forest *store.Follower
	codec  weight.Codec
}

// Follow opens the store in the directory path, which it creates if need be, and calls use with its forest.
// It commits in the background. When use returns, with an error or without, it commits the rest.
// The forest and its labels must fit in options.Memory.
func Follow(ctx context.Context, path string, options Options, how FollowOptions, use func(*Follower) error) (*Change, error) {
	if options.Vertices != "" {
		return nil, fault.New("add a loop for each vertex instead", "follow does not take --vertices")
	}
	options.Progress = nil  // the job has no end to make progress towards
	const usefulThreads = 4 // one for the lines and the rest for commits; more would only take memory
	options.Threads = min(cmp.Or(options.Threads, runtime.GOMAXPROCS(0)), usefulThreads)
	config, err := options.configWithoutInput()
	if err != nil {
		return nil, err
	}
	config.CreateStore = true
	follow := store.Follow{CommitEvery: how.CommitEvery, CommitLines: how.CommitLines, Durable: how.Durable}
	if how.Started != nil {
		follow.Started = func(at store.Change) { how.Started(at.Created, StoreSummary(at.After.Summary())) }
	}
	return changeStore(ctx, path, config, func(ctx context.Context, j *job.Job) (store.Change, error) {
		return follow.Run(ctx, j, func(forest *store.Follower) error { return use(&Follower{forest, j.Weights()}) })
	})
}

// Add adds an edge to the graph, and counts as one line. Gained is that edge, with its smaller label
// first, if it enters the forest. Lost is the edge that it displaces, if any.
func (f *Follower) Add(e Edge) (gained, lost *Edge, err error) {
	key, problem := read.SuppliedKey(read.Edge(e), f.codec)
	if problem != nil {
		return nil, nil, problem
	}
	in, out, err := f.forest.Add(store.Edge{U: e.U, V: e.V, Key: key})
	return f.edge(in), f.edge(out), err
}

// Bottleneck returns the heaviest edge on the forest's path between two vertices, or in a maximum
// forest the lightest. It is nil if they are not connected, are the same, or are not both vertices.
func (f *Follower) Bottleneck(u, v string) (*Edge, error) {
	e, err := f.forest.Heaviest(u, v)
	return f.edge(e), err
}

// Commit returns once all that has been added is durable.
func (f *Follower) Commit() error { return f.forest.Commit() }

// Serve does what mstx follow does: it reads edges and queries from in, one a line, and writes changes
// and answers to out. Errors call the input name. It returns at the end of the input, at a bad line,
// or when the context of [Follow] ends, which may leave a Read of in blocked.
func (f *Follower) Serve(name string, in io.Reader, out io.Writer) error {
	return f.forest.Serve(name, in, out)
}

func (f *Follower) edge(e *store.Edge) *Edge {
	if e == nil {
		return nil
	}
	named := &Edge{U: e.U, V: e.V, Weight: f.codec.Float(e.Key)}
	if f.codec.Kind == weight.Int {
		named.IntWeight = f.codec.Int(e.Key)
	}
	return named
}
