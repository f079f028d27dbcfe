// Package knn approximates the graph of each point's nearest neighbours, and finds a spanning tree of that.
// The points and the graph may both be on disk, and the result depends on neither the budget nor the threads.
//
// The method is that of overlapping partitions, as in PiPNN. Each point joins the parts of its few nearest
// leaders, and a large part is split again in the same way. All the pairs in a part that is small enough,
// a leaf, are compared at the speed of a matrix product. This is repeated with other leaders until a
// sample shows that nearly all the true neighbours have been found.
package knn

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
)

const (
	// wantedRecall leaves a margin over 0.95 for the error of the sample.
	wantedRecall = 0.96
	mostRounds   = 8
	// spanShare is of the time, which it takes to find the tree of the graph.
	spanShare = 0.1
)

// Options say which graph to find.
type Options struct {
	Neighbours int
	CoreRank   int                 // as in [points.Options]
	Progress   func(share float64) // is told of each part of the work, out of 1, on any thread
	Found      func(Graph) error   // if set, is called once the graph is whole
}

// Graph visits an edge from each point to each of its neighbours, the nearest first.
type Graph func(visit func(graph.Edge) error) error

// builder finds the graph of one set.
type builder struct {
	*extsort.Workspace
	sizes
	set     *points.Set
	workers []*worker

	// lists has a [points.Nearest] for each point, in which U is the point and V a neighbour.
	lists   *spill.Table[graph.Edge]
	stripes [256]sync.Mutex // each guards the lists of a range of points

	state
	progress func(share float64) // of the current round
}

// Solve finds the forest of the neighbours' graph, and joins its trees. The edges last as long as the workspace's memory.
func Solve(ctx context.Context, ws *extsort.Workspace, set *points.Set, options Options) (points.Tree, error) {
	if options.Found == nil {
		options.Found = func(Graph) error { return nil }
	}
	if set.Len() < 2 {
		tree, err := set.Solve(ctx, points.Options{})
		return tree, cmp.Or(err, options.Found(func(func(graph.Edge) error) error { return nil }))
	}
	b := &builder{Workspace: ws, set: set, sizes: sizesOf(&set.Shape, set.Len(), max(options.Neighbours, options.CoreRank))}
	if err := b.build(ctx, options.Progress); err != nil {
		return points.Tree{}, err
	}
	defer b.lists.Free()
	err := options.Found(func(visit func(graph.Edge) error) error { return b.eachNeighbour(ctx, options.Neighbours, visit) })
	switch {
	case err != nil:
		return points.Tree{}, err
	case set.Len() <= options.CoreRank:
		return set.Solve(ctx, points.Options{CoreRank: options.CoreRank}) // which has no edges
	}
	defer options.Progress(spanShare)
	return b.span(ctx, options)
}

// Each is for a caller that wants only the [Graph]. There must be more points than neighbours.
func Each(ctx context.Context, ws *extsort.Workspace, set *points.Set, neighbours int, visit func(graph.Edge) error) error {
	b := &builder{Workspace: ws, set: set, sizes: sizesOf(&set.Shape, set.Len(), neighbours)}
	if err := b.build(ctx, func(float64) {}); err != nil {
		return err
	}
	defer b.lists.Free()
	return b.eachNeighbour(ctx, neighbours, visit)
}

// build fills the lists.
func (b *builder) build(ctx context.Context, progress func(float64)) error {
	memory := b.Memory.Scope()
	defer memory.Close()
	defer func() { b.workers = nil }() // whose coders are on the heap
	recall, err := b.hire(memory)
	if err != nil {
		return err
	}
	b.lists = spill.NewTable[graph.Edge](b.Memory, b.Memory.Free()*2/3, b.Store, b.listed)
	if err := b.resume(ctx); err != nil {
		return err
	}
	left := 1 - spanShare
	if b.IsDone {
		progress(left)
		return nil
	}
	for !b.IsDone {
		share := left / 2
		if b.Recall > 0 && 1-b.Recall < 3*(1-wantedRecall) || b.Round == mostRounds-1 {
			share = left * 0.9 // a round usually finds two thirds of what is missing
		}
		left -= share
		b.progress = func(part float64) { progress(share * part) }
		if err := b.round(ctx); err != nil {
			return err
		}
		b.Recall, err = recall.measure(ctx)
		if err != nil {
			return err
		}
		b.Round++
		b.Parts = 0
		b.IsDone = b.Recall >= wantedRecall || b.Round == mostRounds || b.set.Len() <= b.leaf
	}
	progress(left)
	return b.save()
}

// hire makes as many workers as half of the free memory allows, and moves the points to disk if even one lacks room.
func (b *builder) hire(memory *budget.Ledger) (*recallSample, error) {
	if memory.Free() < b.leastBytes() {
		if err := b.set.Rows.MoveToDisk(); err != nil {
			return nil, err
		}
	}
	arrays := &budget.Slices{Ledger: memory}
	recall := newRecallSample(b, arrays)
	useful := min(b.Threads, (b.set.Len()+b.leaf-1)/b.leaf*topFanout)
	for range max(min(int64(useful), memory.Free()/2/b.workerBytes()), 1) {
		b.workers = append(b.workers, newWorker(b, arrays))
	}
	return recall, errors.Join(arrays.Err, memory.Reserve(int64(len(b.workers))*b.workerHeap()))
}

func (b *builder) eachNeighbour(ctx context.Context, neighbours int, visit func(graph.Edge) error) error {
	return b.lists.Each(func(lists []graph.Edge) error {
		for i, e := range lists {
			if i%b.listed >= neighbours { // those are only for the core distance
				continue
			}
			if err := visit(e); err != nil {
				return err
			}
		}
		return context.Cause(ctx)
	})
}
