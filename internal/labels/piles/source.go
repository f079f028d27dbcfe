package piles

import (
	"errors"
	"io"
	"sync"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels/records"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/storage"
)

// Source gives the edges of a ranked graph, with ranks for ends. It is a [graph.Source].
type Source struct {
	ranked   *Ranked
	progress *progress.Tracker
	lanes    []*laneReader

	memory *budget.Ledger // the workers'
	edges  []graph.Edge   // a group's for each worker
	ranks  []uint32       // likewise
}

type laneReader struct {
	mu     sync.Mutex
	memory *budget.Ledger
	route  *records.Reader // nil once it has ended
	edges  runList
	piles  []numberReader
	groups int64 // read so far

	edgesRead int64
	stop      *int64 // if set, the lane seems to end after so many edges
}

// Source starts after so many groups of each lane, as [Source.Position] gives them.
// It must be closed.
func (r *Ranked) Source(ws *extsort.Workspace, position []int64) (_ *Source, err error) {
	s := &Source{ranked: r, progress: ws.Progress}
	s.memory, err = ws.Memory.Share(0, ws.Memory.Limit())
	if err != nil {
		return nil, err
	}
	if err := s.open(ws, position); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Source) open(ws *extsort.Workspace, position []int64) error {
	arrays := &budget.Slices{Ledger: s.memory}
	s.edges = budget.Take[graph.Edge](arrays, ws.Threads*groupEdges)
	s.ranks = budget.Take[uint32](arrays, ws.Threads*groupLabels)
	if arrays.Err != nil {
		return arrays.Err
	}
	for _, lane := range s.ranked.Lanes {
		// The route's reader takes its memory late, when the algorithm may have the rest.
		size := int64(len(lane.Piles)*numberBytes + records.StreamBytes)
		memory, err := ws.Memory.Share(size, size)
		if err != nil {
			return err
		}
		own := ws.Within(memory, 1)
		reader := &laneReader{memory: memory, route: records.Open(own, lane.Route...), edges: runList{store: ws.Store, runs: lane.Edges}}
		s.lanes = append(s.lanes, reader)
		reader.piles, err = newNumberReaders(own, lane.Piles...)
		if err != nil {
			return err
		}
	}
	for i, groups := range position {
		for range groups {
			if _, _, err := s.nextGroup(s.lanes[i], s.ranks); err != nil {
				return err
			}
		}
	}
	return nil
}

// Next implements [graph.Source].
func (s *Source) Next(worker int) ([]graph.Edge, error) {
	ranks := s.ranks[worker*groupLabels:][:groupLabels]
	// A worker reads its own lane, and then helps with the others.
	for i := range s.lanes {
		block, count, err := s.nextGroup(s.lanes[(worker+i)%len(s.lanes)], ranks)
		if errors.Is(err, io.EOF) {
			continue
		}
		if err != nil || count == 0 {
			return nil, err
		}
		edges := s.edges[worker*groupEdges:][:count]
		if err := block.Decode(edges); err != nil {
			return nil, err
		}
		graph.Order{Rank: ranks}.ToRanks(edges)
		return edges, nil
	}
	return nil, io.EOF
}

// nextGroup sets ranks to those of a group's labels, and finds the block of its edges.
func (s *Source) nextGroup(lane *laneReader, ranks []uint32) (block storage.Block, edges int, err error) {
	lane.mu.Lock()
	defer lane.mu.Unlock()
	if lane.route == nil || lane.stop != nil && lane.edgesRead >= *lane.stop {
		return block, 0, io.EOF
	}
	if err := lane.route.Next(); err != nil {
		if errors.Is(err, io.EOF) {
			lane.route = nil
			lane.memory.Close()
		}
		return block, 0, err
	}
	lane.groups++
	if err := collect(ranks, lane.route.Text, lane.piles, s.ranked.Firsts); err != nil || lane.route.Key == 0 {
		return block, 0, err
	}
	err = lane.edges.next(func(run *storage.Reader) (err error) {
		block, err = run.Next()
		return err
	})
	lane.edgesRead += int64(block.Len())
	s.progress.Add(int64(block.Len()))
	return block, block.Len(), err
}

// StopAt makes the source end at a mark, or go on to its real end if that is nil. It must not run beside Next.
func (s *Source) StopAt(mark Mark) {
	for i, lane := range s.lanes {
		lane.stop = nil
		if mark != nil {
			lane.stop = &mark[i]
		}
	}
}

// Position is how many groups of each lane have been read. It must not run beside Next.
func (s *Source) Position() (groups []int64) {
	for _, lane := range s.lanes {
		groups = append(groups, lane.groups)
	}
	return groups
}

// Vertices implements [graph.Source].
func (s *Source) Vertices() (count, span int) { return s.ranked.Count, s.ranked.Count }

// Order implements [graph.Source]. The vertices are ranks already.
func (*Source) Order([]graph.Edge) graph.Order { return graph.Order{} }

// Close frees the source's memory.
func (s *Source) Close() {
	for _, lane := range s.lanes {
		lane.memory.Close()
	}
	s.memory.Close()
}
