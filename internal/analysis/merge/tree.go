package merge

import (
	"context"
	"errors"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// Merge joins two nodes of a dendrogram, the lower first. Each vertex is a node,
// and merge i makes the node whose number is i plus the count of vertices.
type Merge struct {
	Nodes [2]uint32
	Sizes [2]uint32 // the vertices under each
}

// Size counts the vertices under the merge.
func (m Merge) Size() uint32 { return m.Sizes[0] + m.Sizes[1] }

func newMerge(u, v, uSize, vSize uint32) Merge {
	if u > v {
		return Merge{[2]uint32{v, u}, [2]uint32{vSize, uSize}}
	}
	return Merge{[2]uint32{u, v}, [2]uint32{uSize, vSize}}
}

// Tree is the dendrogram of a forest.
type Tree struct{ sweep sweep }

// NewTree takes a forest of fewer than 2^31 vertices. The result must be closed.
func NewTree(ctx context.Context, ws *extsort.Workspace, forest []storage.Run, vertices int) (*Tree, error) {
	shape := newLayout(ws, vertices, 2)
	sizes, sizesErr := shape.newColumn()
	nodes, nodesErr := shape.newColumn()
	t := &Tree{sweep{layout: shape, stops: []int64{extsort.Items(forest)}, sizes: []*Column{sizes}, nodes: nodes}}
	err := errors.Join(sizesErr, nodesErr)
	if err == nil {
		err = t.sweep.run(ctx, forest)
	}
	if err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

// Close frees the tree's memory.
func (t *Tree) Close() { t.sweep.close() }

// Each visits the merge of each edge of the forest, in order. If the forest has several
// trees, it goes on to merge each with those before it, in order of first vertex.
func (t *Tree) Each(ctx context.Context, visit func(Merge) error) error {
	s := &t.sweep
	err := spill.Each(ctx, s.ws, s.links, func(batch []link) error {
		for _, l := range batch {
			uSize, vSize := sizesOf(l)
			if err := visit(newMerge(l.u, l.v, uSize, vSize)); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil || s.vertices == 0 {
		return err
	}
	return t.joinTrees(visit)
}

func (t *Tree) joinTrees(visit func(Merge) error) error {
	s := &t.sweep
	sizes := s.sizes[0].Open()
	defer sizes.Close()
	nodes := s.nodes.Open()
	defer nodes.Close()

	wholeSize := sizes.Next()
	whole := nodes.Next()
	next := uint32(int64(s.vertices) + extsort.Items(s.links))
	for int(wholeSize) < s.vertices {
		size := sizes.Next()
		node := nodes.Next()
		if err := errors.Join(sizes.Err(), nodes.Err()); err != nil {
			return err
		}
		if size == 0 {
			continue
		}
		if err := visit(newMerge(whole, node, wholeSize, size)); err != nil {
			return err
		}
		wholeSize += size
		whole = next
		next++
	}
	return nil
}
