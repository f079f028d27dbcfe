// Package path finds the path between two vertices of a forest.
//
// A search would need the forest as adjacency lists. Instead, leaves other than the two ends are taken away
// until only the path is left. A vertex needs just its degree and the XOR of its neighbours for that,
// since a leaf's XOR is its one neighbour.
package path

import (
	"context"
	"errors"
	"fmt"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// ErrNone is wrapped by the error for two vertices that are not connected.
var ErrNone = errors.New("there is no path")

// BytesPerVertex is the memory that [Find] takes.
const BytesPerVertex = 8

type vertex struct {
	degree     uint32 // and in the end its place on the path, from 1
	neighbours uint32
}

// Find returns the edges from one label to another, in that order and direction.
func Find(ctx context.Context, f *analysis.Forest, from, to string) ([]storage.Run, error) {
	ranks, err := f.Dictionary.Find(ctx, map[string]bool{from: true, to: true})
	if err != nil {
		return nil, err
	}
	errNone := fmt.Errorf("%w from %s to %s", ErrNone, fault.Quote(from), fault.Quote(to))
	areSeen := true
	for _, label := range []string{from, to} {
		_, isSeen := ranks[label]
		if !isSeen && !f.Dictionary.IsDeclared([]byte(label)) {
			return nil, fault.New("check its spelling", "%s is not a vertex", fault.Quote(label))
		}
		areSeen = areSeen && isSeen
	}
	if from == to {
		return nil, nil
	}
	if !areSeen {
		return nil, errNone
	}
	room, err := budget.Make[vertex](f.Memory, f.Dictionary.Span())
	if err != nil {
		return nil, &budget.Shortfall{What: "finding the path"}
	}
	defer room.Free()
	vertices := room.Items
	if err := prune(ctx, f, vertices, ranks[from], ranks[to]); err != nil {
		return nil, err
	}
	if vertices[ranks[from]].degree == 0 {
		return nil, errNone
	}
	edges := number(vertices, ranks[from], ranks[to])
	return spill.Fold(f.Workspace, edges, func(steps spill.Window[graph.Edge]) error {
		return spill.EachItem(ctx, f.Workspace, f.Runs, func(e graph.Edge) error {
			if vertices[e.U].degree > vertices[e.V].degree {
				e.U, e.V = e.V, e.U
			}
			if step := steps.At(vertices[e.U].degree - 1); step != nil {
				*step = e
			}
			return nil
		})
	})
}

// prune leaves a degree of 0 at every vertex that is not on the path.
func prune(ctx context.Context, f *analysis.Forest, vertices []vertex, from, to uint32) error {
	err := f.Each(ctx, func(batch []graph.Edge) error {
		for _, e := range batch {
			vertices[e.U].degree++
			vertices[e.U].neighbours ^= e.V
			vertices[e.V].degree++
			vertices[e.V].neighbours ^= e.U
		}
		return nil
	})
	for v := range uint32(len(vertices)) {
		for leaf := v; vertices[leaf].degree == 1 && leaf != from && leaf != to; {
			parent := vertices[leaf].neighbours
			vertices[leaf].degree = 0
			vertices[parent].degree--
			vertices[parent].neighbours ^= leaf
			leaf = parent
		}
	}
	return err
}

// number walks the path, gives each vertex its place, and returns how many edges it has.
func number(vertices []vertex, from, to uint32) (edges int) {
	var previous uint32
	for at := from; at != to; at, previous = vertices[at].neighbours^previous, at {
		edges++
		vertices[at].degree = uint32(edges)
	}
	vertices[to].degree = uint32(edges + 1)
	return edges
}
