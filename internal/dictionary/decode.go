package dictionary

import (
	"context"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// Decode implements [Labels].
func (s *Segments) Decode(ctx context.Context, parent *extsort.Workspace, forest []storage.Run, sink labels.Sink) (err error) {
	memory, err := parent.Memory.Share(0, parent.Memory.Free())
	if err != nil {
		return err
	}
	defer memory.Close()
	defer labels.Finish(sink, &err)
	ws := parent.Within(memory, parent.Threads)

	all := segmentRange{Segments: *s}
	if all.fits(ws) {
		names, err := all.load(ctx, ws)
		if err != nil {
			return err
		}
		return decodeWith(ctx, ws, forest, names, sink)
	}

	// The forest is read while the labels have nearly all the memory, so it has some of its own.
	const blockBytes = storage.BlockEdges * 16
	own, err := memory.Share(blockBytes, blockBytes)
	if err != nil {
		return err
	}
	defer own.Close()
	pairs := &pairer{sink: sink, keys: spill.NewReader[graph.Edge](ws.Store, forest), progress: ws.Progress, threads: ws.Threads}
	if err := all.answer(ctx, ws, endsOf(ctx, ws.Within(own, 1), forest), pairs.add); err != nil {
		return err
	}
	return pairs.flush()
}

// requestList visits some ranks whose labels are wanted, those of at most [labels.DecodeGroup] edges
// at a time. It can be called again.
type requestList func(visit func(ranks []uint32) error) error

// requestGroup is the most ranks that are visited at once.
const requestGroup = 2 * labels.DecodeGroup

// endsOf requests both ends of every edge of some runs.
func endsOf(ctx context.Context, ws *extsort.Workspace, runs []storage.Run) requestList {
	return func(visit func(ranks []uint32) error) error {
		ranks := make([]uint32, 0, requestGroup)
		return extsort.ReadRuns(ctx, ws, runs, func(batch []graph.Edge) error {
			for group := range slices.Chunk(batch, requestGroup/2) {
				ranks = ranks[:0]
				for _, e := range group {
					ranks = append(ranks, e.U, e.V)
				}
				if err := visit(ranks); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

// pairer pairs labels that arrive in order with the weights of their edges. It
// fills one list while the sink works on the other.
type pairer struct {
	sink     labels.Sink
	keys     *spill.Reader[graph.Edge]
	progress *progress.Tracker
	threads  int

	lists [2]labels.List
	turn  int
	edges []graph.Edge
}

// These bound what is given to the sink for each thread at once.
const pairedEdges, pairedBytes = 2048, 96 << 10

func (p *pairer) add(label []byte) error {
	list := &p.lists[p.turn]
	position := list.Add(label)
	if position%2 == 0 {
		return nil
	}
	e, err := p.keys.Next()
	if err != nil {
		return err
	}
	p.edges = append(p.edges, graph.Edge{W: e.W, U: position - 1, V: position})
	if len(p.edges) < p.threads*pairedEdges && list.Bytes() < p.threads*pairedBytes {
		return nil
	}
	return p.flush()
}

func (p *pairer) flush() error {
	p.progress.Add(int64(len(p.edges)))
	if err := p.sink.Wait(); err != nil {
		return err
	}
	for share := range slices.Chunk(p.edges, len(p.edges)/p.threads+1) {
		if err := p.sink.Write(share, &p.lists[p.turn]); err != nil {
			return err
		}
	}
	p.turn = 1 - p.turn
	p.edges = p.edges[:0]
	p.lists[p.turn].Reset()
	return nil
}
