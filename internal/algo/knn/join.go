package knn

import (
	"cmp"
	"context"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/seeded"
	"github.com/mstx/mstx/internal/spill"
)

// treeOfSample visits the edges of a tree that spans the first point of each tree, and some drawn at random.
// That is the exact tree if they are few, and is otherwise found as this one is.
func (b *builder) treeOfSample(ctx context.Context, firsts *spill.Table[uint32], visit func(graph.Edge) error) error {
	const exactBytes, mostDrawn = 7 * budget.MiB, 4096
	mostExact := min(max(exactBytes/b.rowBytes, 64), 4*mostDrawn)
	drawn := min(mostExact/8*7, mostDrawn)
	if drawn+firsts.Len() >= mostExact {
		drawn = min(drawn, b.set.Len()/4) // each tree has two points or more, so the sample is smaller than the set
	}
	members, err := b.sample(firsts, drawn)
	defer members.Free()
	if err != nil {
		return err
	}
	memory := b.Memory.Scope()
	defer memory.Close()
	isExact := members.Len() <= mostExact
	limit := memory.Free() / 4
	store := b.Store
	if isExact {
		limit = exactBytes + 64*int64(b.rowBytes)
		store = nil
	}
	if memory.Free() < 2*exactBytes {
		if err := b.set.Rows.MoveToDisk(); err != nil {
			return err
		}
	}
	sample, err := b.set.Subset(memory, limit, store, members)
	defer sample.Rows.Free()
	if err != nil {
		return err
	}
	var tree points.Tree
	if ignore := func(float64) {}; isExact {
		tree, err = sample.Solve(ctx, points.Options{Memory: memory, Threads: b.Threads, Progress: ignore})
	} else {
		tree, err = Solve(ctx, b.Within(memory, b.Threads), sample, Options{Neighbours: max(b.listed, 8), Progress: ignore})
	}
	if err != nil {
		return err
	}
	defer tree.Edges.Free()
	return tree.Edges.Each(func(edges []graph.Edge) (err error) {
		for i := 0; i < len(edges) && err == nil; i++ {
			var ends [2]uint32
			err = members.Gather([]uint32{edges[i].U, edges[i].V}, ends[:])
			err = cmp.Or(err, visit(graph.Edge{W: edges[i].W, U: ends[0], V: ends[1]}))
		}
		return err
	})
}

// sample lists point 0, the first points of the other trees, and about so many others, in order.
func (b *builder) sample(firsts *spill.Table[uint32], drawn int) (*spill.Table[uint32], error) {
	members := newTable[uint32](b)
	var point uint32
	drawUpTo := func(end uint32) (err error) {
		for ; point < end && err == nil; point++ {
			if point == 0 || seeded.Below(b.set.Len(), 0, uint64(point)) < drawn {
				err = members.Append(point)
			}
		}
		return err
	}
	err := firsts.Each(func(some []uint32) (err error) {
		for i := 0; i < len(some) && err == nil; i++ {
			err = cmp.Or(drawUpTo(some[i]), members.Append(some[i]))
			point++
		}
		return err
	})
	return members, cmp.Or(err, drawUpTo(uint32(b.set.Len())), members.Flush())
}
