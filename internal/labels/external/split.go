package external

import (
	"context"
	"errors"
	"hash/maphash"
	"math"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// splitAndRank ranks a partition that is too large for memory, by the package's own method: it splits
// the labels into smaller partitions, ranks those, and replays the log of the split.
func splitAndRank(ctx context.Context, ws *extsort.Workspace, p *partition, longest int) error {
	shard, err := split(ctx, ws, p, longest)
	if err != nil {
		return err
	}
	if err := ws.Store.Remove(p.runs()...); err != nil {
		return err
	}
	smaller := partitionsOf([]Shard{shard})
	if err := rankPartitions(ctx, ws, smaller, longest); err != nil {
		return err
	}

	whole, firsts := join(smaller)
	p.sorted = whole
	p.ranked = true
	shard.Partitions = ranksOf(smaller, 0)
	if err := replayInto(ctx, ws, p, shard, firsts); err != nil {
		return err
	}
	return ws.Store.Remove(slices.Concat(shard.Log, slices.Concat(shard.Partitions...))...)
}

// split divides p's labels among smaller partitions, and returns them as a shard that has no edges.
// The key of each record of its log says which of p's shards those labels came from.
func split(ctx context.Context, parent *extsort.Workspace, p *partition, longest int) (shard Shard, err error) {
	memory, err := parent.Memory.Share(0, parent.Memory.Free())
	if err != nil {
		return shard, err
	}
	defer memory.Close()
	ws := parent.Within(memory, 1)
	room := memory.Limit() - streamBytes(longest)

	sampleMemory, err := memory.Share(room/2, room/2)
	if err != nil {
		return shard, err
	}
	defer sampleMemory.Close()
	sample, err := sampleOf(ctx, ws, p, newSet(sampleMemory))
	if err != nil {
		return shard, err
	}

	// Labels take several times their size on disk while they are ranked, and small partitions stay in the cache.
	const growth, cached = 10, 16 * budget.MiB
	wanted := growth*p.bytes()/min(room/int64(parent.Threads), cached) + 2
	partitions := int(max(min(wanted, room/2/spill.StreamBytes, mostPartitions, int64(len(sample))), 2))
	var firstLabels [][]byte
	for i := 1; i < partitions; i++ {
		firstLabels = append(firstLabels, sample[i*len(sample)/partitions])
	}

	shard.Partitions = make([][]storage.Run, partitions)
	writer := newPartitionWriter(ws, newSplitters(firstLabels), &shard)
	for from, runs := range p.labels {
		err := labels.ReadList(ctx, ws, runs, func(label []byte) error {
			if err := writer.addOne(label); err != nil || len(writer.pending) < groupLabels {
				return err
			}
			return writer.endRecord(from)
		})
		if err != nil {
			return shard, err
		}
		if err := writer.endRecord(from); err != nil {
			return shard, err
		}
	}
	err = writer.finish()
	return shard, err
}

// sampleOf returns at least two of a partition's labels, in order. It keeps those whose
// hashes are least, so each distinct label has the same chance however often it comes.
func sampleOf(ctx context.Context, ws *extsort.Workspace, p *partition, kept *set) (sample [][]byte, err error) {
	const mostSampled, mostTries = 16 * mostPartitions, 64
	// With room for only a few long labels, chance may leave too few.
	for try := 0; kept.count < 2; try++ {
		if try == mostTries {
			return nil, budget.ErrFull
		}
		kept.reset()
		seed := maphash.MakeSeed()
		highest := uint64(math.MaxUint64)
		isSampled := func(label []byte) bool { return maphash.Bytes(seed, label) <= highest }
		err := labels.ReadList(ctx, ws, p.runs(), func(label []byte) error {
			for isSampled(label) {
				_, err := kept.add(label)
				if err == nil && kept.count < mostSampled || err != nil && !errors.Is(err, budget.ErrFull) {
					return err
				}
				highest -= highest/4 + 1
				kept.keepOnly(isSampled)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	for number := range uint32(kept.count) {
		sample = append(sample, kept.label(number))
	}
	slices.SortFunc(sample, labels.Compare)
	return sample, nil
}

// replayInto sets p.ranks by replaying the log of its split. The partitions of shard must have been ranked.
func replayInto(ctx context.Context, parent *extsort.Workspace, p *partition, shard Shard, firsts []uint32) error {
	memory, err := parent.Memory.Share(0, parent.Memory.Free())
	if err != nil {
		return err
	}
	defer memory.Close()
	ws := parent.Within(memory, 1)
	readers, err := spill.NewReaders[uint32](ws, shard.Partitions...)
	if err != nil {
		return err
	}
	writers, err := spill.NewPartitioner[uint32](ws, len(p.ranks))
	if err != nil {
		return err
	}
	ranks, err := budget.Slice[uint32](memory, groupLabels)
	if err != nil {
		return err
	}

	err = spill.EachRecord(ctx, ws, shard.Log, func(from uint64, log []byte) error {
		if err := replay(ranks, log, readers, firsts); err != nil {
			return err
		}
		for _, rank := range ranks[:len(log)] {
			if err := writers[from].Add(rank); err != nil {
				return err
			}
		}
		return context.Cause(ctx)
	})
	if err == nil {
		p.ranks, err = writers.Finish()
	}
	return err
}
