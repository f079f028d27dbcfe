package kruskal

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/spill/blocks"
	"github.com/mstx/mstx/storage"
)

// A relay run carries sorted edges together with the vertices that now stand
// for their ends. Its blocks alternate: edges, then the XOR of their own and
// their current ends, which takes no room where nothing was contracted.
const (
	relayBytes   = 2 * storage.BlockEdges * 16 // one pair of blocks in memory
	relayBatches = 3                           // pairs in flight between the merge and the scan
)

// relayStream delivers edges in order, with their current ends beside them.
type relayStream func(ctx context.Context, sink func(edges, ends []graph.Edge) error) error

// ownEnds is the stream of edges that nothing has contracted yet.
func ownEnds(sorted extsort.Stream) relayStream {
	return func(ctx context.Context, sink func(edges, ends []graph.Edge) error) error {
		return sorted(ctx, func(edges []graph.Edge) error { return sink(edges, edges) })
	}
}

// blockPair is a block of edges, and a block of the same edges between their current ends, without weights.
type blockPair struct {
	edges []graph.Edge
	ends  []graph.Edge
}

// pairAt is the i'th pair of blocks in memory, both empty.
func pairAt(memory []graph.Edge, i int) blockPair {
	memory = memory[2*i*storage.BlockEdges:]
	return blockPair{memory[:0:storage.BlockEdges], memory[storage.BlockEdges:][:0:storage.BlockEdges]}
}

// relay writes a relay run of the edges that a pass leaves to a lower window.
type relay struct {
	blockPair
	memory *budget.Array[graph.Edge]
	spool  *extsort.Spool
}

func newRelay(ws *extsort.Workspace) (*relay, error) {
	memory, err := budget.Make[graph.Edge](ws.Memory, 2*storage.BlockEdges)
	if err != nil {
		return nil, err
	}
	return &relay{blockPair: pairAt(memory.Items, 0), memory: memory, spool: extsort.NewSpool(ws.Store)}, nil
}

func (r *relay) free() { r.memory.Free() }

// add appends an edge whose current ends are u and v. It reports whether the
// relay must now be flushed.
func (r *relay) add(e graph.Edge, u, v uint32) (full bool) {
	r.edges = append(r.edges, e)
	r.ends = append(r.ends, graph.Edge{U: u ^ e.U, V: v ^ e.V})
	return len(r.edges) == storage.BlockEdges
}

func (r *relay) flush() error {
	edges, ends := r.edges, r.ends
	r.edges, r.ends = edges[:0], ends[:0]
	if err := r.spool.Write(edges); err != nil {
		return err
	}
	return r.spool.Write(ends)
}

// finish returns the run, or none if nothing was relayed.
func (r *relay) finish() ([]storage.Run, error) {
	if err := r.flush(); err != nil {
		return nil, err
	}
	return r.spool.Finish()
}

// relayCursor is the unread part of a relay run's current pair of blocks.
type relayCursor struct {
	blockPair
	memory blockPair
	unread blocks.List
}

// load reads the next pair of blocks, or returns io.EOF.
func (c *relayCursor) load() (err error) {
	c.edges, err = c.read(c.memory.edges)
	if err != nil {
		return err
	}
	c.ends, err = c.read(c.memory.ends)
	if errors.Is(err, io.EOF) || err == nil && len(c.ends) != len(c.edges) {
		return errors.New("a relay run has edges without ends")
	}
	return err
}

func (c *relayCursor) read(room []graph.Edge) ([]graph.Edge, error) {
	block, err := c.unread.Next()
	if err != nil {
		return nil, err
	}
	return room[:block.Len()], block.Decode(room)
}

// mergeRelayed merges relay runs on one thread while the sink works on another.
func mergeRelayed(ws *extsort.Workspace, runs []storage.Run) relayStream {
	return func(ctx context.Context, sink func(edges, ends []graph.Edge) error) (err error) {
		memory, err := budget.Make[graph.Edge](ws.Memory, (len(runs)+relayBatches)*2*storage.BlockEdges)
		if err != nil {
			return err
		}
		defer memory.Free()
		cursors := make([]*relayCursor, len(runs))
		for i := range runs {
			cursors[i] = &relayCursor{memory: pairAt(memory.Items, relayBatches+i), unread: blocks.Of(ws.Store, runs[i:i+1])}
			if err := cursors[i].load(); err != nil {
				return err
			}
		}
		slices.SortFunc(cursors, func(a, b *relayCursor) int { return graph.Compare(a.edges[0], b.edges[0]) })

		batches := make([]blockPair, relayBatches)
		for i := range batches {
			batches[i] = pairAt(memory.Items, i)
		}
		deliveries := parallel.NewQueue(batches)
		defer func() {
			deliveries.Finish(&err)
			if errors.Is(err, extsort.ErrEnough) {
				err = nil
			}
		}()
		for len(cursors) > 0 && err == nil {
			var mergeErr error
			err = deliveries.Go(func(batch *blockPair) { cursors, mergeErr = mergeBatch(batch, cursors) },
				func(batch *blockPair, turn func() error) error {
					if err := turn(); err != nil {
						return err
					}
					return sink(batch.edges, batch.ends)
				})
			if err == nil {
				err = mergeErr
			}
			if err == nil {
				err = context.Cause(ctx)
			}
		}
		return err
	}
}

// mergeBatch fills batch from cursors, which are few and kept in order, and
// returns those that have more.
func mergeBatch(batch *blockPair, cursors []*relayCursor) ([]*relayCursor, error) {
	edges := batch.edges[:0]
	ends := batch.ends[:0]
	defer func() { batch.edges, batch.ends = edges, ends }()
	for len(edges) < storage.BlockEdges && len(cursors) > 0 {
		c := cursors[0]
		e := c.edges[0]
		edges = append(edges, e)
		ends = append(ends, graph.Edge{U: c.ends[0].U ^ e.U, V: c.ends[0].V ^ e.V})
		c.edges = c.edges[1:]
		c.ends = c.ends[1:]
		if len(c.edges) == 0 {
			err := c.load()
			if errors.Is(err, io.EOF) {
				cursors = cursors[1:]
				continue
			}
			if err != nil {
				return nil, err
			}
		}
		for i := 1; i < len(cursors) && cursors[i].edges[0].Less(c.edges[0]); i++ {
			cursors[i-1], cursors[i] = cursors[i], c
		}
	}
	return cursors, nil
}
