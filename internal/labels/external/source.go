package external

import (
	"errors"
	"io"
	"sync"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/spill/blocks"
	"github.com/mstx/mstx/storage"
)

// Source gives the edges of a ranked graph, with ranks for ends. It is a [graph.Source].
type Source struct {
	ranked   *Ranked
	progress *progress.Tracker
	shards   []*shardReader

	memory *budget.Ledger // the workers'
	edges  []graph.Edge   // room for one group, for each worker
	ranks  []uint32       // likewise
}

// shardReader replays one shard's log, a group at a time. Any worker may use it, under mu.
type shardReader struct {
	mu         sync.Mutex
	memory     *budget.Ledger
	log        *spill.RecordReader // nil once it has ended
	edges      blocks.List
	partitions []spill.Reader[uint32]
	groups     int64 // read so far

	edgesRead int64
	stop      *int64 // if set, the shard seems to end after so many edges
}

// Source returns a reader of the edges, which must be closed. Position is nil to read them all, or
// comes from [Source.Position] to resume after a checkpoint.
func (r *Ranked) Source(ws *extsort.Workspace, position []int64) (*Source, error) {
	s := &Source{ranked: r, progress: ws.Progress, memory: ws.Memory.Scope()}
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
	for _, shard := range s.ranked.Shards {
		// The log's reader takes its memory late, when the algorithm may have the rest.
		size := int64(len(shard.Partitions)*spill.SmallBlockBytes + spill.StreamBytes)
		memory, err := ws.Memory.Share(size, size)
		if err != nil {
			return err
		}
		own := ws.Within(memory, 1)
		reader := &shardReader{memory: memory, log: spill.NewRecordReader(own, shard.Log...), edges: blocks.Of(ws.Store, shard.Edges)}
		s.shards = append(s.shards, reader)
		reader.partitions, err = spill.NewReaders[uint32](own, shard.Partitions...)
		if err != nil {
			return err
		}
	}
	for i, groups := range position {
		for range groups {
			if _, _, err := s.nextGroup(s.shards[i], s.ranks); err != nil {
				return err
			}
		}
	}
	return nil
}

// Next implements [graph.Source].
func (s *Source) Next(worker int) ([]graph.Edge, error) {
	ranks := s.ranks[worker*groupLabels:][:groupLabels]
	// A worker reads its own shard, and then helps with the others.
	for i := range s.shards {
		block, count, err := s.nextGroup(s.shards[(worker+i)%len(s.shards)], ranks)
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

// nextGroup moves a shard on by one group, or returns io.EOF. It sets ranks to those of the group's
// labels, and returns the block of its edges, which the caller can decode without the shard's lock.
func (s *Source) nextGroup(shard *shardReader, ranks []uint32) (block storage.Block, edges int, err error) {
	shard.mu.Lock()
	defer shard.mu.Unlock()
	if shard.log == nil || shard.stop != nil && shard.edgesRead >= *shard.stop {
		return block, 0, io.EOF
	}
	if err := shard.log.Next(); err != nil {
		if errors.Is(err, io.EOF) {
			shard.log = nil
			shard.memory.Close()
		}
		return block, 0, err
	}
	shard.groups++
	if err := replay(ranks, shard.log.Text, shard.partitions, s.ranked.Firsts); err != nil || shard.log.Key == 0 {
		return block, 0, err
	}
	block, err = shard.edges.Next()
	if errors.Is(err, io.EOF) {
		err = spill.ErrShort
	}
	shard.edgesRead += int64(block.Len())
	s.progress.Add(int64(block.Len()))
	return block, block.Len(), err
}

// StopAt makes the source end at a mark, or go on to its real end if that is nil. It must not run beside Next.
func (s *Source) StopAt(mark Mark) {
	for i, shard := range s.shards {
		shard.stop = nil
		if mark != nil {
			shard.stop = &mark[i]
		}
	}
}

// Position is how many groups of each shard have been read. It must not run beside Next.
func (s *Source) Position() (groups []int64) {
	for _, shard := range s.shards {
		groups = append(groups, shard.groups)
	}
	return groups
}

// Vertices implements [graph.Source].
func (s *Source) Vertices() (count, span int) { return s.ranked.Labels.Vertices() }

// Order implements [graph.Source]. The vertices are ranks already.
func (*Source) Order([]graph.Edge) graph.Order { return graph.Order{} }

// Close frees the source's memory.
func (s *Source) Close() {
	for _, shard := range s.shards {
		shard.memory.Close()
	}
	s.memory.Close()
}

// replay sets ranks to those of the labels in one record of a log. Each byte of the record names the
// partition whose next rank is that label's. Firsts has the first rank of each partition.
func replay(ranks []uint32, log []byte, partitions []spill.Reader[uint32], firsts []uint32) error {
	for i, partition := range log {
		within, err := partitions[partition].Must()
		if err != nil {
			return err
		}
		ranks[i] = firsts[partition] + within
	}
	return nil
}
