package external

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// partition is one range of labels, gathered from all the shards. Ranking it fills in the last three fields.
type partition struct {
	labels [][]storage.Run // by shard

	ranked bool
	ranks  [][]storage.Run     // by shard: for each entry of labels, its rank within the partition
	sorted dictionary.Segments // the distinct labels
}

// Rank gives every label of a flushed graph its rank. It deletes the unsorted labels as it goes, so
// the graph cannot be used again.
func Rank(ctx context.Context, ws *extsort.Workspace, partitioned *Partitioned) (*Ranked, error) {
	partitions := partitionsOf(partitioned.Shards)
	var size int64
	for _, p := range partitions {
		size += p.bytes()
	}
	ws.Progress.Begin("label", progress.Bytes, size)
	if err := rankPartitions(ctx, ws, partitions, partitioned.Longest); err != nil {
		return nil, err
	}

	whole, firsts := join(partitions)
	r := &Ranked{Firsts: firsts, Labels: whole}
	if count, _ := whole.Size(); count > graph.MaxVertices {
		return nil, fault.New("split the graph by component", "the graph has more than %d vertices", graph.MaxVertices)
	}
	for i, shard := range partitioned.Shards {
		shard.Partitions = ranksOf(partitions, i)
		r.Shards = append(r.Shards, shard)
	}
	return r, nil
}

func partitionsOf(shards []Shard) []*partition {
	partitions := make([]*partition, len(shards[0].Partitions))
	for i := range partitions {
		partitions[i] = &partition{ranks: make([][]storage.Run, len(shards))}
		for _, shard := range shards {
			partitions[i].labels = append(partitions[i].labels, shard.Partitions[i])
		}
	}
	return partitions
}

func ranksOf(partitions []*partition, shard int) (byPartition [][]storage.Run) {
	for _, p := range partitions {
		byPartition = append(byPartition, p.ranks[shard])
	}
	return byPartition
}

func (p *partition) runs() []storage.Run { return slices.Concat(p.labels...) }
func (p *partition) bytes() int64        { return extsort.Items(p.runs()) }

// join concatenates the sorted labels of ranked partitions, and returns the first rank of each partition.
func join(partitions []*partition) (whole dictionary.Segments, firsts []uint32) {
	first := 0
	for _, p := range partitions {
		firsts = append(firsts, uint32(first))
		count, _ := p.sorted.Size()
		first += count
		whole.Append(p.sorted)
	}
	return whole, firsts
}

// streamBytes is the memory for reading one stream of labels and writing a few others.
func streamBytes(longest int) int64 { return int64(4*spill.StreamBytes + 2*longest) }

// leastBytes is the memory in which one worker can rank any partition.
func leastBytes(longest int) int64 { return streamBytes(longest) + int64(2*budget.MiB+6*longest) }

// rankPartitions ranks each partition in memory if it fits, and then splits the others.
func rankPartitions(ctx context.Context, ws *extsort.Workspace, partitions []*partition, longest int) error {
	// Splitting doubles the work. So of many threads, only a third may work, if that gives each room for a partition.
	const manyThreads = 8
	least := leastBytes(longest)
	if ws.Threads >= manyThreads {
		largest := slices.MaxFunc(partitions, func(a, b *partition) int { return cmp.Compare(a.bytes(), b.bytes()) })
		least += min(2*largest.bytes(), 3*ws.Memory.Free()/int64(ws.Threads))
	}
	err := spill.InShares(ws, len(partitions), least, func(share *extsort.Workspace) func(int) error {
		r := &ranker{ws: share, longest: longest}
		return func(i int) error { return r.try(ctx, partitions[i]) }
	})
	if err != nil {
		return err
	}
	large := slices.DeleteFunc(slices.Clone(partitions), func(p *partition) bool { return p.ranked })
	return spill.InShares(ws, len(large), leastBytes(longest), func(share *extsort.Workspace) func(int) error {
		return func(i int) error { return splitAndRank(ctx, share, large[i], longest) }
	})
}

// ranker is one worker's memory for ranking partitions.
type ranker struct {
	ws      *extsort.Workspace
	longest int

	streams *extsort.Workspace // memory that the labels must leave for reading and writing

	// These are made for the first partition, and kept for the rest.
	writer  *spill.Writer[uint32]
	reader  *spill.Reader[uint32]
	labels  *set
	entries *budget.Array[entry]
}

func (r *ranker) prepare() error {
	if r.labels != nil {
		return nil
	}
	writer, err := spill.NewWriter[uint32](r.ws)
	if err != nil {
		return err
	}
	readers, err := spill.NewReaders[uint32](r.ws, nil)
	if err != nil {
		return err
	}
	r.writer = writer
	r.reader = &readers[0]
	r.labels = newSet(r.ws.Memory)
	r.entries = budget.NewArray[entry](r.ws.Memory)
	return nil
}

// try ranks a partition in memory, or leaves it as it was if its distinct labels do not fit. The
// repeats need not fit: each label is numbered as it is read, and the numbers wait on disk until
// the distinct labels have been sorted.
func (r *ranker) try(ctx context.Context, p *partition) error {
	if p.bytes() == 0 {
		p.ranked = true
		return nil
	}
	memory, err := r.ws.Memory.Share(streamBytes(r.longest), streamBytes(r.longest))
	if err != nil {
		return err
	}
	defer memory.Close()
	r.streams = r.ws.Within(memory, 1)
	if err := r.prepare(); err != nil {
		return err
	}

	counts, numberErr := r.number(ctx, p)
	if numberErr != nil && (!errors.Is(numberErr, budget.ErrFull) || r.labels.count == 0) {
		return numberErr
	}
	numbers, err := r.writer.Finish()
	if err != nil {
		return err
	}
	if numberErr != nil {
		r.labels.free()
		r.entries.Free()
		return r.ws.Store.Remove(numbers...)
	}

	ranks, err := r.writeInOrder(p)
	if err != nil {
		return err
	}
	r.reader.Restart(numbers)
	for shard, count := range counts {
		p.ranks[shard], err = r.translate(count, ranks)
		if err != nil {
			return err
		}
	}
	p.ranked = true
	r.ws.Progress.Add(p.bytes())
	return r.ws.Store.Remove(append(numbers, p.runs()...)...)
}

// number loads a partition's distinct labels into r.labels, and writes each label's number to r.writer.
// It returns how many labels came from each shard, or [budget.ErrFull] if there is no room to sort them.
func (r *ranker) number(ctx context.Context, p *partition) (counts []int, err error) {
	r.labels.reset()
	counts = make([]int, len(p.labels))
	for shard, runs := range p.labels {
		waiting := &queue{set: r.labels, visit: func(number uint32) error {
			counts[shard]++
			return r.writer.Add(number)
		}}
		if err := labels.ReadList(ctx, r.streams, runs, waiting.add); err != nil {
			return nil, err
		}
		if err := waiting.flush(); err != nil {
			return nil, err
		}
	}
	return counts, r.entries.Grow(2 * r.labels.count)
}

// writeInOrder sorts r.labels, and saves them as p.sorted. The rank of number n is then ranks[n].number.
func (r *ranker) writeInOrder(p *partition) (ranks []entry, err error) {
	count := r.labels.count
	sorted := r.entries.Items[:count]
	ranks = r.entries.Items[count : 2*count]
	for i := range sorted {
		sorted[i] = entry{number: uint32(i)}
	}
	r.labels.sort(sorted, ranks, 0)

	p.sorted, err = dictionary.WriteSegments(r.streams, math.MaxInt, func(w *dictionary.SegmentWriter) error {
		for rank, e := range sorted {
			ranks[e.number].number = uint32(rank)
			if err := w.Add(r.labels.label(e.number)); err != nil {
				return err
			}
		}
		return nil
	})
	return ranks, err
}

// translate reads count numbers from r.reader, and returns a run of their ranks.
func (r *ranker) translate(count int, ranks []entry) ([]storage.Run, error) {
	for range count {
		number, err := r.reader.Must()
		if err != nil {
			return nil, err
		}
		if err := r.writer.Add(ranks[number].number); err != nil {
			return nil, err
		}
	}
	return r.writer.Finish()
}
