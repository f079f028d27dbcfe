package store

import (
	"cmp"
	"context"
	"math"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/store/manifest"
)

// This file adds labels to a store and takes them out. Only the segments that change are rewritten.

// rewrite makes what replaces one segment.
type rewrite struct {
	old     []dictionary.Segment                                                                   // none for labels that come after all the store's
	first   uint32                                                                                 // the rank of its first label
	size    int                                                                                    // of each new segment
	produce func(ws *extsort.Workspace, old *dictionary.Cursor, w *dictionary.SegmentWriter) error // nil to keep the segment
}

// rewrites has one for each of the store's segments, which keeps it.
func (e *editor) rewrites() (all []rewrite) {
	var first uint32
	for i, segment := range e.Labels.List {
		all = append(all, rewrite{old: e.Labels.List[i : i+1], first: first, size: math.MaxInt})
		first += uint32(segment.Count)
	}
	return all
}

// rewriteLabels does rewrites on all threads. Longest bounds the labels that they may read.
func (e *editor) rewriteLabels(rewrites []rewrite, longest int) error {
	results := make([]dictionary.Segments, len(rewrites))
	err := spill.InShares(e.Workspace, len(rewrites), int64(6*spill.StreamBytes+4*longest), func(ws *extsort.Workspace) func(int) error {
		return func(i int) (err error) {
			r := rewrites[i]
			if r.produce == nil {
				results[i].List = r.old
				return nil
			}
			old := dictionary.NewCursor(ws, r.old...)
			defer old.Close()
			old.Rank = r.first
			results[i], err = dictionary.WriteSegments(ws, r.size, func(w *dictionary.SegmentWriter) error { return r.produce(ws, old, w) })
			return err
		}
	})
	e.Labels.List = nil
	for _, result := range results {
		e.Labels.Append(result)
	}
	return err
}

// insertLabels adds those that a lookup found to be new, with their numbers.
func (e *editor) insertLabels(ctx context.Context, l *lookup) error {
	if l.newLabels == 0 {
		return nil
	}
	rewrites := e.rewrites()
	for i, matches := range l.segments[:len(rewrites)] {
		if r := &rewrites[i]; matches.newLabels > 0 {
			// A segment that has grown too large is split evenly, so that none is left tiny.
			bytes := r.old[0].Bytes + r.old[0].Bytes/r.old[0].Count*matches.newLabels
			r.size = min(bytes/(bytes/(manifest.SegmentBytes*4/3)+1)*9/8+minimumSegment, manifest.SegmentBytes*4/3)
			end := r.first + uint32(r.old[0].Count)
			r.produce = func(ws *extsort.Workspace, old *dictionary.Cursor, w *dictionary.SegmentWriter) error {
				return cmp.Or(l.splice(ctx, ws, matches, old, w), old.CopyUpTo(end, w))
			}
		}
	}
	rewrites = l.appendLast(ctx, rewrites, e.Threads)
	if err := e.rewriteLabels(rewrites, labels.LongestLine); err != nil {
		return err
	}
	return e.insertNumbers(ctx, l)
}

// minimumSegment is a size below which a segment is not worth a file of its own.
const minimumSegment = 256 * budget.KiB

// splice writes the new labels among some matches, each after the old ones that come before it.
func (l *lookup) splice(
	ctx context.Context, ws *extsort.Workspace, some segmentMatches, old *dictionary.Cursor, w *dictionary.SegmentWriter,
) error {
	matches := spill.NewReader[match](ws.Store, some.runs)
	return l.labels.Each(ctx, ws, some.from, some.to, func(_ uint32, label []byte) error {
		m, err := matches.Must()
		if err != nil || !l.isNew(m) {
			return err
		}
		return cmp.Or(old.CopyUpTo(m.rank, w), w.Add(label))
	})
}

// appendLast adds the rewrites for the labels that come after all the store's. A first import has only those.
func (l *lookup) appendLast(ctx context.Context, rewrites []rewrite, threads int) []rewrite {
	const worthAThread = 1 << 18
	last := l.segments[len(l.segments)-1]
	if last.newLabels == 0 {
		return rewrites
	}
	shares := uint64(min(last.newLabels/worthAThread+1, threads))
	bound := func(share uint64) uint32 { return last.from + uint32(uint64(last.to-last.from)*share/shares) }
	for share := range shares {
		r := rewrite{size: manifest.SegmentBytes}
		var before func(*extsort.Workspace, *dictionary.Cursor, *dictionary.SegmentWriter) error
		// Labels that always come last, such as serial numbers, fill the last segment before they start another.
		if n := len(rewrites); share == 0 && n > 0 && rewrites[n-1].old[0].Bytes < manifest.SegmentBytes {
			r.old = rewrites[n-1].old
			r.first = rewrites[n-1].first
			before = rewrites[n-1].produce
			rewrites = rewrites[:n-1]
		}
		r.produce = func(ws *extsort.Workspace, old *dictionary.Cursor, w *dictionary.SegmentWriter) (err error) {
			if before != nil {
				err = before(ws, old, w)
			} else if r.old != nil {
				err = old.CopyUpTo(uint32(l.oldLabels), w)
			}
			if err != nil {
				return err
			}
			return l.labels.Each(ctx, ws, bound(share), bound(share+1), func(_ uint32, label []byte) error { return w.Add(label) })
		}
		rewrites = append(rewrites, r)
	}
	return rewrites
}

func (e *editor) insertNumbers(ctx context.Context, l *lookup) error {
	out, err := spill.NewWriter[uint32](e.Workspace)
	if err != nil {
		return err
	}
	defer out.Free()
	old := spill.NewReader[uint32](e.Store, e.Numbers)
	var copied uint32
	err = l.each(ctx, func(m match) error {
		if !l.isNew(m) {
			return nil
		}
		before := m.rank - copied
		copied = m.rank
		return cmp.Or(old.CopyTo(out, int(before)), out.Add(m.number))
	})
	if err := cmp.Or(err, old.CopyTo(out, l.oldLabels-int(copied))); err != nil {
		return err
	}
	e.NextNumber += uint32(l.newLabels)
	e.Numbers, err = out.Finish()
	return err
}

// vertexSet has a bit for each number or rank.
type vertexSet []uint64

func newVertexSet(ws *extsort.Workspace, span int) (vertexSet, error) {
	return budget.Slice[uint64](ws.Memory, span/64+1)
}

func (s vertexSet) add(v uint32)      { s[v/64] |= 1 << (v % 64) }
func (s vertexSet) has(v uint32) bool { return s[v/64]>>(v%64)&1 == 1 }

// deleteLabels takes out the vertices whose numbers are gone. The forest must have no edge at any of them.
func (e *editor) deleteLabels(ctx context.Context, isGone func(number uint32) bool) error {
	ws := e.borrow()
	defer ws.Close()
	count := e.labelCount()
	goneRanks, err := newVertexSet(ws, count)
	if err != nil {
		return err
	}
	numbers, err := spill.NewWriter[uint32](ws)
	if err != nil {
		return err
	}
	var rank uint32
	err = spill.Each(ctx, ws, e.Numbers, func(block []uint32) error {
		kept := block[:0]
		for _, number := range block {
			if isGone(number) {
				goneRanks.add(rank)
			} else {
				kept = append(kept, number)
			}
			rank++
		}
		_, err := numbers.Write(kept)
		return err
	})
	if err != nil {
		return err
	}
	e.Numbers, err = numbers.Finish()
	e.change.VerticesRemoved = int64(count) - spill.Count[uint32](e.Numbers)
	if err != nil || e.change.VerticesRemoved == 0 {
		return err
	}
	if err := e.rewriteLabels(e.rewritesWithout(goneRanks), e.Labels.Longest); err != nil {
		return err
	}
	e.Forest, err = spill.Renumber(ctx, ws, e.Forest, count, func(base uint32, table []uint32) error {
		var next uint32
		for rank := range min(base+uint32(len(table)), uint32(count)) {
			if rank >= base {
				table[rank-base] = next
			}
			if !goneRanks.has(rank) {
				next++
			}
		}
		return nil
	})
	return err
}

// rewritesWithout leave out the labels that have some ranks.
func (e *editor) rewritesWithout(gone vertexSet) []rewrite {
	rewrites := e.rewrites()
	for i, r := range rewrites {
		end := r.first + uint32(r.old[0].Count)
		nextGone := func(rank uint32) uint32 {
			for rank < end && !gone.has(rank) {
				rank++
			}
			return rank
		}
		if nextGone(r.first) == end {
			continue
		}
		rewrites[i].produce = func(_ *extsort.Workspace, old *dictionary.Cursor, w *dictionary.SegmentWriter) (err error) {
			for old.Rank < end && err == nil {
				rank := nextGone(old.Rank)
				err = cmp.Or(old.CopyUpTo(rank, w), old.CopyUpTo(min(rank+1, end), nil))
			}
			return err
		}
	}
	return rewrites
}
