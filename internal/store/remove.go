package store

import (
	"context"
	"slices"
	"sync"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/platform/seeded"
	"github.com/mstx/mstx/storage"
)

// Remove takes every edge between the pairs in a job's input out of its store.
// Their vertices stay. If the forest loses an edge, it is solved again.
func Remove(ctx context.Context, j *job.Job) (change Change, err error) {
	e, err := edit(ctx, j)
	if err != nil {
		return change, err
	}
	pairs, err := e.readPairs(ctx)
	if err != nil {
		return change, err
	}
	defer pairs.memory.Close()
	e.order, change.Manifest = j.Graph.Rank(), e.Manifest
	change.Edges, err = e.removeListed(ctx, pairs)
	if err != nil || change.Edges == 0 {
		return change, err
	}
	e.Imports = nil // importing the same edges again would no longer be a repeat
	change.ForestRemoved, err = e.countListed(ctx, e.Forest, pairs)
	if err != nil {
		return change, err
	}
	if change.ForestRemoved > 0 {
		if err := e.solve(ctx, e.Edges); err != nil {
			return change, err
		}
	}
	return change, e.commit(ctx)
}

// removeListed takes the edges between the pairs out of the graph's runs, and counts them.
func (e *editor) removeListed(ctx context.Context, pairs *pairSet) (removed int64, err error) {
	e.Progress.Begin("remove", progress.Edges, extsort.Items(e.Edges))
	var mu sync.Mutex
	workers := min(e.Threads, len(e.Edges))
	err = parallel.Each(workers, len(e.Edges), func(_, i int) error {
		kept, err := e.without(ctx, e.Edges[i], pairs)
		mu.Lock()
		defer mu.Unlock()
		removed += e.Edges[i].Items - kept.Items
		e.Edges[i] = kept
		return err
	})
	if err == nil && removed > 0 {
		e.Edges = slices.DeleteFunc(e.Edges, func(run storage.Run) bool { return run.Items == 0 })
	}
	return removed, err
}

// pairSet is a set of pairs of vertices. Most edges are not in it, so a bit for each
// hash rules them out before the sorted list is searched.
type pairSet struct {
	memory   *budget.Ledger
	pairs    []uint64
	hashBits []uint64
}

// bit locates a pair's bit in hashBits.
func (s *pairSet) bit(pair uint64) (word *uint64, bit uint64) {
	hash := seeded.Mix(pair)
	return &s.hashBits[hash>>32*uint64(len(s.hashBits))>>32], 1 << (hash % 64)
}

func (s *pairSet) has(e graph.Edge) bool {
	if word, bit := s.bit(e.Ends()); *word&bit == 0 {
		return false
	}
	_, found := slices.BinarySearch(s.pairs, e.Ends())
	return found
}

// readPairs reads the job's input as pairs. If they do not fit it goes on counting, so
// that the error can say how much memory they need.
func (e *editor) readPairs(ctx context.Context) (s *pairSet, err error) {
	s = &pairSet{}
	s.memory, err = e.Memory.Share(0, e.Memory.Free()/2)
	if err != nil {
		return nil, err
	}
	var mu sync.Mutex
	pairs := budget.NewArray[uint64](s.memory)
	count := 0
	fits := true
	err = e.Graph.Scan(ctx, e.Reader, func(batch []graph.Edge) error {
		mu.Lock()
		defer mu.Unlock()
		from := count
		count += len(batch)
		if fits && count > len(pairs.Items) {
			fits = pairs.Resize(count+count/8) == nil
		}
		for i := 0; i < len(batch) && fits; i++ {
			pairs.Items[from+i] = batch[i].Ends()
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	s.hashBits, err = budget.Slice[uint64](s.memory, count/4+1)
	if err != nil || !fits {
		return nil, &budget.Shortfall{What: "the list of pairs", Need: int64(count)*24 + e.Labels.MemoryBytes()}
	}
	s.pairs = pairs.Items[:count]
	slices.Sort(s.pairs)
	for _, pair := range s.pairs {
		word, bit := s.bit(pair)
		*word |= bit
	}
	return s, nil
}

// countListed counts the edges of some runs that lie between the pairs.
func (e *editor) countListed(ctx context.Context, runs []storage.Run, pairs *pairSet) (listed int64, err error) {
	err = extsort.ReadRuns(ctx, e.Workspace, runs, func(batch []graph.Edge) error {
		listed += int64(len(batch) - len(slices.DeleteFunc(batch, pairs.has)))
		return nil
	})
	return listed, err
}

// without returns a run less the edges between the pairs. It writes a new run only if there are any.
func (e *editor) without(ctx context.Context, run storage.Run, pairs *pairSet) (storage.Run, error) {
	defer e.Progress.Add(run.Items)
	if listed, err := e.countListed(ctx, []storage.Run{run}, pairs); err != nil || listed == 0 {
		return run, err
	}
	return extsort.WriteRun(e.Store, func(write graph.Sink) error {
		return extsort.ReadRuns(ctx, e.Workspace, []storage.Run{run}, func(batch []graph.Edge) error {
			return write(slices.DeleteFunc(batch, pairs.has))
		})
	})
}
