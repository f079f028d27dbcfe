package extsort

import (
	"sync"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill/blocks"
	"github.com/mstx/mstx/storage"
)

// RunSource is a [graph.Source] of runs whose vertex numbers are ranks.
type RunSource struct {
	// Uncounted keeps its edges out of the progress of the current phase.
	//
	// Deprecated: Only mstx itself needs this. It serves the command's progress display.
	Uncounted bool

	ws          *Workspace
	count, span int
	order       graph.Order
	buffers     *budget.Array[graph.Edge]

	mu     sync.Mutex
	unread blocks.List
	taken  int64
}

// NewRunSource takes a block of memory for each thread, until Close. Count and
// span describe the whole graph.
func NewRunSource(ws *Workspace, runs []storage.Run, count, span int) (*RunSource, error) {
	buffers, err := budget.Make[graph.Edge](ws.Memory, ws.Threads*storage.BlockEdges)
	return &RunSource{ws: ws, count: count, span: span, buffers: buffers, unread: blocks.Of(ws.Store, runs)}, err
}

// Next implements [graph.Source].
func (s *RunSource) Next(worker int) ([]graph.Edge, error) {
	block, err := s.take()
	if err != nil {
		return nil, err
	}
	edges := s.buffers.Items[worker*storage.BlockEdges:][:block.Len()]
	if err := block.Decode(edges); err != nil {
		return nil, err
	}
	s.order.ToRanks(edges)
	return edges, nil
}

func (s *RunSource) take() (storage.Block, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	block, err := s.unread.Next()
	if err == nil {
		s.taken++
		if !s.Uncounted {
			s.ws.Progress.Add(int64(block.Len()))
		}
	}
	return block, err
}

// Blocks is how many blocks have been read or skipped.
//
// Deprecated: Only mstx itself needs this. It serves the command's checkpoints.
func (s *RunSource) Blocks() int64 { return s.taken }

// Skip passes over blocks without decoding them.
//
// Deprecated: Only mstx itself needs this. It serves the command's checkpoints.
func (s *RunSource) Skip(blocks int64) (err error) {
	for ; blocks > 0 && err == nil; blocks-- {
		_, err = s.take()
	}
	return err
}

// Vertices implements [graph.Source].
func (s *RunSource) Vertices() (count, span int) { return s.count, s.span }

// Order implements [graph.Source].
func (*RunSource) Order([]graph.Edge) graph.Order { return graph.Order{} }

// Close returns the memory.
func (s *RunSource) Close() { s.buffers.Free() }
