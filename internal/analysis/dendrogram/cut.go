// Package dendrogram derives single-linkage clusterings from a sorted forest.
package dendrogram

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"sync"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/analysis/merge"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/render"
)

// Level says where to cut: into Clusters, or if that is 0, after the edges whose keys are at most Key.
type Level struct {
	Clusters int64
	Key      uint64
	Column   string // its name in the output
}

// Cut is a clustering at one or more levels.
type Cut struct {
	Levels      []Level
	MinSize     int64 // a smaller cluster is left out
	NameByFirst bool  // a cluster goes by its first label, and not by a number
}

// Sizes summarise the clusters at one level.
type Sizes struct {
	Clusters    int64    // that are not left out
	Singletons  int64    // whether or not they are left out
	Unclustered int64    // vertices whose clusters are left out
	Largest     []uint32 // up to ten sizes, without singletons

	_ [64]byte // keeps the levels, which threads count apart, off each other's cache lines
}

// find returns a column for each level, which holds each vertex's cluster: its number,
// or the position of its first vertex. It warns of any missed keys. The result must be closed.
func (c Cut) find(ctx context.Context, f *analysis.Forest, missed float32Misses) (*merge.Levels, []Sizes, error) {
	if err := f.Dictionary.CheckListable(); err != nil {
		return nil, nil, err
	}
	vertices := f.Dictionary.Count
	joins, err := c.countJoins(ctx, f, vertices, missed)
	if err != nil {
		return nil, nil, err
	}
	byPosition, err := f.Dictionary.ToPositions(ctx, f.Runs)
	if err != nil {
		return nil, nil, err
	}
	sizes := make([]Sizes, len(c.Levels))
	// The sweep does more for each edge but less for each level, so it is faster where levels outnumber threads.
	if len(joins) <= f.Threads && merge.Fits(f.Workspace, int(vertices), len(joins)) {
		name := func(level int, column []uint32) { sizes[level] = c.nameAll(f.Threads, column) }
		levels, err := merge.CutUnordered(ctx, f.Workspace, byPosition, int(vertices), joins, name)
		return levels, sizes, err
	}
	levels, err := merge.Cut(ctx, f.Workspace, byPosition, int(vertices), joins)
	if err != nil {
		return nil, nil, err
	}
	err = levels.Spread(ctx, func(level int, first, size uint32) uint32 { return c.name(&sizes[level], first, size) })
	if err != nil {
		levels.Close()
		return nil, nil, err
	}
	return levels, sizes, nil
}

// name counts the next cluster of a level, and returns what its vertices are marked with.
func (c Cut) name(sizes *Sizes, first, size uint32) uint32 {
	if size == 1 {
		sizes.Singletons++
	}
	if int64(size) < c.MinSize {
		sizes.Unclustered += int64(size)
		return analysis.NoCluster
	}
	sizes.Note(size)
	sizes.Clusters++
	if c.NameByFirst {
		return first
	}
	return uint32(sizes.Clusters - 1)
}

// nameAll replaces each size in a column by its cluster's name. Each thread
// first counts the clusters of its share, which tells the next where its numbers start.
func (c Cut) nameAll(threads int, column []uint32) (total Sizes) {
	shares := make([]Sizes, threads)
	parallel.Ranges(threads, len(column), func(worker, from, to int) {
		for _, size := range column[from:to] {
			if size > 0 {
				c.name(&shares[worker], 0, size)
			}
		}
	})
	for i, share := range shares {
		shares[i].Clusters = total.Clusters
		total.Clusters += share.Clusters
		total.Singletons += share.Singletons
		total.Unclustered += share.Unclustered
		for _, size := range share.Largest {
			total.Note(size)
		}
	}
	parallel.Ranges(threads, len(column), func(worker, from, to int) {
		for v := from; v < to; v++ {
			if column[v] > 0 {
				column[v] = c.name(&shares[worker], uint32(v), column[v])
			}
		}
	})
	return total
}

// Note adds a cluster's size to Largest, if it is among the largest so far.
func (s *Sizes) Note(size uint32) {
	const shown = 10
	if size > 1 && (len(s.Largest) < shown || size > s.Largest[shown-1]) {
		s.Largest = append(s.Largest, size)
		slices.SortFunc(s.Largest, func(a, b uint32) int { return cmp.Compare(b, a) })
		s.Largest = s.Largest[:min(len(s.Largest), shown)]
	}
}

// countJoins returns how many of the forest's edges each level keeps.
func (c Cut) countJoins(ctx context.Context, f *analysis.Forest, vertices int64, missed float32Misses) ([]int64, error) {
	joins := make([]int64, len(c.Levels))
	isWeight := func(level Level) bool { return level.Clusters == 0 }
	if slices.ContainsFunc(c.Levels, isWeight) {
		var mu sync.Mutex
		met := float32Misses{}
		err := analysis.EachBlock(ctx, f.Workspace, f.Runs, 0, f.Edges(), func(batch []graph.Edge) {
			mu.Lock()
			defer mu.Unlock()
			missed.findIn(batch, met)
			for i, level := range c.Levels {
				joins[i] += int64(sort.Search(len(batch), func(at int) bool { return batch[at].W > level.Key }))
			}
		})
		if err != nil {
			return nil, err
		}
		met.warn(f)
	}
	components := vertices - f.Edges()
	for i, level := range c.Levels {
		switch {
		case isWeight(level):
		case level.Clusters < components:
			return nil, fault.New("ask for at least that many",
				"the graph has %d components, so it cannot be cut into %s", components, render.Count(level.Clusters, "cluster", ""))
		case level.Clusters > vertices:
			return nil, fault.New("ask for fewer", "the graph has only %d vertices, so it cannot be cut into %d clusters", vertices, level.Clusters)
		default:
			joins[i] = vertices - level.Clusters
		}
	}
	return joins, nil
}
