package dictionary

import (
	"context"
	"math/bits"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// This file looks up labels that are on disk. If they all fit in memory they are loaded. Otherwise
// the requests are partitioned among ranges of segments that do fit, and each range answers its
// own in the order asked. Going through the requests again then says whose answer comes next.

// segmentRange is some consecutive segments.
type segmentRange struct {
	Segments
	first uint32 // rank
}

// workingBytes is the memory for reading one stream of labels and writing a few others.
func (s segmentRange) workingBytes() int64 { return int64(4*spill.StreamBytes + 2*s.Longest) }

// fits reports whether the labels can be loaded all at once, with room left to read and write.
func (s segmentRange) fits(ws *extsort.Workspace) bool {
	_, bytes := s.Size()
	return int64(bytes)+2*s.workingBytes() <= ws.Memory.Free()
}

// load returns labels that last as long as the workspace's memory.
func (s segmentRange) load(ctx context.Context, ws *extsort.Workspace) (*labels.Sorted, error) {
	_, bytes := s.Size()
	room, err := budget.Slice[byte](ws.Memory, bytes)
	if err != nil {
		return nil, err
	}
	whole := labels.NewSorted(s.first, room)
	var lists []*labels.Sorted
	rank := s.first
	for _, segment := range s.List {
		lists = append(lists, labels.NewSorted(rank, room))
		rank += uint32(segment.Count)
		room = room[segment.Bytes:]
	}

	err = spill.InShares(ws, len(lists), s.workingBytes(), func(share *extsort.Workspace) func(int) error {
		return func(i int) error {
			return s.List[i].EachChunk(ctx, share, func(chunk labels.Chunk) error {
				lists[i].Add(chunk)
				return nil
			})
		}
	})
	if err != nil {
		return nil, err
	}
	for _, list := range lists {
		whole.Extend(list)
	}
	return whole, nil
}

// answer gives reply the label of each rank that is asked for, in that order.
func (s segmentRange) answer(ctx context.Context, parent *extsort.Workspace, asked requestList, reply func(label []byte) error) error {
	memory, err := parent.Memory.Share(0, parent.Memory.Free())
	if err != nil {
		return err
	}
	defer memory.Close()
	ws := parent.Within(memory, parent.Threads)
	if len(s.List) > 1 && !s.fits(ws) {
		return s.divide(ws).answer(ctx, ws, asked, reply)
	}

	loaded, err := s.load(ctx, ws)
	if err != nil {
		return err
	}
	var scratch labels.Scratch
	return asked(func(ranks []uint32) error {
		for _, label := range loaded.Labels(ranks, &scratch) {
			if err := reply(label); err != nil {
				return err
			}
		}
		return nil
	})
}

const mostSubranges = 256

// subranges are the parts of a segmentRange that does not fit in memory.
type subranges []segmentRange

// divide makes parts that each fit in a thread's memory, if there can be so many.
func (s segmentRange) divide(ws *extsort.Workspace) (parts subranges) {
	_, bytes := s.Size()
	free := ws.Memory.Free()
	most := max(min(free/2/int64(spill.StreamBytes+2*s.Longest), mostSubranges), 2)
	// Halves at the largest, so that there are always two parts or more.
	size := int(max(min(free/int64(ws.Threads)*3/4, int64(bytes)/2), int64(bytes)/most))

	part := segmentRange{Segments: Segments{Longest: s.Longest}, first: s.first}
	held := 0
	for i, segment := range s.List {
		isFull := held+segment.Bytes > size && int64(len(parts)+1) < most
		if len(part.List) > 0 && (isFull || len(parts) == 0 && i == len(s.List)-1) {
			parts = append(parts, part)
			count, _ := part.Size()
			part.first += uint32(count)
			part.List = nil
			held = 0
		}
		part.List = append(part.List, segment)
		held += segment.Bytes
	}
	return append(parts, part)
}

// holder is the part that has a rank.
func (parts subranges) holder(rank uint32) (at int) {
	for n := len(parts); n > 1; n -= n / 2 {
		_, isBefore := bits.Sub32(rank, parts[at+n/2].first, 0)
		at += n / 2 & (int(isBefore) - 1) // without a branch to mispredict
	}
	return at
}

// answer partitions the requests among the parts, has each answer its own, and collects the answers.
func (parts subranges) answer(ctx context.Context, ws *extsort.Workspace, asked requestList, reply func(label []byte) error) error {
	requests, err := parts.partition(ws, asked)
	if err != nil {
		return err
	}
	least := int64(0)
	for _, part := range parts {
		for _, segment := range part.List {
			least = max(least, int64(segment.Bytes)+part.workingBytes()+int64(2*budget.MiB+6*part.Longest))
		}
	}
	answers := make([]storage.Run, len(parts))
	err = spill.InShares(ws, len(parts), least, func(share *extsort.Workspace) func(int) error {
		return func(i int) (err error) {
			answers[i], err = parts[i].answerToRun(ctx, share, requests[i])
			return err
		}
	})
	if err != nil {
		return err
	}

	readers := make([]*spill.RecordReader, len(parts))
	for i, run := range answers {
		readers[i] = spill.NewRecordReader(ws, run)
		defer readers[i].Close()
	}
	var packer labels.Packer
	err = asked(func(ranks []uint32) error {
		for _, rank := range ranks {
			reader := readers[parts.holder(rank)]
			if err := reader.Must(); err != nil {
				return err
			}
			if err := reply(packer.Unpack(reader.Key, reader.Text)); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return ws.Store.Remove(answers...)
}

// partition writes the requests for each part as runs of numbers.
func (parts subranges) partition(ws *extsort.Workspace, asked requestList) ([][]storage.Run, error) {
	memory, err := ws.Memory.Share(0, ws.Memory.Free())
	if err != nil {
		return nil, err
	}
	defer memory.Close()
	writers, err := spill.NewPartitioner[uint32](ws.Within(memory, 1), len(parts))
	if err != nil {
		return nil, err
	}
	err = asked(func(ranks []uint32) error {
		for _, rank := range ranks {
			if err := writers[parts.holder(rank)].Add(rank); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return writers.Finish()
}

// answerToRun answers requests that are on disk, and deletes them.
func (s segmentRange) answerToRun(ctx context.Context, parent *extsort.Workspace, requests []storage.Run) (storage.Run, error) {
	memory, err := parent.Memory.Share(0, parent.Memory.Free())
	if err != nil {
		return storage.Run{}, err
	}
	defer memory.Close()
	ws := parent.Within(memory, parent.Threads)
	readers, err := spill.NewReaders[uint32](ws, requests)
	if err != nil {
		return storage.Run{}, err
	}
	asked := func(visit func(ranks []uint32) error) error {
		readers[0].Restart(requests)
		ranks := make([]uint32, requestGroup)
		for left := spill.Count[uint32](requests); left > 0; left -= requestGroup {
			ranks = ranks[:min(left, requestGroup)]
			if err := readers[0].Fill(ranks); err != nil {
				return err
			}
			if err := visit(ranks); err != nil {
				return err
			}
		}
		return context.Cause(ctx)
	}
	run, err := labels.WriteList(ws, func(write func([]byte) error) error { return s.answer(ctx, ws, asked, write) })
	if err != nil {
		return run, err
	}
	return run, ws.Store.Remove(requests...)
}
