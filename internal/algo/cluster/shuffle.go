package cluster

import (
	"context"
	"sync"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/platform/seeded"
	"github.com/mstx/mstx/storage"
)

// ByHash partitions edges evenly, keeping those between two vertices together.
func ByHash(partitions int, seed uint64) func(graph.Edge) int {
	return func(e graph.Edge) int { return seeded.Below(partitions, seed, e.Ends()) }
}

// Shuffle sends a graph's edges to partitions on disk. If they are too many to
// buffer at once, it reads the graph several times.
func Shuffle(
	ctx context.Context, ws *extsort.Workspace, g *extsort.Staged, partitions int, partitionOf func(graph.Edge) int,
) ([][]storage.Run, error) {
	const fewestBuffered = 256
	room := int(ws.Memory.Free() / 2 / EdgeBytes)
	perReading := min(partitions, max(room/fewestBuffered, 1))
	buffered := max(min(room/perReading, storage.BlockEdges), 1)
	memory, err := budget.Make[graph.Edge](ws.Memory, perReading*buffered)
	if err != nil {
		return nil, err
	}
	defer memory.Free()

	ws.Progress.Begin("shuffle", progress.Edges, g.Edges()*int64((partitions+perReading-1)/perReading))
	runs := make([][]storage.Run, partitions)
	for first := 0; first < partitions; first += perReading {
		outboxes := make([]outbox, min(perReading, partitions-first))
		for i := range outboxes {
			outboxes[i] = outbox{extsort.NewSpool(ws.Store), memory.Items[i*buffered : i*buffered : (i+1)*buffered]}
		}
		if err := fillOutboxes(ctx, ws, g, outboxes, first, partitionOf); err != nil {
			return nil, err
		}
		for i := range outboxes {
			runs[first+i], err = outboxes[i].finish()
			if err != nil {
				return nil, err
			}
		}
	}
	return runs, nil
}

// fillOutboxes reads the graph once. The outboxes are for the partitions from first
// on, and the edges of other partitions are skipped.
func fillOutboxes(
	ctx context.Context, ws *extsort.Workspace, g *extsort.Staged, outboxes []outbox, first int, partitionOf func(graph.Edge) int,
) error {
	var mu sync.Mutex
	return g.Each(ctx, ws, func(batch []graph.Edge) error {
		var targets [storage.BlockEdges]uint32
		for i, e := range batch {
			targets[i] = uint32(partitionOf(e) - first) // wraps round for an earlier partition
		}
		mu.Lock()
		defer mu.Unlock()
		for i, e := range batch {
			if int(targets[i]) < len(outboxes) {
				if err := outboxes[targets[i]].add(e); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// outbox buffers the edges on their way to one partition.
type outbox struct {
	spool   *extsort.Spool
	pending []graph.Edge
}

func (o *outbox) add(e graph.Edge) error {
	o.pending = append(o.pending, e)
	if len(o.pending) < cap(o.pending) {
		return nil
	}
	full := o.pending
	o.pending = full[:0]
	return o.spool.Write(full)
}

func (o *outbox) finish() ([]storage.Run, error) {
	if err := o.spool.Write(o.pending); err != nil {
		return nil, err
	}
	return o.spool.Finish()
}

// Sorted reads a partition into the machine's memory, and gives it to visit in
// order. A partition that does not fit is given in several batches, each sorted alone.
func (m *Machine) Sorted(ctx context.Context, partition []storage.Run, visit graph.Sink) error {
	const rounding = 8 * budget.KiB
	capacity := int(min(extsort.Items(partition), (m.Memory.Free()-rounding)/extsort.BytesPerEdge))
	if len(partition) == 0 {
		return nil
	}
	memory, err := budget.Make[graph.Edge](m.Memory, 2*max(capacity, 1))
	if err != nil {
		return err
	}
	defer memory.Free()
	held := memory.Items[: 0 : len(memory.Items)/2]
	flush := func() error {
		sorted := memory.Items[cap(held):][:len(held)]
		extsort.Sort(sorted, held, 1)
		held = held[:0]
		return visit(sorted)
	}
	err = extsort.ReadRuns(ctx, m.Host, partition, func(batch []graph.Edge) error {
		m.Host.Progress.Add(int64(len(batch)))
		for len(batch) > 0 {
			if len(held) == cap(held) {
				m.Spills++
				if err := flush(); err != nil {
					return err
				}
			}
			n := min(len(batch), cap(held)-len(held))
			held = append(held, batch[:n]...)
			batch = batch[n:]
		}
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}
