package dendrogram

import (
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/internal/analysis/merge"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// A walk through the tree would read it at random. So each node is told where its leaves
// start, from the root down, a window of merges at a time. It then makes its tokens: the
// pieces of Newick text that belong to it. Sorting those gives the order of the walk.

// token is a piece of text.
type token struct {
	// order has the position of a leaf in the walk above a kind, which orders the pieces at that leaf:
	// opening, or one more than a node.
	order                 uint64
	branchHigh, branchLow uint32 // the bits of that node's branch length
}

// opening is the kind of a bracket that opens before a leaf.
const opening = 0

func endOf(node, lastLeaf uint32, branch float64) token {
	bits := math.Float64bits(branch)
	return token{order: uint64(lastLeaf)<<32 | uint64(node+1), branchHigh: uint32(bits >> 32), branchLow: uint32(bits)}
}

func kindOf(t token) uint32 { return uint32(t.order) }
func branchOf(t token) float64 {
	return math.Float64frombits(uint64(t.branchHigh)<<32 | uint64(t.branchLow))
}

// placement tells a merge in a later window of its place.
type placement struct {
	above       float64 // the height of its parent
	node, start uint32  // start is the position of its first leaf
}

// fork is a merge in the window.
type fork struct {
	merge.Merge
	height, above float64
	start         uint32
}

const forkBytes = 40

// tokenizer makes the tokens of a dendrogram.
type tokenizer struct {
	*Linkage
	tokens *spill.Writer[token]
	later  *spill.Writer[placement]
	forks  []fork
	base   uint32 // the node of forks[0]
}

// tokens returns the tokens of a tree that has a leaf, in no order. It closes the dendrogram.
func (l *Linkage) tokens(ctx context.Context) (_ []storage.Run, err error) {
	stored, width, err := l.storeWindows(ctx)
	if err != nil {
		return nil, err
	}
	memory := l.forest.Memory.Scope()
	defer memory.Close()
	t := &tokenizer{Linkage: l}
	ws := l.forest.Within(memory, 1)
	t.tokens, err = spill.NewWriter[token](ws)
	if err != nil {
		return nil, err
	}
	t.later, err = spill.NewWriter[placement](ws)
	if err != nil {
		return nil, err
	}
	t.forks, err = budget.Slice[fork](memory, width)
	if err != nil {
		return nil, err
	}

	t.base = uint32(l.Leaves + l.merges())
	if err := t.place(t.base-1, 0, math.Inf(1)); err != nil { // the root has no branch
		return nil, err
	}
	for window, runs := range slices.Backward(stored) {
		t.base = uint32(l.Leaves + window*width)
		if err := t.load(ctx, runs); err != nil {
			return nil, err
		}
		if err := t.descend(); err != nil {
			return nil, err
		}
	}
	return t.tokens.Finish()
}

// storeWindows writes the merges in windows that fit in memory. It then closes the dendrogram.
func (l *Linkage) storeWindows(ctx context.Context) (windows [][]storage.Run, width int, err error) {
	defer l.Close()
	const narrowest = 1 << 10
	width = int(min(max((l.forest.Memory.Free()-16*storage.BlockBytes)/forkBytes, narrowest), int64(l.merges())))
	writer, err := spill.NewWriter[fork](l.forest.Workspace)
	if err != nil {
		return nil, 0, err
	}
	defer writer.Free()
	written := 0
	err = l.each(ctx, func(m merge.Merge, height float64) error {
		if err := writer.Add(fork{Merge: m, height: height}); err != nil {
			return err
		}
		written++
		if written%width != 0 && written < l.merges() {
			return nil
		}
		runs, err := writer.Finish()
		windows = append(windows, runs)
		return err
	})
	return windows, width, err
}

// load reads a window's merges, and gives them the placements that have been waiting.
func (t *tokenizer) load(ctx context.Context, runs []storage.Run) error {
	t.forks = t.forks[:spill.Count[fork](runs)]
	if err := spill.Load(t.forest.Store, runs, t.forks); err != nil {
		return err
	}
	waiting, err := t.later.Finish()
	if err != nil {
		return err
	}
	err = spill.Each(ctx, t.forest.Workspace, waiting, func(batch []placement) error {
		for _, p := range batch {
			if err := t.place(p.node, p.start, p.above); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return t.forest.Store.Remove(slices.Concat(runs, waiting)...)
}

// place tells a node where its leaves start, and how high its parent is.
func (t *tokenizer) place(node, start uint32, above float64) error {
	switch {
	case int(node) < t.Leaves:
		return t.tokens.Add(endOf(node, start, branch(t.leafHeight(), above)))
	case node < t.base:
		return t.later.Add(placement{above: above, node: node, start: start})
	}
	t.forks[node-t.base].start = start
	t.forks[node-t.base].above = above
	return nil
}

// branch is a branch's length, or infinity for one that is written without any.
func branch(height, above float64) float64 {
	if math.IsInf(above, 0) {
		return math.Inf(1)
	}
	return math.Abs(above - height)
}

// descend makes the tokens of the window's merges. A parent comes later than its children, so it goes backwards.
func (t *tokenizer) descend() error {
	for i := len(t.forks) - 1; i >= 0; i-- {
		f := t.forks[i]
		if err := t.tokens.Add(token{order: uint64(f.start)<<32 | opening}); err != nil {
			return err
		}
		if err := t.tokens.Add(endOf(t.base+uint32(i), f.start+f.Size()-1, branch(f.height, f.above))); err != nil {
			return err
		}
		for side, start := range [2]uint32{f.start, f.start + f.Sizes[0]} {
			if err := t.place(f.Nodes[side], start, f.height); err != nil {
				return err
			}
		}
	}
	return nil
}
