package extsort

import (
	"slices"
	"sync/atomic"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/invariants"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/storage"
)

const (
	edgeBytes = 16

	// BytesPerEdge is the memory that a Sorter takes for each edge it holds.
	BytesPerEdge = 2 * edgeBytes
)

// Sorter gathers edges in a buffer, spills it as sorted runs, and gives all the
// edges back in order. If it never spills, it never touches the disk.
//
// Give it edges with [Sorter.FormRuns], or with [Sorter.Resize] and then
// [Sorter.Push]. Get them back with [Sorter.Finish].
type Sorter struct {
	// Runs are those spilled so far. They hold vertex numbers, in order of rank.
	Runs []storage.Run

	ws     *Workspace
	buffer *budget.Array[graph.Edge]
	spare  *budget.Array[graph.Edge] // as large as buffer, which is sorted into it
	held   int                       // edges in buffer
	taken  int                       // edges in spare that PutBack may return
}

// NewSorter returns a Sorter with no buffer yet.
func NewSorter(ws *Workspace) *Sorter {
	return &Sorter{ws: ws, buffer: budget.NewArray[graph.Edge](ws.Memory), spare: budget.NewArray[graph.Edge](ws.Memory)}
}

// Close frees the buffer.
func (s *Sorter) Close() {
	s.buffer.Free()
	s.spare.Free()
}

// Held is the edges in the buffer, in no order.
//
// Deprecated: Only mstx itself needs this. Get the edges from [Sorter.Finish].
func (s *Sorter) Held() []graph.Edge { return s.buffer.Items[:s.held] }

// Spare is memory that the caller may overwrite until the next sort.
//
// Deprecated: Only mstx itself needs this. Rank a source's vertices with [OrderOf].
func (s *Sorter) Spare() []graph.Edge { return s.spare.Items }

// slack is the room needed for the batches in hand when the buffer fills.
func (s *Sorter) slack() int { return s.ws.Threads * graph.MaxBatch }

// Reclaimable is the memory that would be free without the buffer.
//
// Deprecated: Only mstx itself needs this. Size the buffer with [Sorter.Capacity].
func (s *Sorter) Reclaimable() int64 { return s.ws.Memory.Free() + s.buffer.Bytes() + s.spare.Bytes() }

// Capacity is the most edges that [Sorter.Resize] could make room for and leave
// keep bytes of the workspace free. It is below 1 if there is no room.
func (s *Sorter) Capacity(keep int64) int {
	const rounding = 128 * budget.KiB
	return int((s.Reclaimable()-keep-rounding)/BytesPerEdge) - s.slack()
}

// Resize makes room for n edges, or for those held if they are more.
func (s *Sorter) Resize(n int) error {
	n = max(n+s.slack(), s.held)
	if err := s.spare.Resize(n); err != nil {
		return err
	}
	return s.buffer.Resize(n)
}

// Push adds one edge, spilling if the buffer is full. It is for edges that need
// no ranking, and must follow a call to Resize.
func (s *Sorter) Push(e graph.Edge) error {
	if s.held == len(s.buffer.Items) {
		if s.held == 0 {
			return budget.ErrFull
		}
		if err := s.Spill(graph.Order{}); err != nil {
			return err
		}
	}
	s.buffer.Items[s.held] = e
	s.held++
	return nil
}

// Take empties the buffer and returns its edges as ranks, in order. They stay
// valid while the buffer is filled again.
//
// Deprecated: Only mstx itself needs this. Get the edges from [Sorter.Finish].
func (s *Sorter) Take(order graph.Order) []graph.Edge {
	edges := s.Held()
	sorted := s.spare.Items[:s.held]
	parallel.Slices(s.ws.Threads, edges, order.ToRanks)
	Sort(sorted, edges, s.ws.Threads)
	if invariants.Enabled {
		invariants.Check(slices.IsSortedFunc(sorted, graph.Compare), "the radix sort puts edges in order")
	}
	s.taken = s.held
	s.held = 0
	return sorted
}

// PutBack returns to the buffer the first n edges of what was taken, and filters
// those that have come since. There must be room for both.
//
// Deprecated: Only mstx itself needs this. It is a step of the sieve, which kruskal.Sieve runs whole.
func (s *Sorter) PutBack(order graph.Order, n int, filter filter) {
	invariants.Check(n <= s.taken, "no more edges are put back than were taken")
	invariants.Check(n+s.held <= len(s.spare.Items), "the edges put back fit beside those read meanwhile")
	parallel.Slices(s.ws.Threads, s.spare.Items[:n], order.ToVertices)
	var held atomic.Int64
	held.Store(int64(n))
	parallel.Slices(s.ws.Threads, s.Held(), func(share []graph.Edge) {
		for batch := range slices.Chunk(share, storage.BlockEdges) {
			appendShared(s.spare.Items, &held, filter(batch))
		}
	})
	s.buffer, s.spare = s.spare, s.buffer
	s.held = int(held.Load())
}

// Spill empties the buffer into a new run.
func (s *Sorter) Spill(order graph.Order) error {
	if s.held == 0 {
		return nil
	}
	return s.addRun(s.takeAsVertices(order))
}

// takeAsVertices is Take, with the edges as a run holds them.
func (s *Sorter) takeAsVertices(order graph.Order) []graph.Edge {
	sorted := s.Take(order)
	parallel.Slices(s.ws.Threads, sorted, order.ToVertices)
	return sorted
}

func (s *Sorter) addRun(sorted []graph.Edge) error {
	run, err := WriteRun(s.ws.Store, func(sink graph.Sink) error { return sink(sorted) })
	if err == nil {
		s.Runs = append(s.Runs, run)
	}
	return err
}
