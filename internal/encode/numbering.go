package encode

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// Numbering relates the vertex numbers in a store's runs, which never change, to the ranks
// that order their edges. To read such runs as ranks, call Ranked and then apply Order.
type Numbering struct {
	Count, Span int // of the ranks, as [graph.Source] gives them
	Order       graph.Order

	// When the labels are on disk, Order does nothing, and these do its work.
	pairs   []storage.Run // an edge for each vertex, from its number to its rank; none if the two are equal
	numbers int           // a bound on the numbers
}

// Ranked returns runs that Order can turn into ranks. They are copies if the labels are on disk.
func (n *Numbering) Ranked(ctx context.Context, ws *extsort.Workspace, runs []storage.Run) ([]storage.Run, error) {
	return n.renumber(ctx, ws, runs, n.numbers, func(pair graph.Edge) (from, to uint32) { return pair.U, pair.V })
}

// Numbered is the inverse of Ranked.
func (n *Numbering) Numbered(ctx context.Context, ws *extsort.Workspace, runs []storage.Run) ([]storage.Run, error) {
	return n.renumber(ctx, ws, runs, n.Span, func(pair graph.Edge) (from, to uint32) { return pair.V, pair.U })
}

func (n *Numbering) renumber(
	ctx context.Context, ws *extsort.Workspace, runs []storage.Run, span int, direct func(pair graph.Edge) (from, to uint32),
) ([]storage.Run, error) {
	if n.pairs == nil {
		return runs, nil
	}
	return spill.Renumber(ctx, ws, runs, span, func(base uint32, table []uint32) error {
		return extsort.ReadRuns(ctx, ws, n.pairs, func(pairs []graph.Edge) error {
			for _, pair := range pairs {
				if from, to := direct(pair); from >= base && int(from-base) < len(table) {
					table[from-base] = to
				}
			}
			return nil
		})
	})
}
