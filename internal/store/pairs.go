package store

import (
	"cmp"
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

// removeListed takes out of every batch the edges between some pairs of an addition, which are given
// with its own ranks and with the store's numbers. The forest is left as it is, but its share of them is counted.
// If notFound is set, it receives the pairs that had no edge, with the addition's ranks.
func (e *editor) removeListed(ctx context.Context, l *lookup, pairs, numbered []storage.Run, notFound graph.Sink) error {
	err := e.eachPairSet(numbered, pairs, notFound, func(set *pairSet) error { return e.removeEdges(ctx, set.find) })
	if err != nil || e.change.Removed == 0 {
		return err
	}
	ranked, err := l.translate(ctx, pairs, l.interimRank)
	if err != nil {
		return err
	}
	// The edges are taken out of a copy, so that a pair that is listed again in a later set does not count twice.
	kept := slices.Clone(e.Forest)
	err = e.eachPairSet(ranked, nil, nil, func(set *pairSet) (err error) {
		for i := 0; i < len(kept) && err == nil; i++ {
			kept[i], err = e.copyWithout(ctx, kept[i], set.find)
		}
		return err
	})
	e.change.ForestRemoved = extsort.Items(e.Forest) - extsort.Items(kept)
	return err
}

// eachPairSet calls use with each part of a list of pairs that fits in memory. If notFound is set, it
// receives for each pair that use did not find the edge in the same place of another list.
func (e *editor) eachPairSet(list, other []storage.Run, notFound graph.Sink, use func(*pairSet) error) error {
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
	toReport := spill.NewReader[graph.Edge](e.Store, other)
	for left > 0 {
		n := int(min(left, int64(cap(pairs.ends))))
		left -= int64(n)
		if err := pairs.load(toLoad, n); err != nil {
			return err
		}
		if err := use(pairs); err != nil {
			return err
		}
		if notFound != nil {
			if err := pairs.eachNotFound(toCheck, toReport, n, notFound); err != nil {
				return err
			}
		}
	}
	return nil
}

// removeEdges takes out of every batch the edges that pass a test, which is called concurrently.
func (e *editor) removeEdges(ctx context.Context, isGone func(graph.Edge) bool) error {
	var runs []*storage.Run
	for _, batch := range e.Batches {
		for i := range batch.Edges {
			runs = append(runs, &batch.Edges[i])
		}
	}
	before := extsort.Items(e.Edges())
	e.Progress.Begin("remove", progress.Edges, before)
	err := parallel.Each(e.Threads, len(runs), func(_, i int) error {
		old := *runs[i]
		defer e.Progress.Add(old.Items)
		kept, err := e.copyWithout(ctx, old, isGone)
		if err != nil || kept == old {
			return err
		}
		*runs[i] = kept
		return e.Store.Remove(old)
	})
	removed := before - extsort.Items(e.Edges())
	e.change.Removed += removed
	for i := 0; i < len(e.Batches) && removed > 0; i++ {
		batch := &e.Batches[i]
		batch.Edges = slices.DeleteFunc(batch.Edges, func(run storage.Run) bool { return run.Items == 0 })
		batch.Imports = nil // importing the same edges again would no longer be a repeat
	}
	return err
}

// errListed ends the search of a run for an edge that is to go.
var errListed = errors.New("the run has a listed edge")

// copyWithout returns a run less the edges that pass a test. It writes a new run only if there are any.
func (e *editor) copyWithout(ctx context.Context, run storage.Run, isGone func(graph.Edge) bool) (storage.Run, error) {
	runs := []storage.Run{run}
	err := extsort.ReadRuns(ctx, e.Workspace, runs, func(batch []graph.Edge) error {
		if slices.ContainsFunc(batch, isGone) {
			return errListed
		}
		return nil
	})
	if !errors.Is(err, errListed) {
		return run, err
	}
	return extsort.WriteRun(e.Store, func(write graph.Sink) error {
		return extsort.ReadRuns(ctx, e.Workspace, runs, func(batch []graph.Edge) error {
			return write(slices.DeleteFunc(batch, isGone))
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

// eachNotFound reads again the n edges that were loaded, and as many of another list.
// It gives sink the other edge wherever the pair was never found.
func (s *pairSet) eachNotFound(list, other *spill.Reader[graph.Edge], n int, sink graph.Sink) error {
	var batch []graph.Edge
	for range n {
		e, err := list.Must()
		reported, otherErr := other.Must()
		if err := cmp.Or(err, otherErr); err != nil {
			return err
		}
		if at, _ := slices.BinarySearch(s.ends, e.Ends()); s.found[at/32]&(1<<(at%32)) == 0 {
			batch = append(batch, reported)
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
