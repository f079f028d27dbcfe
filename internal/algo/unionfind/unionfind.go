// Package unionfind keeps disjoint sets of vertices in four bytes each, with
// union by size, which keeps every path shorter than log2 of the set's size.
package unionfind

import (
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/vertexset"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
)

// BytesPerVertex is the memory that Sets takes.
const BytesPerVertex = 4

// Each vertex has one cell. A cell below firstParent belongs to a root, and holds its
// set's size less one, so zeroed memory is all singletons. Sizes stop at largeSet:
// beyond it a cell grows by one when two equal cells are linked, which still bounds
// the tree's height. Any other cell holds the vertex's parent plus firstParent.
const (
	firstParent = 1<<32 - graph.MaxVertices
	largeSet    = firstParent - 64
)

// Sets partitions a window of consecutive vertices. A vertex outside the window
// is always a root: sets can be attached to it, but it has no cell.
type Sets struct {
	memory *budget.Array[uint32]
	cells  []uint32
	base   uint32

	// Finds counts the searches made by Join and by scans, and Steps the parent
	// links that all searches followed.
	Finds, Steps int64

	// Dense tells Keep to expect several edges a vertex, which makes it worth
	// tracking the giant. See [Sets.ExpectGiant].
	Dense bool

	giant     *vertexset.Set
	giantRoot uint32

	own *ownSearch // made by the first search
}

// New returns singletons for the vertices from base to base+n-1.
func New(ledger *budget.Ledger, base uint32, n int) (*Sets, error) {
	memory := budget.NewArray[uint32](ledger)
	if err := memory.Resize(n); err != nil {
		return nil, err
	}
	return &Sets{
		memory: memory, cells: memory.Items, base: base,
		giant: vertexset.New(ledger),
	}, nil
}

// Free returns the memory.
func (s *Sets) Free() {
	s.memory.Free()
	s.giant.Free()
}

// Retire adds Finds and Steps to a job's counts, and frees the memory.
func (s *Sets) Retire(tracker *progress.Tracker) {
	tracker.Finds.Add(s.Finds)
	tracker.FindSteps.Add(s.Steps)
	s.Free()
}

// Reset makes every vertex a singleton again.
func (s *Sets) Reset() {
	clear(s.cells)
	s.giant.Free()
}

// Holds reports whether v is in the window.
func (s *Sets) Holds(v uint32) bool { return int(v-s.base) < len(s.cells) }

// Find returns the root of v's set, and points v straight at it. Others on the
// path move up a step.
func (s *Sets) Find(v uint32) uint32 {
	root, below := v, v
	for int(root-s.base) < len(s.cells) && s.cells[root-s.base] >= firstParent {
		parent := s.cells[root-s.base]
		s.cells[v-s.base], s.cells[below-s.base] = parent, parent
		below = root
		root = parent - firstParent
		s.Steps++
	}
	return root
}

// Root is Find without shortening the path, so it may run beside other Root calls.
func (s *Sets) Root(v uint32) uint32 {
	for s.Holds(v) && s.cells[v-s.base] >= firstParent {
		v = s.cells[v-s.base] - firstParent
	}
	return v
}

// Link unites two different roots in the window, and returns the one that remains.
func (s *Sets) Link(a, b uint32) uint32 {
	sizeA := s.cells[a-s.base]
	sizeB := s.cells[b-s.base]
	root := a ^ (a^b)&uint32(int32(sizeA-sizeB)>>31) // the larger, without a branch
	s.cells[root-s.base] = max(min(sizeA+sizeB+1, largeSet), sizeA, sizeB, min(sizeA, sizeB)+1)
	s.Attach(a^b^root, root)
	return root
}

// Size counts the vertices linked to a root in the window, exactly up to 65,000.
func (s *Sets) Size(root uint32) int { return int(s.cells[root-s.base]) + 1 }

// Attach puts a root in the window under another root, which may be outside it.
func (s *Sets) Attach(child, root uint32) { s.cells[child-s.base] = root + firstParent }

// Join unites the sets of two vertices in the window, and reports whether they differed.
func (s *Sets) Join(u, v uint32) bool {
	s.Finds += 2
	a, b := s.Find(u), s.Find(v)
	if a != b {
		s.Link(a, b)
	}
	return a != b
}

// Largest returns the root of the greatest [Sets.Size].
func (s *Sets) Largest() uint32 {
	var largest, highest uint32
	for i, cell := range s.cells {
		if cell-highest-1 < firstParent-highest-1 { // highest < cell < firstParent
			largest, highest = uint32(i), cell
		}
	}
	return s.base + largest
}
