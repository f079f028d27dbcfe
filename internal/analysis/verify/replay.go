package verify

import (
	"context"
	"math"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// A step either links two vertices, or asks whether earlier links have joined them.
type step struct {
	// tag has the step's kind, below a position by which the caller knows it. Among the steps of one kind, positions must rise.
	tag  uint64
	u, v uint32
}

func linkStep(e graph.Edge, position int64) step {
	return step{tag: uint64(position)<<1 | 1, u: e.U, v: e.V}
}

func askStep(e graph.Edge, position int64) step {
	return step{tag: uint64(position) << 1, u: e.U, v: e.V}
}

func isLink(s step) bool      { return s.tag&1 == 1 }
func positionOf(s step) int64 { return int64(s.tag >> 1) }

// steps gives some steps to take, in order.
type steps func(take func(step) error) error

// blockBytes is the memory for reading a run.
const blockBytes = storage.BlockEdges * 16

// never is the position of something that did not happen.
const never = math.MaxInt64

// failures holds the positions of the first steps that failed.
type failures struct {
	cycle int64 // a link between vertices that were joined already
	apart int64 // a question about vertices that were not joined yet
}

// replay takes steps among the vertices below span, and leaves keep bytes free for producing them.
//
// It needs four bytes a vertex. If that is too much, each pass settles the steps that depend
// on one window of vertices, and rewrites the others in terms of the vertices above it.
func replay(ctx context.Context, ws *extsort.Workspace, span int, keep int64, produce steps) (failures, error) {
	later, err := spill.NewWriter[step](ws)
	if err != nil {
		return failures{}, err
	}
	defer later.Free()
	w := &window{later: later, failures: failures{cycle: never, apart: never}}
	undecided, err := w.pass(ws.Memory, span, keep, produce)
	for err == nil && len(undecided) > 0 {
		runs := undecided
		ws.Progress.Begin("check", progress.Edges, extsort.Items(runs))
		undecided, err = w.pass(ws.Memory, span, blockBytes, stepsIn(ctx, ws, runs))
		if err == nil {
			err = ws.Store.Remove(runs...)
		}
	}
	return w.failures, err
}

// stepsIn reads the steps that an earlier pass has written.
func stepsIn(ctx context.Context, ws *extsort.Workspace, runs []storage.Run) steps {
	return func(take func(step) error) error {
		return spill.Each(ctx, ws, runs, func(batch []step) error {
			ws.Progress.Add(int64(len(batch)))
			for _, s := range batch {
				if err := take(s); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

// window tracks the sets of the vertices from first up to end. No step has a lower vertex.
//
// A set is led by its highest vertex. So a leader inside the window shows that no link has left
// its set, and a step that touches it can be settled. A step between two leaders above the
// window means the same when it is put in terms of those leaders, and it waits for a later pass.
type window struct {
	first, end uint32
	above      []uint32 // for each vertex, a higher one of its set, or 0 if it leads
	later      *spill.Writer[step]
	failures
}

// pass moves on to the next window, takes the steps, and returns those that are still undecided.
func (w *window) pass(memory *budget.Ledger, span int, keep int64, produce steps) ([]storage.Run, error) {
	const rounding = 64 * budget.KiB // to whole pages
	room := int((memory.Free() - keep - rounding) / 4)
	if room < 1 {
		return nil, budget.ErrFull
	}
	size := min(span-int(w.end), room)
	above, err := budget.Make[uint32](memory, size)
	if err != nil {
		return nil, err
	}
	defer above.Free()
	w.above = above.Items
	w.first = w.end
	w.end += uint32(size)
	if err := produce(w.take); err != nil {
		return nil, err
	}
	return w.later.Finish()
}

func (w *window) take(s step) error {
	u := w.leader(s.u)
	v := w.leader(s.v)
	low := min(u, v)
	high := max(u, v)
	switch {
	case low == high:
		if isLink(s) {
			w.cycle = min(w.cycle, positionOf(s))
		}
	case low >= w.end:
		return w.later.Add(step{tag: s.tag, u: low, v: high})
	case isLink(s):
		w.above[low-w.first] = high
	default:
		w.apart = min(w.apart, positionOf(s))
	}
	return nil
}

// leader returns the highest vertex that is known to be in v's set, and halves the way there.
func (w *window) leader(v uint32) uint32 {
	for v < w.end {
		next := &w.above[v-w.first]
		if *next == 0 {
			break
		}
		if *next < w.end && w.above[*next-w.first] != 0 {
			*next = w.above[*next-w.first]
		}
		v = *next
	}
	return v
}
