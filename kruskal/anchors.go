package kruskal

import (
	"math"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/platform/budget"
)

// A level is a one-byte upper bound on an edge. It names one of 255 edges spaced
// evenly through a forest, and stands for "no heavier than that". Higher levels
// are lighter, and 0 is unbounded. Since the steps are edges rather than weights,
// skewed weights and ties are told apart as well as any.
const topLevel = math.MaxUint8

const (
	mostAnchors          = memplan.MostAnchors
	mostAnchoredVertices = graph.MaxVertices - mostAnchors<<8
)

// anchoring is Kruskal's scan, keeping enough of its history to bound the
// heaviest edge between any two vertices.
//
// A set that grows large enough becomes an anchor. From then on, sets that reach
// it are not merged with it but tagged with the anchor and the level of that
// moment, which bounds their paths to it. Anchors merge among themselves.
type anchoring struct {
	sets       *unionfind.Sets // of vertices; a root that is span or more is a tag
	span       uint32
	anchorSize int // the vertices that a set needs to become an anchor
	count      int // of vertices

	anchors int             // how many there are so far
	joined  *unionfind.Sets // of anchors
	giant   uint32          // the root of the anchors that sets treats as its giant
	merges  []anchorMerge
	bounds  [topLevel + 1]graph.Edge // the edge that each level names
}

// anchorMerge records that one set of anchors joined another, and at what level.
type anchorMerge struct {
	root, child uint16
	level       uint8
}

func newAnchoring(memory *budget.Ledger, count, span int) (a *anchoring, err error) {
	a = &anchoring{span: uint32(span), count: count, giant: mostAnchors, anchorSize: min(count/mostAnchors+1, 60_000)}
	a.sets, err = unionfind.New(memory, 0, span)
	if err != nil {
		return nil, err
	}
	a.joined, err = unionfind.New(memory, 0, mostAnchors)
	if err != nil {
		a.sets.Free()
	}
	return a, err
}

// keep moves the forest of sorted to its front, and returns its length.
func (a *anchoring) keep(sorted []graph.Edge) (kept int) {
	sets := a.sets
	level := uint32(topLevel)
	levelEdges := a.count/topLevel + 1
	left := levelEdges
	for edges, roots := range sets.Candidates(sorted) {
		for i, e := range edges {
			u := sets.Find(roots[i].U)
			v := sets.Find(roots[i].V)
			low, high := min(u, v), max(u, v)
			var joins bool
			if high < a.span {
				joins = a.joinPlain(low, high, level)
			} else {
				var anchor uint32
				anchor, joins = a.joinTagged(low, high, level)
				if sets.HasGiant() {
					sets.NoteGiant(e, anchor == a.giant)
				}
			}
			if !joins {
				continue
			}
			sorted[kept] = e
			kept++
			left--
			if left == 0 {
				a.bounds[level&topLevel] = e
				level--
				left = levelEdges
			}
		}
	}
	for ; level > 0 && kept > 0; level-- {
		a.bounds[level] = sorted[kept-1]
	}
	return kept
}

// tag is the root given to a set that reaches an anchor at a level.
func (a *anchoring) tag(anchor, level uint32) uint32 { return a.span + anchor<<8 + level }

// joinPlain unites two roots that are not tags, and reports whether they were
// apart. The united set becomes an anchor if it is large enough.
func (a *anchoring) joinPlain(u, v, level uint32) bool {
	if u == v {
		return false
	}
	if root := a.sets.Link(u, v); a.sets.Size(root) >= a.anchorSize && a.anchors < mostAnchors {
		a.sets.Attach(root, a.tag(uint32(a.anchors), level))
		a.anchors++
	}
	return true
}

// joinTagged connects two roots of which at least the higher is a tag. It returns
// the root of the anchors that both now reach, and whether they were apart.
func (a *anchoring) joinTagged(low, high, level uint32) (root uint32, joins bool) {
	x := a.joined.Find((high - a.span) >> 8)
	if low < a.span {
		a.sets.Attach(low, a.tag(x, level))
		return x, true
	}
	y := a.joined.Find((low - a.span) >> 8)
	if x == y {
		return x, false
	}
	root = a.joined.Link(x, y)
	a.merges = append(a.merges, anchorMerge{uint16(root), uint16(x ^ y ^ root), uint8(level)})
	if !a.sets.HasGiant() && a.joined.Size(root) > max(a.anchors/8, 16) || a.giant == x || a.giant == y {
		a.giant = root
		a.sets.ExpectGiant()
	}
	return root, true
}
