package piles

import (
	"context"
	"math/bits"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/labels/records"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/storage"
)

// shelf is some consecutive pieces, whose labels can be asked for by rank.
type shelf struct {
	pieces  []Piece
	first   uint32 // rank
	longest int

	unsorted bool // the labels are in no order, and their ranks are only positions
}

// fits reports whether the labels can be loaded all at once, with room left to read and write.
func (s shelf) fits(ws *extsort.Workspace) bool {
	_, bytes := totalOf(s.pieces)
	return int64(bytes)+2*streamBytes(s.longest) <= ws.Memory.Free()
}

// load returns labels that last as long as the workspace's memory.
func (s shelf) load(ctx context.Context, ws *extsort.Workspace) (*labels.Sorted, error) {
	_, bytes := totalOf(s.pieces)
	room, err := budget.Slice[byte](ws.Memory, bytes)
	if err != nil {
		return nil, err
	}
	whole := labels.NewSorted(s.first, room)
	var lists []*labels.Sorted
	rank := s.first
	for _, piece := range s.pieces {
		lists = append(lists, labels.NewSorted(rank, room))
		rank += uint32(piece.Count)
		room = room[piece.Bytes:]
	}

	err = inShares(ws, len(lists), streamBytes(s.longest), func(share *extsort.Workspace) func(int) error {
		return func(i int) error {
			return eachLabel(ctx, share, []storage.Run{s.pieces[i].Run}, func(label []byte) error {
				lists[i].Add(label)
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

// finder loads the labels, and returns the function that sets found to those of some ranks.
func (s shelf) finder(ctx context.Context, ws *extsort.Workspace) (func(found [][]byte, ranks []uint32), error) {
	if !s.unsorted {
		sorted, err := s.load(ctx, ws)
		return sorted.Find, err
	}
	count, bytes := totalOf(s.pieces)
	list, err := labels.NewUnsorted(ws.Memory, s.first, count, bytes-count*labels.UnsortedBytes)
	if err != nil {
		return nil, err
	}
	return list.Find, eachLabel(ctx, ws, runsOf(s.pieces), func(label []byte) error {
		list.Add(label)
		return nil
	})
}

// answer gives reply the label of each rank that is asked for, in that order.
func (s shelf) answer(ctx context.Context, parent *extsort.Workspace, asked Requests, reply func(label []byte) error) error {
	memory, err := parent.Memory.Share(0, parent.Memory.Free())
	if err != nil {
		return err
	}
	defer memory.Close()
	ws := parent.Within(memory, parent.Threads)
	if len(s.pieces) > 1 && !s.fits(ws) {
		return s.divide(ws).answer(ctx, ws, asked, reply)
	}

	find, err := s.finder(ctx, ws)
	if err != nil {
		return err
	}
	var found [requestGroup][]byte
	return asked(func(ranks []uint32) error {
		find(found[:], ranks)
		for _, label := range found[:len(ranks)] {
			if err := reply(label); err != nil {
				return err
			}
		}
		return nil
	})
}

// shelves are the parts of a shelf that does not fit in memory.
type shelves []shelf

// divide makes parts that each fit in a thread's memory, if there can be so many.
func (s shelf) divide(ws *extsort.Workspace) (parts shelves) {
	_, bytes := totalOf(s.pieces)
	free := ws.Memory.Free()
	most := max(min(free/2/int64(records.StreamBytes+2*s.longest), mostPiles), 2)
	// Halves at the largest, so that there are always two parts or more.
	size := int(max(min(free/int64(ws.Threads)*3/4, int64(bytes)/2), int64(bytes)/most))

	part := shelf{first: s.first, longest: s.longest, unsorted: s.unsorted}
	held := 0
	for i, piece := range s.pieces {
		isFull := held+piece.Bytes > size && int64(len(parts)+1) < most
		if len(part.pieces) > 0 && (isFull || len(parts) == 0 && i == len(s.pieces)-1) {
			parts = append(parts, part)
			count, _ := totalOf(part.pieces)
			part.first += uint32(count)
			part.pieces = nil
			held = 0
		}
		part.pieces = append(part.pieces, piece)
		held += piece.Bytes
	}
	return append(parts, part)
}

// holder is the part that has a rank.
func (parts shelves) holder(rank uint32) (at int) {
	for n := len(parts); n > 1; n -= n / 2 {
		_, isBefore := bits.Sub32(rank, parts[at+n/2].first, 0)
		at += n / 2 & (int(isBefore) - 1) // without a branch to mispredict
	}
	return at
}

// answer deals the requests among the parts, has each answer its own, and collects the answers.
func (parts shelves) answer(ctx context.Context, ws *extsort.Workspace, asked Requests, reply func(label []byte) error) error {
	dealt, err := parts.deal(ws, asked)
	if err != nil {
		return err
	}
	least := int64(0)
	for _, part := range parts {
		for _, piece := range part.pieces {
			least = max(least, int64(piece.Bytes)+leastBytes(part.longest))
		}
	}
	answers := make([]storage.Run, len(parts))
	err = inShares(ws, len(parts), least, func(share *extsort.Workspace) func(int) error {
		return func(i int) (err error) {
			answers[i], err = parts[i].answerToRun(ctx, share, dealt[i])
			return err
		}
	})
	if err != nil {
		return err
	}

	readers := make([]*records.Reader, len(parts))
	for i, run := range answers {
		readers[i] = records.Open(ws, run)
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

// deal writes the requests for each part as runs of numbers.
func (parts shelves) deal(ws *extsort.Workspace, asked Requests) (dealt [][]storage.Run, err error) {
	memory, err := ws.Memory.Share(0, ws.Memory.Free())
	if err != nil {
		return nil, err
	}
	defer memory.Close()
	writers, err := newNumberWriters(ws.Within(memory, 1), len(parts))
	if err != nil {
		return nil, err
	}
	err = asked(func(ranks []uint32) error {
		for _, rank := range ranks {
			if err := writers[parts.holder(rank)].add(rank); err != nil {
				return err
			}
		}
		return nil
	})
	dealt = make([][]storage.Run, len(parts))
	for i := 0; i < len(parts) && err == nil; i++ {
		dealt[i], err = writers[i].finish()
	}
	return dealt, err
}

// answerToRun answers requests that are on disk, and deletes them.
func (s shelf) answerToRun(ctx context.Context, parent *extsort.Workspace, dealt []storage.Run) (storage.Run, error) {
	memory, err := parent.Memory.Share(0, parent.Memory.Free())
	if err != nil {
		return storage.Run{}, err
	}
	defer memory.Close()
	ws := parent.Within(memory, parent.Threads)
	readers, err := newNumberReaders(ws, dealt)
	if err != nil {
		return storage.Run{}, err
	}
	asked := func(visit func(ranks []uint32) error) (err error) {
		readers[0].restart(dealt)
		ranks := make([]uint32, requestGroup)
		for left := extsort.Items(dealt) / 4; left > 0; left -= requestGroup {
			ranks = ranks[:min(left, requestGroup)]
			for i := range ranks {
				ranks[i], err = readers[0].next()
				if err != nil {
					return err
				}
			}
			if err := visit(ranks); err != nil {
				return err
			}
		}
		return context.Cause(ctx)
	}
	run, err := writeLabels(ws, func(write visitor) error { return s.answer(ctx, ws, asked, write) })
	if err != nil {
		return run, err
	}
	return run, ws.Store.Remove(dealt...)
}
