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
	mostPartitions = 256 // so that a byte can name one
	mostShards     = 32

	// A group is edges whose labels are partitioned together, each only once. Rows that are
	// near each other often share labels, so that saves much of the work.
	groupEdges  = storage.BlockEdges
	groupLabels = 2 * groupEdges
	groupText   = 192 << 10
)

// Partitioned is a graph whose labels have been partitioned into partitions.
type Partitioned struct {
	Splitters [][]byte // the first label of each partition but the first
	Shards    []Shard
	Longest   int // the length of the longest label
}

// Shard is what one thread has partitioned.
type Shard struct {
	// Log has a record for each group: its number of edges, and the partition of each of its labels.
	Log []storage.Run
	// Edges has a block for each group that has any. An end is the position of a label in the group.
	Edges []storage.Run
	// Partitions has records of labels, until they are ranked. Then it has the rank of each within its partition.
	Partitions [][]storage.Run
}

// Mark is how many edges each shard had at some moment.
type Mark []int64

// Mark tells the edges partitioned until the last [Partitioner.Flush] from later ones. See [Source.StopAt].
func (d *Partitioned) Mark() (mark Mark) {
	for _, shard := range d.Shards {
		mark = append(mark, extsort.Items(shard.Edges))
	}
	return mark
}

// Ranked is a graph whose labels have been ranked.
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
