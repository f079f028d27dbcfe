package knn

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/seeded"
)

// A point joins so many parts in the first split, and in the second. In any later one it joins one.
const (
	topFanout    = 5
	secondFanout = 2
)

// round splits all the points with new leaders, and searches every leaf. A resumed one passes over the parts that are done.
func (b *builder) round(ctx context.Context) error {
	all := part{to: b.set.Len()}
	if all.len() <= b.leaf {
		return b.workers[0].searchLeaf(ctx, all)
	}
	seed := seeded.Mix(uint64(b.Round))
	const splitShare = 0.15
	top := splitter{ctx: ctx, crew: b.workers, seed: seed, progress: func(share float64) { b.progress(splitShare * share) }}
	parts, err := top.split(all, topFanout)
	if err != nil {
		return err
	}
	defer parts[0].members.Free()
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(b.len(), a.len()) }) // so that the threads end together
	credit := func(p part) { b.progress((1 - splitShare) * float64(p.len()) / float64(topFanout*all.len())) }
	for _, done := range parts[:b.Parts] {
		credit(done)
	}
	for b.Parts < len(parts) {
		var next atomic.Int64
		next.Store(int64(b.Parts))
		err := parallel.Repeat(len(b.workers), func(worker int) (more bool, err error) {
			i := int(next.Add(1) - 1)
			if i >= len(parts) {
				return false, nil
			}
			err = b.workers[worker].search(ctx, parts[i], secondFanout, seeded.Mix(seed+uint64(i)))
			credit(parts[i])
			return !b.isSaveDue(), err
		})
		if err != nil {
			return err
		}
		b.Parts = min(int(next.Load()), len(parts))
		if b.isSaveDue() {
			if err := b.save(); err != nil {
				return err
			}
		}
	}
	return nil
}

// search splits a part until its pieces are leaves, and searches those.
func (w *worker) search(ctx context.Context, p part, fanout int, seed uint64) error {
	switch {
	case p.len() == 0:
		return nil
	case p.len() <= w.leaf:
		return w.searchLeaf(ctx, p)
	}
	s := splitter{ctx: ctx, crew: []*worker{w}, seed: seed, progress: func(float64) {}}
	pieces, err := s.split(p, fanout)
	if err != nil {
		return err
	}
	defer pieces[0].members.Free()
	for i := 0; i < len(pieces) && err == nil; i++ {
		if fanout == 1 && pieces[i].len() > p.len()/8*7 {
			err = w.chop(ctx, pieces[i])
		} else {
			err = w.search(ctx, pieces[i], 1, seeded.Mix(seed+uint64(i)))
		}
	}
	return err
}

// chop is for points that leaders cannot part, such as copies of one. Its leaves simply follow each other, and overlap.
func (w *worker) chop(ctx context.Context, p part) (err error) {
	for from := p.from; from < p.to && err == nil; from += w.leaf - w.listed {
		err = w.searchLeaf(ctx, part{p.members, from, min(from+w.leaf, p.to)})
	}
	return err
}
