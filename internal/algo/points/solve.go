package points

import (
	"context"
	"errors"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
)

// Options say which tree to find, and with what.
type Options struct {
	Max bool
	// CoreRank, if not 0, makes the distance mutual reachability, and a point's core distance that to
	// its CoreRank-th nearest neighbour. If there are too few points for that, the tree has no edges.
	CoreRank int
	Memory   *budget.Ledger
	Threads  int
	Progress func(share float64) // is told of each part of the work, out of 1, on any thread
}

// Tree is a spanning tree of a set.
type Tree struct {
	Edges  *spill.Table[graph.Edge] // in no order; W is the bits of a float64 distance
	Method string

	// These are for an approximate tree.
	Joining int      // edges that joined its components
	Recall  *float64 // the share of true neighbours that were found
}

// method finds the edges of an exact tree, and gives each to found.
type method func(ctx context.Context, options Options, found func(graph.Edge)) error

// Up to so many dimensions, a k-d tree is always the fastest way.
const mostTreeDimensions = 12

// WorkBytes is about the least memory in which [Set.Solve] can work, the tree included.
func WorkBytes(points int, shape Shape, coreRank int) int64 {
	const pointsPerNode = 4 // there are usually ten
	each := 48
	if shape.Dimensions <= mostTreeDimensions {
		each = 20 + 8*shape.Dimensions + roundsBytes + nodeBytes(shape.Dimensions)/pointsPerNode
	}
	if coreRank > 0 {
		each += 8
	}
	return int64(points)*int64(each) + int64(8*lanes*coreRank) + budget.MiB
}

// Solve finds the exact tree. Its edges last as long as options.Memory.
func (s *Set) Solve(ctx context.Context, options Options) (tree Tree, err error) {
	if s.Len() < 2 || s.Len() <= options.CoreRank {
		return Tree{Method: "prim", Edges: spill.TableOf[graph.Edge](nil, 1)}, nil
	}
	edges, err := budget.Slice[graph.Edge](options.Memory, s.Len()-1)
	if err != nil {
		return tree, err
	}
	tree.Edges = spill.TableOf(edges, 1)
	methods := map[string]method{"banded-kruskal": s.Profiles.solveInBands, "kd-boruvka": s.boruvka, "product": s.product, "prim": s.prim}
	for _, tree.Method = range s.methods(options) {
		if err = methods[tree.Method].fill(ctx, options, edges); !errors.Is(err, budget.ErrFull) {
			break
		}
	}
	return tree, err
}

// methods names those that are worth trying, the fastest first. A later one needs less memory.
func (s *Set) methods(options Options) []string {
	switch {
	case s.Profiles != nil && options.CoreRank == 0:
		return []string{"banded-kruskal"}
	case s.Profiles != nil || s.reach == nil || options.Max:
		return []string{"prim"}
	case s.OnBits:
		return []string{"product", "prim"}
	case s.Dimensions <= mostTreeDimensions:
		return []string{"kd-boruvka"}
	case !s.IsEuclidean():
		return []string{"kd-boruvka", "prim"}
	case s.treePrunes(options):
		return []string{"kd-boruvka", "product", "prim"}
	}
	return []string{"product", "kd-boruvka", "prim"}
}

// fill runs a method, and then frees the memory that it took.
func (m method) fill(ctx context.Context, options Options, edges []graph.Edge) error {
	options.Memory = options.Memory.Scope()
	defer options.Memory.Close()
	edges = edges[:0]
	return m(ctx, options, func(e graph.Edge) { edges = append(edges, e) })
}

func (s *Set) boruvka(ctx context.Context, options Options, found func(graph.Edge)) error {
	if s.Layout == Narrow {
		return boruvka[float32](ctx, s, options, found)
	}
	return boruvka[float64](ctx, s, options, found)
}
