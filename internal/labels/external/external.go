// Package external ranks more labels than fit in memory.
//
// Sorting the labels with their edges would need a second sort to put the edges together again.
// Instead the labels alone are partitioned by range, between splitters taken from a sample. Each
// partition can be ranked by itself, and a label's rank is its rank within its partition plus the
// size of those before. A partition that is too large for memory is partitioned again.
//
// A replay log records which partition each label went to, and every partition gives its ranks in
// the order that it was given the labels. So replaying the log puts the ranks back on the edges.
//
//	Partitioner.Add -> Partitioned -> Rank -> Ranked.Source -> an algorithm
//
// To let threads work apart, each fills a shard: a set of partitions and a log of its own.
// The types with exported fields go into checkpoints as JSON.
package external

import (
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/storage"
)

const (
	mostPartitions = 256 // so that the log takes one byte a label
	mostShards     = 32

	// A group is some consecutive edges of a shard. A label that it has several times is written only
	// once. Nearby rows often share labels, so that saves much of the work.
	groupEdges  = storage.BlockEdges
	groupLabels = 2 * groupEdges
	groupText   = 192 << 10
)

// Partitioned is a graph on disk that is ready for [Rank]. Its labels are in partitions, apart from its edges.
type Partitioned struct {
	Splitters [][]byte // the first label of each partition but the first
	Shards    []Shard
	Longest   int // the length of the longest label
}

// Shard is the part of a graph that one thread writes. Every shard has the same partitions.
type Shard struct {
	// Log is the replay log. It has a record for each group, whose key is the number of edges, and
	// whose text has a byte for each label: the partition that it went to.
	Log []storage.Run
	// Edges has a block for each group that has edges. An end is the index of a label within the group.
	Edges []storage.Run
	// Partitions has the runs of each partition. Before [Rank] they hold labels, in the order that they
	// came. Afterwards they hold a uint32 in place of each label: its rank within the partition.
	Partitions [][]storage.Run
}

// Mark is a boundary between two inputs that share one [Partitioned]: how many edges each shard had.
type Mark []int64

// Mark returns the boundary after the edges of the last [Partitioner.Flush], for [Source.StopAt].
func (p *Partitioned) Mark() (mark Mark) {
	for _, shard := range p.Shards {
		mark = append(mark, extsort.Items(shard.Edges))
	}
	return mark
}

// Ranked is the result of [Rank]: a graph's distinct labels in order, and what [Ranked.Source] needs to read its edges.
type Ranked struct {
	Shards []Shard
	Firsts []uint32 // the first rank of each partition
	Labels dictionary.Segments
}

// Edges counts the edges, apart from any loops that were dropped.
func (r *Ranked) Edges() (edges int64) {
	for _, shard := range r.Shards {
		edges += extsort.Items(shard.Edges)
	}
	return edges
}

// DropEdges deletes all but the labels, once the forest is known.
func (r *Ranked) DropEdges(store *storage.Store) error {
	for _, shard := range r.Shards {
		if err := store.Remove(slices.Concat(shard.Log, shard.Edges, slices.Concat(shard.Partitions...))...); err != nil {
			return err
		}
	}
	r.Shards = nil
	return nil
}
