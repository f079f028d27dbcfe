package store

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/platform/seeded"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// removePairs takes out of the graph every edge with the same ends as one in list, and counts them in
// change. It makes a pass over the edges for each part of the list that fits in memory.
// If notFound is set, it receives the listed pairs that had no edge, in the list's order.
func (e *editor) removePairs(ctx context.Context, list []storage.Run, change *Change, notFound graph.Sink) error {
	memory, err := e.Memory.Share(0, e.Memory.Free())
	if err != nil {
		return err
	}
	defer memory.Close()
	left := extsort.Items(list)
	pairs, err := newPairSet(memory, int(min(left, memory.Free()*3/4/bytesPerPair)))
	if err != nil {
		return err
	}

	toLoad := spill.NewReader[graph.Edge](e.Store, list)
	toCheck := spill.NewReader[graph.Edge](e.Store, list)
	for left > 0 {
		n := int(min(left, int64(cap(pairs.ends))))
		left -= int64(n)
		if err := pairs.load(toLoad, n); err != nil {
			return err
		}
		if err := e.removeSet(ctx, pairs, change); err != nil {
			return err
		}
		if notFound != nil {
			if err := pairs.eachNotFound(toCheck, n, notFound); err != nil {
				return err
			}
		}
	}
	if change.Removed > 0 {
		e.Imports = nil // importing the same edges again would no longer be a repeat
	}
	return nil
}

// removeSet takes the edges between some pairs out of the graph's runs.
func (e *editor) removeSet(ctx context.Context, pairs *pairSet, change *Change) error {
	before := extsort.Items(e.Edges)
	e.Progress.Begin("remove", progress.Edges, before)
	err := parallel.Each(min(e.Threads, len(e.Edges)), len(e.Edges), func(_, i int) (err error) {
		e.Edges[i], err = e.without(ctx, e.Edges[i], pairs)
		return err
	})
	if err != nil {
		return err
	}
	e.Edges = slices.DeleteFunc(e.Edges, func(run storage.Run) bool { return run.Items == 0 })
	change.Removed += before - extsort.Items(e.Edges)

	// A pair that is listed again in a later part must not count twice.
	kept := slices.Clone(e.Forest)
	for i, run := range kept {
		kept[i], err = e.copyWithout(ctx, run, pairs)
		if err != nil {
			return err
		}
	}
	change.ForestRemoved += extsort.Items(e.Forest) - extsort.Items(kept)
	e.Forest = kept
	return nil
}

// without replaces a run with one that lacks the edges between the pairs, if it has any.
func (e *editor) without(ctx context.Context, run storage.Run, pairs *pairSet) (storage.Run, error) {
	defer e.Progress.Add(run.Items)
	kept, err := e.copyWithout(ctx, run, pairs)
	if err != nil || kept == run {
		return run, err
	}
	return kept, e.Store.Remove(run)
}

// errListed ends the search of a run for an edge between the pairs.
var errListed = errors.New("the run has a listed edge")

// copyWithout returns a run less the edges between the pairs. It writes a new run only if there are any.
func (e *editor) copyWithout(ctx context.Context, run storage.Run, pairs *pairSet) (storage.Run, error) {
	runs := []storage.Run{run}
	err := extsort.ReadRuns(ctx, e.Workspace, runs, func(batch []graph.Edge) error {
		if slices.ContainsFunc(batch, pairs.find) {
			return errListed
		}
		return nil
	})
	if !errors.Is(err, errListed) {
		return run, err
	}
	return extsort.WriteRun(e.Store, func(write graph.Sink) error {
		return extsort.ReadRuns(ctx, e.Workspace, runs, func(batch []graph.Edge) error {
			return write(slices.DeleteFunc(batch, pairs.find))
		})
	})
}

// pairSet is a set of pairs of vertices. Most edges are not in it, so a bit for each
// hash rules them out before the sorted list is searched.
type pairSet struct {
	ends     []uint64
	hashBits []uint64
	found    []uint32 // a bit for each of ends
}

const bytesPerPair = 8 + 2 + 1

func newPairSet(memory *budget.Ledger, most int) (*pairSet, error) {
	most = max(most, 1)
	arrays := &budget.Slices{Ledger: memory}
	s := &pairSet{
		ends:     budget.Take[uint64](arrays, most),
		hashBits: budget.Take[uint64](arrays, most/4+1),
		found:    budget.Take[uint32](arrays, most/32+1),
	}
	if arrays.Err != nil {
		return nil, arrays.Err
	}
	s.ends = s.ends[:0:most]
	return s, nil
}

// load replaces the pairs with the ends of the next n edges of a list.
func (s *pairSet) load(list *spill.Reader[graph.Edge], n int) error {
	s.ends = s.ends[:0]
	clear(s.hashBits)
	clear(s.found)
	for range n {
		e, err := list.Next()
		if err != nil {
			return err
		}
		s.ends = append(s.ends, e.Ends())
		word, bit := s.bit(e.Ends())
		*word |= bit
	}
	slices.Sort(s.ends)
	return nil
}

// bit locates a pair's bit in hashBits.
func (s *pairSet) bit(ends uint64) (word *uint64, bit uint64) {
	hash := seeded.Mix(ends)
	return &s.hashBits[hash>>32*uint64(len(s.hashBits))>>32], 1 << (hash % 64)
}

// find reports whether an edge lies between one of the pairs, and notes that pair as found.
// It may be called concurrently.
func (s *pairSet) find(e graph.Edge) bool {
	if word, bit := s.bit(e.Ends()); *word&bit == 0 {
		return false
	}
	at, listed := slices.BinarySearch(s.ends, e.Ends())
	if listed {
		atomic.OrUint32(&s.found[at/32], 1<<(at%32))
	}
	return listed
}

// eachNotFound reads again the n edges that were loaded, and gives sink those whose pairs were never found.
func (s *pairSet) eachNotFound(list *spill.Reader[graph.Edge], n int, sink graph.Sink) error {
	var batch []graph.Edge
	for range n {
		e, err := list.Next()
		if err != nil {
			return err
		}
		if at, _ := slices.BinarySearch(s.ends, e.Ends()); s.found[at/32]&(1<<(at%32)) == 0 {
			batch = append(batch, e)
		}
		if len(batch) == storage.BlockEdges {
			if err := sink(batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	return sink(batch)
}
