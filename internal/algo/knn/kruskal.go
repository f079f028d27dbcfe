package knn

import (
	"context"
	"io"
	"sync/atomic"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/kruskal"
)

// kruskal gives keep the forest of some rows of edges, in order.
func (b *builder) kruskal(ctx context.Context, rows, width int, read func(first int, edges []graph.Edge) error, keep func(graph.Edge) error) error {
	memory, _ := b.Memory.Share(0, b.Memory.Free()/4*3) // a share with no floor is never refused
	defer memory.Close()
	const bytesPerThread = 8 * budget.MiB
	ws := b.Within(memory, int(max(min(int64(b.Threads), memory.Free()/bytesPerThread), 1)))
	ws.Progress = &progress.Tracker{} // its phases are not the job's
	source := &rowSource{points: b.set.Len(), rows: rows, width: width, step: max(graph.MaxBatch/width, 1), read: read}
	arrays := &budget.Slices{Ledger: memory}
	source.batches = budget.Take[graph.Edge](arrays, ws.Threads*source.step*width)
	if arrays.Err != nil {
		return arrays.Err
	}
	_, err := kruskal.Auto(ctx, ws, source, func(edges []graph.Edge) (err error) {
		for i := 0; i < len(edges) && err == nil; i++ {
			err = keep(edges[i])
		}
		return err
	})
	return err
}

// rowSource is a [graph.Source] of edges that come in rows of some width.
type rowSource struct {
	points, rows, width int
	step                int // rows in a batch
	read                func(first int, edges []graph.Edge) error
	batches             []graph.Edge
	next                atomic.Int64
}

func (s *rowSource) Next(worker int) ([]graph.Edge, error) {
	first := int(s.next.Add(int64(s.step))) - s.step
	if first >= s.rows {
		return nil, io.EOF
	}
	batch := s.batches[worker*s.step*s.width:][:min(s.step, s.rows-first)*s.width]
	return batch, s.read(first, batch)
}

func (s *rowSource) Vertices() (count, span int)  { return s.points, s.points }
func (*rowSource) Order([]graph.Edge) graph.Order { return graph.Order{} }
