package merge

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// Levels is the clusters of a forest at several levels.
type Levels struct {
	// Columns has one for each level. At first it holds each cluster's size at
	// its first vertex, and 0 at the others. [Levels.Spread] replaces that.
	Columns []*Column

	sweep sweep
}

// Cut finds the clusters that are left when the first edges of a forest have been joined, for each
// number of edges in joins. None may be more than the forest has. The result must be closed.
func Cut(ctx context.Context, ws *extsort.Workspace, forest []storage.Run, vertices int, joins []int64) (_ *Levels, err error) {
	shape := newLayout(ws, vertices, len(joins))
	l := &Levels{Columns: make([]*Column, len(joins))}
	for i := 0; i < len(joins) && err == nil; i++ {
		l.Columns[i], err = shape.newColumn()
	}
	l.sweep = sweep{layout: shape, stops: joins, sizes: l.Columns}
	if err == nil {
		err = l.sweep.run(ctx, forest)
	}
	if err != nil {
		l.Close()
		return nil, err
	}
	return l, nil
}

// Close frees the columns' memory.
func (l *Levels) Close() { l.sweep.close() }

// Namer returns the value that all the vertices of a cluster are to have. For one level it is
// called once for each cluster, in order of first vertex. Calls for different levels may overlap.
type Namer func(level int, first, size uint32) uint32

// Spread gives every vertex, at every level, the value that name chooses for its cluster. It can be called once.
func (l *Levels) Spread(ctx context.Context, name Namer) error {
	shape := l.sweep.layout
	memory := shape.ws.Memory.Scope()
	defer memory.Close()
	arrays := &budget.Slices{Ledger: memory}
	s := spreader{parents: budget.Take[uint32](arrays, shape.width)}
	threads := shape.ws.Threads
	if shape.memory == nil {
		s.own = budget.Take[uint32](arrays, shape.width)
		s.lower = budget.Take[uint32](arrays, shape.width)
		s.inherited = budget.Take[uint32](arrays, shape.width)
		threads = 1 // since the levels share those arrays
	}
	if arrays.Err != nil {
		return arrays.Err
	}
	for window := range shape.windows() {
		if err := s.loadParents(ctx, &l.sweep, window); err != nil {
			return err
		}
		err := parallel.Each(threads, len(l.Columns), func(_, level int) error {
			return s.spread(ctx, l.Columns[level], window, func(first, size uint32) uint32 { return name(level, first, size) })
		})
		if err != nil {
			return err
		}
	}
	return shape.ws.Store.Remove(l.sweep.links...)
}

// spreader has arrays as wide as a window. A vertex that is not first takes the value
// of its parent: the lower vertex that took its place as first.
type spreader struct {
	parents   []uint32
	own       []uint32 // the window's values
	lower     []uint32 // those of one lower window
	inherited []uint32 // the values of the parents that are in lower windows
}

func (s *spreader) loadParents(ctx context.Context, from *sweep, window int) error {
	base, count := from.bounds(window)
	return spill.Each(ctx, from.ws, from.links, func(batch []link) error {
		for _, l := range batch {
			if l.v-base < uint32(count) {
				s.parents[l.v-base] = l.u
			}
		}
		return nil
	})
}

func (s *spreader) spread(ctx context.Context, column *Column, window int, name func(first, size uint32) uint32) error {
	for lower := range window {
		if err := s.inherit(column, lower); err != nil {
			return err
		}
	}
	base, _ := column.bounds(window)
	values, err := column.get(window, s.own)
	if err != nil {
		return err
	}
	for i, size := range values {
		switch parent := s.parents[i]; {
		case size > 0:
			values[i] = name(base+uint32(i), size)
		case parent >= base:
			values[i] = values[parent-base]
		default:
			values[i] = s.inherited[i]
		}
	}
	if err := context.Cause(ctx); err != nil {
		return err
	}
	return column.put(window, values)
}

// inherit fetches the values of the parents that are in one lower window.
func (s *spreader) inherit(column *Column, lower int) error {
	base, _ := column.bounds(lower)
	values, err := column.get(lower, s.lower)
	if err != nil {
		return err
	}
	for i, parent := range s.parents {
		if parent-base < uint32(len(values)) {
			s.inherited[i] = values[parent-base]
		}
	}
	return nil
}
