package knn

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
)

// lastResort is a bit that no distance has. A key with it comes after all that lack it.
const lastResort = 1 << 63

// span finds the forest of the lists, and joins its trees by the tree of a sample that has a point of each.
func (b *builder) span(ctx context.Context, options Options) (tree points.Tree, err error) {
	cores, err := b.coreDistances(options.CoreRank)
	defer cores.Free()
	if err != nil {
		return tree, err
	}
	weighed := func(e graph.Edge) graph.Edge {
		return points.Edge(e.U, e.V, points.Reachability(cores.Items, e.U, e.V, math.Float64frombits(e.W)))
	}
	forest, firsts, err := b.forestOfLists(ctx, weighed)
	defer firsts.Free()
	tree = points.Tree{Method: "knn", Edges: forest, Joining: firsts.Len(), Recall: &b.Recall}
	if err != nil || tree.Joining == 0 {
		return tree, err
	}
	defer forest.Free()
	b.lists.Free()

	links := newTable[graph.Edge](b)
	defer links.Free()
	err = b.treeOfSample(ctx, firsts, func(e graph.Edge) error {
		e = weighed(e)
		e.W |= lastResort
		return links.Append(e)
	})
	if err != nil {
		return tree, err
	}
	if err := cmp.Or(forest.Each(func(edges []graph.Edge) error { return links.Append(edges...) }), links.Flush()); err != nil {
		return tree, err
	}
	tree.Edges = newTable[graph.Edge](b)
	err = b.kruskal(ctx, links.Len(), 1, links.Read, func(e graph.Edge) error {
		e.W &^= lastResort
		return tree.Edges.Append(e)
	})
	return tree, cmp.Or(err, tree.Edges.Flush())
}

func newTable[T any](b *builder) *spill.Table[T] {
	return spill.NewTable[T](b.Memory, b.Memory.Free()/8, b.Store, 1)
}

// coreDistances has no items if the rank is 0.
func (b *builder) coreDistances(rank int) (*budget.Array[float64], error) {
	cores := budget.NewArray[float64](b.Memory)
	if rank == 0 {
		return cores, nil
	}
	if 8*int64(b.set.Len()) > b.Memory.Free()/2 {
		if err := cmp.Or(b.lists.MoveToDisk(), b.set.Rows.MoveToDisk()); err != nil {
			return nil, err
		}
	}
	if err := cores.Resize(b.set.Len()); err != nil {
		return nil, err
	}
	return cores, b.lists.Each(func(lists []graph.Edge) error {
		for list := range slices.Chunk(lists, b.listed) {
			cores.Items[list[0].U] = math.Float64frombits(list[rank-1].W)
		}
		return nil
	})
}

// forestOfLists also returns the first point of each tree but that of point 0. To find those in any
// budget, it gives every point an edge of last resort to point 0, and sees which of them are kept.
func (b *builder) forestOfLists(ctx context.Context, weighed func(graph.Edge) graph.Edge) (*spill.Table[graph.Edge], *spill.Table[uint32], error) {
	forest := newTable[graph.Edge](b)
	firsts := newTable[uint32](b)
	read := func(first int, edges []graph.Edge) error {
		count := len(edges) / (b.listed + 1)
		lists := edges[count:]
		if err := b.lists.Read(first, lists); err != nil {
			return err
		}
		for i, e := range lists {
			lists[i] = weighed(e)
		}
		for i := range count {
			edges[i] = graph.Edge{W: lastResort, V: uint32(max(first+i, 1))}
		}
		return nil
	}
	err := b.kruskal(ctx, b.set.Len(), b.listed+1, read, func(e graph.Edge) error {
		if e.W == lastResort {
			return firsts.Append(e.V)
		}
		return forest.Append(e)
	})
	return forest, firsts, cmp.Or(err, forest.Flush(), firsts.Flush())
}
