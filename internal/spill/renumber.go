package spill

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/storage"
)

// Fill sets table[i] to the new number of vertex base+i. It may leave out vertices that no edge has.
type Fill func(base uint32, table []uint32) error

// Renumber copies each run with new numbers for its vertices, which are below span. Edges keep
// their order, and have the smaller end first. If a table of all the vertices does not fit in memory,
// it makes a pass over the runs for each part of it that does.
func Renumber(ctx context.Context, ws *extsort.Workspace, runs []storage.Run, span int, fill Fill) ([]storage.Run, error) {
	if len(runs) == 0 {
		return nil, nil
	}
	const forStreams = 8 * storage.BlockBytes
	room := max(ws.Memory.Free()-forStreams, storage.BlockBytes)
	table, err := budget.Make[uint32](ws.Memory, int(min(int64(span), room/4)))
	if err != nil {
		return nil, err
	}
	defer table.Free()

	copies := runs
	for base := 0; base < span; base += len(table.Items) {
		w := window{ws: ws, base: uint32(base), table: table.Items, isLast: base+len(table.Items) >= span}
		if err := fill(w.base, w.table); err != nil {
			return nil, err
		}
		next := make([]storage.Run, len(runs))
		for i, original := range runs {
			next[i], err = w.apply(ctx, original, copies[i])
			if err != nil {
				return nil, err
			}
		}
		if base > 0 {
			if err := ws.Store.Remove(copies...); err != nil {
				return nil, err
			}
		}
		copies = next
	}
	return copies, nil
}

// window is the new numbers of some consecutive vertices.
type window struct {
	ws     *extsort.Workspace
	base   uint32
	table  []uint32
	isLast bool
}

// apply copies a run that earlier windows have partly renumbered, and renumbers this window's vertices.
// A new number looks just like an old one, so it reads the original run too, to tell which ends those are.
func (w window) apply(ctx context.Context, original, partial storage.Run) (storage.Run, error) {
	earlier := NewReader[graph.Edge](w.ws.Store, []storage.Run{partial})
	return extsort.WriteRun(w.ws.Store, func(write graph.Sink) error {
		return extsort.ReadRuns(ctx, w.ws, []storage.Run{original}, func(batch []graph.Edge) (err error) {
			for i, old := range batch {
				e := old
				if w.base > 0 {
					e, err = earlier.Next()
					if err != nil {
						return err
					}
				}
				batch[i] = w.renumber(old, e)
			}
			return write(batch)
		})
	})
}

func (w window) renumber(old, e graph.Edge) graph.Edge {
	if at := old.U - w.base; old.U >= w.base && int(at) < len(w.table) {
		e.U = w.table[at]
	}
	if at := old.V - w.base; old.V >= w.base && int(at) < len(w.table) {
		e.V = w.table[at]
	}
	if w.isLast && e.U > e.V {
		e.U, e.V = e.V, e.U
	}
	return e
}

// Translate prepares runs to be read with new numbers. If a table of those leaves keep bytes free, it returns the runs
// themselves and the order that translates them, which lasts as long as the workspace's memory. Otherwise it returns copies.
func Translate(
	ctx context.Context, ws *extsort.Workspace, runs []storage.Run, span int, fill Fill, keep int64,
) ([]storage.Run, graph.Order, error) {
	if 4*int64(span)+keep > ws.Memory.Free() {
		copies, err := Renumber(ctx, ws, runs, span, fill)
		return copies, graph.Order{}, err
	}
	table := budget.NewArray[uint32](ws.Memory)
	if err := table.ResizeTable(span); err != nil {
		return nil, graph.Order{}, err
	}
	return runs, graph.Order{Rank: table.Items}, fill(0, table.Items)
}
