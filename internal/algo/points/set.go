package points

import (
	"context"
	"errors"
	"math"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
)

// Set is points with a metric.
type Set struct {
	Metric
	Dimensions  int
	Coordinates []float64 // the first point's, then the second's, and so on
	Narrow      []float32 // in place of Coordinates, if it can hold them all exactly

	// Profiles, if set, are the points, in place of a metric and coordinates.
	Profiles *Profiles
}

// Len is the number of points.
func (s *Set) Len() int {
	if s.Profiles != nil {
		return s.Profiles.count()
	}
	return (len(s.Coordinates) + len(s.Narrow)) / max(s.Dimensions, 1)
}

// Head is a set of the first so many points, which shares their memory.
func (s *Set) Head(count int) *Set {
	head := *s
	switch {
	case s.Profiles != nil:
		head.Profiles = &Profiles{Stride: s.Profiles.Stride, Codes: s.Profiles.Codes[:count*s.Profiles.Stride]}
	case s.Narrow != nil:
		head.Narrow = s.Narrow[:count*s.Dimensions]
	default:
		head.Coordinates = s.Coordinates[:count*s.Dimensions]
	}
	return &head
}

// Coordinate returns one coordinate of a point.
func (s *Set) Coordinate(point uint32, dimension int) float64 {
	if s.Narrow != nil {
		return float64(s.Narrow[int(point)*s.Dimensions+dimension])
	}
	return s.Coordinates[int(point)*s.Dimensions+dimension]
}

// raw returns the raw sum of two points.
func (s *Set) raw(i, j uint32) float64 {
	d := s.Dimensions
	if s.Narrow != nil {
		return rawSum(s.norm, s.Narrow[int(i)*d:][:d], s.Narrow[int(j)*d:], 1)
	}
	return rawSum(s.norm, s.Coordinates[int(i)*d:][:d], s.Coordinates[int(j)*d:], 1)
}

// Distance returns the distance between two points.
func (s *Set) Distance(i, j uint32) float64 {
	if s.Profiles != nil {
		return float64(differences(s.Profiles.at(i), s.Profiles.at(j), math.MaxInt))
	}
	return s.finish(s.raw(i, j))
}

// edge returns the edge between two points. Its key is the bits of the distance,
// which sort as the distance does because it is never negative.
func edge(i, j uint32, distance float64) graph.Edge {
	return graph.Edge{W: math.Float64bits(distance), U: min(i, j), V: max(i, j)}
}

var noEdge = graph.Edge{W: math.MaxUint64, U: math.MaxUint32, V: math.MaxUint32}

// Options say which tree to find, and with what.
type Options struct {
	Max        bool
	Neighbours int // if not 0, approximate with this many
	// CoreRank, if not 0, makes the distance mutual reachability, and a point's core distance that to
	// its CoreRank-th nearest neighbour. If there are too few points for that, the tree has no edges.
	CoreRank int
	Memory   *budget.Ledger
	Threads  int
	Progress func(points int64)
}

// Tree is a spanning tree of a set, in no order. W is the bits of a float64 distance.
type Tree struct {
	Edges   []graph.Edge
	Method  string
	Joining int // edges that joined the components of an approximate tree
}

// Beyond so many dimensions, a set that has no room for a k-d tree is worth solving without one.
const mostTreeDimensions = 12

// WorkBytes is about the least memory in which [Set.Solve] can work, the tree included.
func WorkBytes(points, dimensions int, options Options) int64 {
	const pointsPerNode = 4 // there are usually ten
	each := 48
	if options.Neighbours > 0 {
		each = 72 + 36*max(options.Neighbours, options.CoreRank)
	} else if dimensions <= mostTreeDimensions {
		each = 20 + 8*dimensions + roundsBytes + nodeBytes(dimensions)/pointsPerNode
	}
	if options.CoreRank > 0 {
		each += 8
	}
	return int64(points)*int64(each) + int64(8*lanes*options.CoreRank) + budget.MiB
}

// Solve finds the tree. Its edges last as long as options.Memory.
func (s *Set) Solve(ctx context.Context, options Options) (tree Tree, err error) {
	if s.Len() < 2 || s.Len() <= options.CoreRank {
		return Tree{Method: "prim"}, nil
	}
	tree.Edges, err = budget.Slice[graph.Edge](options.Memory, s.Len()-1)
	if err != nil {
		return tree, err
	}
	switch {
	case s.Profiles != nil && options.CoreRank == 0:
		err = tree.findBy(ctx, "banded-kruskal", s.Profiles.solveInBands, options)
		return tree, err
	case options.Neighbours > 0 && s.Profiles == nil:
		err = tree.findBy(ctx, "knn", s.approximate, options)
		return tree, err
	case s.reach != nil && s.Profiles == nil && !options.Max:
		err = tree.findBy(ctx, "kd-boruvka", s.boruvka, options)
		if !errors.Is(err, budget.ErrFull) || s.Dimensions <= mostTreeDimensions {
			return tree, err
		}
	}
	err = tree.findBy(ctx, "prim", s.prim, options)
	return tree, err
}

// findBy runs a method, and then frees the memory that it took.
func (t *Tree) findBy(ctx context.Context, name string, method func(context.Context, Options, *Tree) error, options Options) (err error) {
	t.Method = name
	t.Edges = t.Edges[:0]
	options.Memory, err = options.Memory.Share(0, options.Memory.Limit())
	if err != nil {
		return err
	}
	defer options.Memory.Close()
	return method(ctx, options, t)
}

func (s *Set) boruvka(ctx context.Context, options Options, tree *Tree) error {
	if s.Narrow != nil {
		return boruvka(ctx, s, s.Narrow, options, tree)
	}
	return boruvka(ctx, s, s.Coordinates, options, tree)
}
