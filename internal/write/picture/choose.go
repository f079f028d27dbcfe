package picture

import (
	"cmp"
	"context"
	"slices"

	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/platform/seeded"
)

// mostCollapsed is how many components are drawn if not all their vertices can be.
// It leaves each enough nodes to show its shape.
const mostCollapsed = 120

// component is a tree of the forest that may be drawn.
type component struct {
	first int64 // the position of its first vertex among all the vertices
	size  int64
	nodes int64 // how many it is drawn with

	// These follow a walk through its vertices.
	passed, chosen, next int64
}

// omitted describes the components that are not drawn.
type omitted struct {
	components, vertices int64
	singletons, largest  int64
}

func (o *omitted) add(size int64) {
	o.components++
	o.vertices += size
	o.largest = max(o.largest, size)
	if size == 1 {
		o.singletons++
	}
}

// chooseNodes picks the vertices that are drawn: all those of the largest
// components, or else an even sample of each.
func (s *scene) chooseNodes(ctx context.Context, f *analysis.Forest) error {
	members, err := membersOf(ctx, f, f.Runs)
	if err != nil {
		return err
	}
	defer members.close()
	drawn, err := s.largestComponents(ctx, members)
	if err != nil {
		return err
	}
	shareNodes(drawn)

	byFirst := make(map[int64]*component, len(drawn))
	for i := range drawn {
		byFirst[drawn[i].first] = &drawn[i]
	}
	byLeast := make(map[uint32]*component, len(drawn))
	return members.each(ctx, func(m member) {
		s.labelBytes += int64(len(m.label))
		if m.rank == m.least && byFirst[m.position] != nil {
			byLeast[m.least] = byFirst[m.position]
		}
		c := byLeast[m.least]
		if c != nil && c.takesNext() {
			s.nodes = append(s.nodes, node{label: readable(m.label), rank: m.rank, position: m.position})
		}
		if c != nil && c.passed == c.size {
			delete(byLeast, m.least) // vertices that were only declared all have the same rank
		}
	})
}

// largestComponents counts the vertices and the components, and returns the components to draw, largest first.
func (s *scene) largestComponents(ctx context.Context, members *members) ([]component, error) {
	var largest []component
	var tooSmall int64 // a later component of this size cannot be among the largest
	keep := func(count int) {
		for _, c := range largest[count:] {
			s.omitted.add(c.size)
			tooSmall = max(tooSmall, c.size)
		}
		largest = largest[:count]
	}
	bySize := func(a, b component) int { return cmp.Or(cmp.Compare(b.size, a.size), cmp.Compare(a.first, b.first)) }
	err := members.eachTree(ctx, func(first, size int64) {
		s.vertices += size
		s.components++
		if size <= tooSmall || size == 1 && s.Name != "" && !s.IsTour {
			s.omitted.add(size)
			return
		}
		largest = append(largest, component{first: first, size: size})
		if len(largest) > mostNodes+mostNodes/4 {
			slices.SortFunc(largest, bySize)
			keep(mostNodes)
		}
	})
	slices.SortFunc(largest, bySize)
	var count int
	var vertices int64
	for _, c := range largest {
		vertices += c.size
		if count >= mostCollapsed && vertices > mostNodes {
			break
		}
		count++
	}
	keep(count)
	return largest, err
}

// shareNodes gives each component a node, and shares out the rest by size.
func shareNodes(drawn []component) {
	var others int64 // the vertices besides one of each component
	for _, c := range drawn {
		others += c.size - 1
	}
	spare := min(int64(mostNodes-len(drawn)), others)
	for i, c := range drawn {
		drawn[i].nodes = 1 + (c.size-1)*spare/max(others, 1)
	}
}

// takesNext reports whether the component's next vertex is to be a node. The vertices are
// divided into equal stretches, and one is taken from each. Taking it at random
// keeps the sample from falling in step with the rows of a grid.
func (c *component) takesNext() bool {
	start := c.chosen * c.size / c.nodes
	if c.passed == start {
		end := (c.chosen + 1) * c.size / c.nodes
		c.next = start + int64(seeded.Below(int(end-start), uint64(c.first), uint64(start)))
	}
	takes := c.passed == c.next
	c.passed++
	if takes {
		c.chosen++
	}
	return takes
}
