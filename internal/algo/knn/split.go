package knn

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/internal/algo/screen"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/seeded"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// part is some points in rising order: a stretch of a table, or without one just the numbers in that stretch.
type part struct {
	members  *spill.Table[uint32]
	from, to int
}

func (p part) len() int { return p.to - p.from }

// piece is up to count of the points, from the first-th on.
func (p part) piece(first, count int) part {
	return part{p.members, p.from + first, min(p.from+first+count, p.to)}
}

func (p part) read(points []uint32) error {
	if p.members != nil {
		return p.members.Read(p.from, points)
	}
	for i := range points {
		points[i] = uint32(p.from + i)
	}
	return nil
}

// draw returns a point from each of count equal stretches.
func (p part) draw(count int, seed uint64) (part, error) {
	drawn := make([]uint32, count)
	for i := range drawn {
		first := i * p.len() / count
		drawn[i] = uint32(p.from + first + seeded.Below((i+1)*p.len()/count-first, seed, uint64(i)))
	}
	sample := part{members: spill.TableOf(drawn, 1), to: count}
	if p.members == nil {
		return sample, nil
	}
	return sample, p.members.Gather(slices.Clone(drawn), drawn)
}

// splitter divides a part among leaders. The first of its crew holds their codes.
type splitter struct {
	ctx      context.Context
	crew     []*worker
	seed     uint64
	progress func(share float64)
}

// leaderGroup is no point's.
const leaderGroup = math.MaxUint32 - 1

const (
	// A part is meant to fill a third of a leaf, so that few must be split again.
	partsPerLeaf = 3
	// drawnPerLeader is the size of the sample that places the leaders.
	drawnPerLeader = 24
)

// split returns a part for each leader. They share one table, which the caller must free.
func (s *splitter) split(p part, fanout int) ([]part, error) {
	chief := s.crew[0]
	leaders := min(max(partsPerLeaf*fanout*p.len()/chief.leaf, 4*fanout), chief.leaders)
	if err := s.chooseLeaders(p, leaders); err != nil {
		return nil, err
	}
	return s.assign(p, fanout, s.progress)
}

// chooseLeaders draws some points, and moves each to the mean of a sample's points that are
// nearest to it. That is a step of Lloyd's algorithm (1982), and evens the parts out.
func (s *splitter) chooseLeaders(p part, leaders int) error {
	chief := s.crew[0]
	drawn, err := p.draw(leaders, s.seed)
	if err != nil {
		return err
	}
	if err := chief.load(drawn); err != nil {
		return err
	}
	chief.coder.Fit(chief.heldRows())
	for _, w := range s.crew {
		w.coder.Grid = chief.coder.Grid
	}
	chief.targets.Reset(leaders)
	for leader := range leaders {
		chief.coder.Put(chief.targets, leader, chief.row(leader), leaderGroup)
	}

	sample, err := p.draw(min(drawnPerLeader*leaders, p.len()), s.seed+1)
	if err != nil {
		return err
	}
	followers, err := s.assign(sample, 1, func(float64) {})
	if err != nil {
		return err
	}
	defer followers[0].members.Free()
	return parallel.Each(len(s.crew), leaders, func(worker, leader int) error {
		w := s.crew[worker]
		err := w.load(followers[leader].piece(0, w.leaf))
		if err == nil && len(w.points) > 0 {
			w.coder.PutMean(chief.targets, leader, w.heldRows(), leaderGroup)
		}
		return err
	})
}

// newTable returns a table of zeros, which is in memory if it takes only a small share of what is free.
func (s *splitter) newTable(rows, width int) (*spill.Table[uint32], error) {
	b := s.crew[0].builder
	table := spill.NewTable[uint32](b.Memory, b.Memory.Free()*int64(len(s.crew))/int64(3*len(b.workers)), b.Store, width)
	return table, table.Fill(rows, 0)
}

// assign puts each point in the parts of its nearest leaders.
func (s *splitter) assign(p part, fanout int, progress func(float64)) ([]part, error) {
	choices, err := s.newTable(p.len(), fanout)
	defer choices.Free()
	if err != nil {
		return nil, err
	}
	chief := s.crew[0]
	block := min(screen.BlockPoints(chief.dimensions), chief.leaf)
	err = parallel.Each(len(s.crew), (p.len()+block-1)/block, func(worker, task int) error {
		piece := p.piece(task*block, block)
		chosen, err := s.crew[worker].choose(piece, chief.targets, fanout)
		if err != nil {
			return err
		}
		progress(float64(piece.len()) / float64(p.len()))
		return cmp.Or(choices.Write(task*block, chosen), context.Cause(s.ctx))
	})
	if err != nil {
		return nil, err
	}
	return s.group(p, choices, fanout)
}

// choose lists the nearest leaders of each point in a piece.
func (w *worker) choose(piece part, leaders *screen.Codes, fanout int) ([]uint32, error) {
	if err := w.load(piece); err != nil {
		return nil, err
	}
	w.encode()
	w.shortlists.Size = fanout
	for slot := range w.points {
		w.shortlists.Open(slot, screen.NoLimit)
	}
	screen.Scan(w.codes, leaders, w.shortlists.Offer)
	chosen := make([]uint32, 0, len(w.points)*fanout)
	for slot := range w.points {
		nearest, _ := w.shortlists.Close(slot)
		for _, leader := range nearest {
			chosen = append(chosen, uint32(leader.Slot()))
		}
	}
	return chosen, nil
}

// group is a counting sort of the points by the leaders that they chose.
func (s *splitter) group(p part, choices *spill.Table[uint32], fanout int) ([]part, error) {
	parts := make([]part, s.crew[0].targets.Len())
	err := choices.Each(func(chosen []uint32) error {
		for _, leader := range chosen {
			parts[leader].to++
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	members, err := s.newTable(p.len()*fanout, 1)
	if err != nil {
		return nil, err
	}
	// Each part starts empty, and grows to its count as its buffer is written.
	buffers := make([][]uint32, len(parts))
	bufferPoints := storage.BlockBytes / len(parts)
	for leader, from := 0, 0; leader < len(parts); leader++ {
		count := parts[leader].to
		parts[leader] = part{members, from, from}
		buffers[leader] = make([]uint32, 0, min(count, bufferPoints))
		from += count
	}
	flush := func(leader uint32) error {
		buffer := buffers[leader]
		buffers[leader] = buffer[:0]
		parts[leader].to += len(buffer)
		return members.Write(parts[leader].to-len(buffer), buffer)
	}
	var points []uint32
	err = choices.Each(func(chosen []uint32) error {
		points = slices.Grow(points[:0], len(chosen)/fanout)[:len(chosen)/fanout]
		err := p.read(points)
		p.from += len(points)
		for i := 0; i < len(chosen) && err == nil; i++ {
			leader := chosen[i]
			buffers[leader] = append(buffers[leader], points[i/fanout])
			if len(buffers[leader]) == bufferPoints {
				err = flush(leader)
			}
		}
		return cmp.Or(err, context.Cause(s.ctx))
	})
	for leader := range uint32(len(parts)) {
		err = cmp.Or(err, flush(leader))
	}
	return parts, err
}
