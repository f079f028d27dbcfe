package kruskal

import (
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/invariants"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// rebuild fills the filter's tables from a scan, and picks the tests that pay on
// the edges lately read.
func (f *filter) rebuild(a *anchoring, order graph.Order, threads int) {
	f.tests = nil
	f.span = a.span
	f.paths = a.paths()
	f.bounds = a.bounds
	order.ToVertices(f.bounds[:])
	f.rerank(order)
	if a.anchors == 0 {
		return
	}
	hub := uint32(f.paths.position[a.joined.Largest()])
	toHub := make([]uint8, a.anchors) // by the anchor's position
	for position := range toHub {
		toHub[position] = f.paths.between(uint32(position), hub)
	}
	hubLevel := func(r anchorRef) uint8 { return lower(uint8(r), toHub[r>>8]) }

	useLevels, anchorsPay := f.chooseTests(a, order, hubLevel)
	useAnchors := anchorsPay && f.anchorRefs.ResizeTable(int(a.span)+1) == nil
	if !useAnchors {
		f.anchorRefs.Free()
	}
	parallel.Ranges(threads, int(a.span), func(_, from, to int) {
		for vertex := uint32(from); vertex < uint32(to); vertex++ {
			rank := vertex
			if order.Rank != nil {
				rank = order.Rank[vertex]
			}
			r := f.anchorOf(a, a.sets.Root(rank))
			f.levels.Items[vertex] = hubLevel(r)
			if useAnchors {
				f.anchorRefs.Items[vertex] = r
			}
		}
	})
	if invariants.Enabled {
		f.check()
	}
	if f.coreLevel > 0 {
		f.fillCore(threads)
		f.tests = append(f.tests, f.testCore)
	}
	if useLevels || !useAnchors {
		f.tests = append(f.tests, f.testLevels)
	}
	if useAnchors {
		f.tests = append(f.tests, f.testAnchors)
	}
}

// check asserts the properties that keep the filter from dropping an edge of the forest.
func (f *filter) check() {
	invariants.Check(f.levels.Items[f.span] == 0, "a vertex newer than the forest has no level")
	invariants.Check(len(f.anchorRefs.Items) == 0 || f.anchorRefs.Items[f.span] == 0, "a vertex newer than the forest has no anchor")
	for level := 1; level <= topLevel; level++ {
		own := f.limits[level]
		invariants.Check(f.limits[level-1].lighter(own.weight, own.ends) == 1 || f.limits[level-1] == own, "higher levels are lighter")
	}
}

// anchorOf is the anchorRef of a vertex that has this root.
func (f *filter) anchorOf(a *anchoring, root uint32) anchorRef {
	if root < a.span {
		return 0
	}
	tag := root - a.span
	return anchorRef(f.paths.position[tag>>8])<<8 | tag&topLevel
}

// chooseTests tries the tests on the sample, and reports which drop enough to pay.
// It sets the core's level to the one that drops most, or to 0 if none drops
// enough. hubLevel gives the level at which a vertex reaches the hub.
func (f *filter) chooseTests(a *anchoring, order graph.Order, hubLevel func(anchorRef) uint8) (useLevels, useAnchors bool) {
	sample := slices.DeleteFunc(slices.Clone(f.sample), func(e graph.Edge) bool { return max(e.U, e.V) >= a.span })
	order.ToRanks(sample)
	var byCore [topLevel + 1]int
	var byLevels, byAnchors int
	for _, e := range sample {
		drops := func(level uint8) bool { return f.limits[level].lighter(e.W, e.Ends()) == 0 }
		u := f.anchorOf(a, a.sets.Root(e.U))
		v := f.anchorOf(a, a.sets.Root(e.V))
		level := lower(hubLevel(u), hubLevel(v))
		if drops(level) {
			byLevels++
		} else if drops(f.pathLevel(u, v)) {
			byAnchors++
		}
		for ; e.W > f.limits[level].weight; level-- {
			byCore[level]++
		}
	}
	all := len(f.sample)
	best := slices.Max(byCore[:])
	f.coreLevel = 0
	if best > all/4 {
		f.coreLevel = uint8(slices.Index(byCore[:], best))
	}
	return byLevels > all/4, byAnchors > (all-byLevels)/3
}

// fillCore sets the bit of each vertex whose level is the core's or higher.
func (f *filter) fillCore(threads int) {
	levels := f.levels.Items[:f.span]
	parallel.Ranges(threads, len(f.core.Words()), func(_, from, to int) {
		for word := from; word < to; word++ {
			var bits uint64
			for i, level := range levels[64*word : min(64*word+64, len(levels))] {
				bits |= uint64(int64(f.coreLevel)-1-int64(level)) >> 63 << (i & 63)
			}
			f.core.Words()[word] = bits
		}
	})
}
