package hdbscan

import (
	"github.com/mstx/mstx/internal/platform/budget"
)

// Options mean what they do in scikit-learn.
type Options struct {
	MinClusterSize     int64
	MaxClusterSize     int64 // or 0
	ByLeaf             bool  // and not by excess of mass
	Epsilon            float64
	AllowSingleCluster bool
}

// choice is what is decided of one cluster.
type choice struct {
	below     float64 // the stability of the best clusters beneath it
	chosen    uint32  // the chosen cluster that its points belong to, or 0
	number    uint32  // of a chosen cluster in the output, plus one
	members   uint32  // the points that have been given that number
	hasChild  bool
	isWidened bool // it is a candidate in place of its children
	candidate bool // it is chosen, unless an ancestor is
}

const choiceBytes = 24

// choose returns a choice for each cluster. The root is 0 if there are none.
func (t *tree) choose(root uint32, options Options, memory *budget.Ledger) ([]choice, error) {
	choices, err := budget.Slice[choice](memory, len(t.clusters))
	if err != nil {
		return nil, err
	}
	var inRoot int64 // the points that the root sheds before it splits are noise, so they do not count
	for id := uint32(1); id <= root; id++ {
		c := &t.clusters[id]
		own := &choices[id]
		size := int64(c.size)
		if id == root {
			size = inRoot
		} else if c.parent == root {
			inRoot += size
		}
		isTooLarge := options.MaxClusterSize > 0 && size > options.MaxClusterSize
		switch {
		case id == root && (options.ByLeaf || !options.AllowSingleCluster):
		case options.ByLeaf:
			own.candidate = !own.hasChild
		default:
			own.candidate = own.below <= c.stability && !isTooLarge
		}
		if own.candidate {
			choices[c.parent].below += c.stability
		} else {
			choices[c.parent].below += own.below
		}
		choices[c.parent].hasChild = true
	}
	t.keepHighest(root, choices)
	if options.Epsilon > 0 {
		t.widen(root, options, choices)
		t.keepHighest(root, choices)
	}
	return choices, nil
}

// keepHighest chooses each candidate that has no other above it.
func (t *tree) keepHighest(root uint32, choices []choice) {
	for id := root; id > 0; id-- {
		own := &choices[id]
		own.chosen = choices[t.clusters[id].parent].chosen
		own.candidate = own.candidate && own.chosen == 0
		if own.candidate {
			own.chosen = id
		}
	}
}

// widen undoes the splits that are closer than epsilon (Malzer and Baum, 2020). A candidate that came of
// one makes a candidate of its parent, and so on up.
func (t *tree) widen(root uint32, options Options, choices []choice) {
	for id := uint32(1); id < root; id++ {
		c := &t.clusters[id]
		own := &choices[id]
		apart := 1 / c.sparsest
		isClose := own.candidate && apart < options.Epsilon || own.isWidened && apart <= options.Epsilon
		if isClose && (c.parent != root || options.AllowSingleCluster) {
			choices[c.parent].candidate = true
			choices[c.parent].isWidened = true
		}
	}
}
