package analysis

import (
	"context"
	"sync"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/spill/blocks"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// EachBlock visits the edges of some runs from one index up to another. It calls visit
// on several threads at once, with batches that are never empty and come in no order.
func EachBlock(ctx context.Context, ws *extsort.Workspace, runs []storage.Run, from, to int64, visit func([]graph.Edge)) error {
	const blockBytes = 16 * storage.BlockEdges
	workers := int(max(min(int64(ws.Threads), ws.Memory.Free()/blockBytes), 1))
	buffers, err := budget.Make[graph.Edge](ws.Memory, workers*storage.BlockEdges)
	if err != nil {
		return err
	}
	defer buffers.Free()

	var mu sync.Mutex
	var passed int64
	unread := blocks.Of(ws.Store, runs)
	// next returns a block and the index of its first edge. Past the last, the block is empty.
	next := func() (block storage.Block, first int64, err error) {
		mu.Lock()
		defer mu.Unlock()
		first = passed
		if first < to {
			block, err = unread.Next()
			passed += int64(block.Len())
		}
		return block, first, err
	}
	return parallel.Repeat(workers, func(worker int) (more bool, err error) {
		block, first, err := next()
		if err != nil || first >= to {
			return false, err
		}
		start := max(from-first, 0)
		end := min(to-first, int64(block.Len()))
		if start < end {
			edges := buffers.Items[worker*storage.BlockEdges:][:storage.BlockEdges]
			if err := block.Decode(edges); err != nil {
				return false, err
			}
			visit(edges[start:end])
		}
		return true, context.Cause(ctx)
	})
}

// HasRanges reports whether any thread can cheaply list a range of the vertices, as [WriteRows] needs.
func (v *Vertices) HasRanges() bool {
	_, isInMemory := v.Dictionary.Labels.(dictionary.InMemory)
	return isInMemory && v.Dictionary.RanksArePositions()
}

// WriteRows gives each vertex a row of a new table, on all threads. For each range of ranks it calls
// prepare, in order and on one thread. Then add gives what follows the label in the range's i-th row.
func WriteRows[T any](
	ctx context.Context, v *Vertices, table write.Table, prepare func(input *T, from, to uint32), add func(row write.Table, input T, i uint32),
) (err error) {
	ranges := write.NewRanges[T](v.Workspace, table, v.Memory.Free()/2)
	defer ranges.Free()
	defer ranges.Finish(&err)
	for next := int64(0); next < v.Dictionary.Count && err == nil; {
		count := min(int64(ranges.Room()), v.Dictionary.Count-next)
		from := uint32(next)
		next += count
		to := uint32(next)
		err = ranges.Go(int(count), func(input *T) { prepare(input, from, to) }, func(rows write.Table, input T) error {
			if err := context.Cause(ctx); err != nil {
				return err
			}
			v.Progress.Add(count)
			return v.Dictionary.Labels.Each(ctx, v.Workspace, from, to, func(rank uint32, label []byte) error {
				rows.Text(label)
				add(rows, input, rank-from)
				return rows.EndRow()
			})
		})
	}
	return err
}
