package store

import (
	"cmp"
	"context"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/kruskal"
	"github.com/mstx/mstx/storage"
)

// forestBytes is the memory for finding a forest, beside any table of ranks.
func (e *editor) forestBytes() int64 {
	return int64(e.labelCount())*unionfind.BytesPerVertex + 2*extsort.MergeBytes
}

// extendForest replaces the forest with that of itself and an addition's edges, once the new labels are in.
func (e *editor) extendForest(ctx context.Context, l *lookup) error {
	added, err := l.translate(ctx, l.edges, l.interimRank)
	if err != nil {
		return err
	}
	if l.oldLabels == 0 && e.changes == nil {
		e.Forest, _, err = e.scan(ctx, added, graph.Order{}, false)
		e.change.Gained = extsort.Items(e.Forest)
		return err
	}
	ws := e.borrow()
	defer ws.Close()
	runs, order, err := spill.Translate(ctx, ws, slices.Concat(added, e.Forest), e.labelCount(), l.newRanks(ctx), e.forestBytes())
	if err != nil {
		return err
	}
	forest, dropped, err := e.scan(ctx, runs, order, true)
	if err != nil {
		return err
	}
	e.Forest = forest
	// The forest lost what was dropped and not added, and gained what was added and not dropped.
	// So the long forests need not be compared.
	differences, err := e.compare(edgeList{dropped, graph.Order{}}, edgeList{runs[:len(added)], order})
	if err != nil {
		return err
	}
	ws.Close()
	return e.writeChanges(ctx, differences)
}

// scan is Kruskal's scan of runs that an order makes sorted. It returns the forest, and if asked the other edges.
func (e *editor) scan(ctx context.Context, runs []storage.Run, order graph.Order, wantsDropped bool) (forest, dropped []storage.Run, err error) {
	if e.forestBytes() > e.Memory.Free() {
		return e.scanInWindows(ctx, runs, order, wantsDropped)
	}
	sets, err := unionfind.New(e.Memory, 0, e.labelCount())
	if err != nil {
		return nil, nil, err
	}
	defer sets.Free()
	if e.Memory.Free() > 2*extsort.MergeBytes*int64(e.Threads) {
		sets.UseHugePages()
	}
	others, err := spill.NewWriter[graph.Edge](e.Workspace)
	if err != nil {
		return nil, nil, err
	}
	defer others.Free()
	e.Progress.Begin("kruskal", progress.Edges, extsort.Items(runs))
	out, err := e.Store.Create()
	if err != nil {
		return nil, nil, err
	}
	out.Uncompressed = true // since its bits are packed already, and every change rewrites it
	all := make([]graph.Edge, 0, storage.BlockEdges)
	runs = slices.Clone(runs)
	err = extsort.Merge(ctx, e.Workspace, &runs, order, func(batch []graph.Edge) error {
		e.Progress.Add(int64(len(batch)))
		forest := batch[:0]
		for piece := range slices.Chunk(batch, cap(all)) {
			all = append(all[:0], piece...)
			kept := sets.Keep(piece)
			if wantsDropped {
				if _, err := others.Write(without(all, kept)); err != nil {
					return err
				}
			}
			forest = append(forest, kept...)
		}
		return out.WriteEdges(forest)
	})
	if err != nil {
		return nil, nil, err
	}
	run, err := out.Finish()
	if run.Items > 0 {
		forest = append(forest, run)
	}
	if err == nil {
		dropped, err = others.Finish()
	}
	return forest, dropped, err
}

// without removes from some edges those of a list that they hold in the same order.
func without(all, some []graph.Edge) []graph.Edge {
	rest := all[:0]
	for _, edge := range all {
		if len(some) > 0 && edge == some[0] {
			some = some[1:]
		} else {
			rest = append(rest, edge)
		}
	}
	return rest
}

// scanInWindows is scan for vertices that do not fit in memory.
func (e *editor) scanInWindows(
	ctx context.Context, runs []storage.Run, order graph.Order, wantsDropped bool,
) (forest, dropped []storage.Run, err error) {
	forest, err = e.solve(ctx, runs, order)
	if err != nil || !wantsDropped {
		return forest, nil, err
	}
	kept := newCursor(e.Store, edgeList{runs: forest})
	spool := extsort.NewSpool(e.Store)
	runs = slices.Clone(runs)
	err = extsort.Merge(ctx, e.Workspace, &runs, order, func(batch []graph.Edge) error {
		return spool.Write(slices.DeleteFunc(batch, kept.passIfAt))
	})
	if err := cmp.Or(err, kept.err); err != nil {
		return nil, nil, err
	}
	dropped, err = spool.Finish()
	return forest, dropped, err
}

// solve finds the forest of any runs whose ends an order turns into ranks.
func (e *editor) solve(ctx context.Context, runs []storage.Run, order graph.Order) ([]storage.Run, error) {
	spool := extsort.NewSpool(e.Store)
	staged := &extsort.Staged{Runs: runs, Count: e.labelCount(), Span: e.labelCount(), Order: order}
	if err := kruskal.Staged(ctx, e.Workspace, staged, spool.Write); err != nil {
		return nil, err
	}
	return spool.Finish()
}

// solveAfresh replaces the forest with that of all the edges. The old one must hold the labels' present ranks.
func (e *editor) solveAfresh(ctx context.Context) error {
	ws := e.borrow()
	defer ws.Close()
	runs, order, err := spill.Translate(ctx, ws, e.Edges(), int(e.NextNumber), e.RanksOfNumbers(ctx, ws), 2*e.forestBytes())
	if err != nil {
		return err
	}
	old := e.Forest
	e.Forest, err = e.solve(ctx, runs, order)
	if err != nil {
		return err
	}
	ws.Close()
	differences, err := e.compare(edgeList{runs: old}, edgeList{runs: e.Forest})
	if err != nil {
		return err
	}
	return e.writeChanges(ctx, differences)
}
