// Package hdbscan picks clusters that survive noise from a forest under mutual reachability
// (Campello, Moulavi and Sander, 2013). Where the paper leaves a choice, it follows scikit-learn.
//
// The density of an edge is one over its weight. Seen from the top, a cluster sheds small sets of
// points as the density rises, until it splits in two or is all gone. The forest comes lightest edge
// first, so here that runs backwards: small sets join a cluster, and two clusters join to make their parent.
package hdbscan

import (
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/storage"
)

// cluster is a node of the condensed tree. Clusters are numbered from 1, and a parent comes after its children.
type cluster struct {
	densest   float64 // the density at which it splits, or loses its last points
	sparsest  float64 // that at which it splits from its parent, or so far that of the last set to join it
	stability float64 // the sum, over its points, of how long each stays
	size      uint32
	parent    uint32 // or 0
	top       uint32 // an ancestor or itself, by which to find the highest one so far
}

// group is a set of points that is too small to be a cluster. It is kept at the set's root.
type group struct {
	density float64 // at which it joined its cluster
	others  uint32  // its size less one
	cluster uint32  // or 0, if it has joined none
}

// tree is the condensed tree.
type tree struct {
	least    uint32 // size of a cluster
	sets     *unionfind.Sets
	groups   []group
	memory   *budget.Array[cluster]
	clusters []cluster
}

// Bytes is the most memory that the condensed tree takes, and the choice of its clusters.
func Bytes(vertices, least int64) int64 {
	return 20*vertices + 2*vertices/least*(40+choiceBytes)*9/8 + budget.MiB
}

// condense returns a tree that lasts as long as the workspace's memory.
func condense(ctx context.Context, ws *extsort.Workspace, forest []storage.Run, span int, codec weight.Codec, least uint32) (*tree, error) {
	sets, err := unionfind.New(ws.Memory, 0, span)
	if err != nil {
		return nil, err
	}
	t := &tree{least: least, sets: sets, memory: budget.NewArray[cluster](ws.Memory)}
	t.groups, err = budget.Slice[group](ws.Memory, span)
	if err != nil {
		return nil, err
	}
	if _, err := t.newCluster(0); err != nil { // which stands for none
		return nil, err
	}
	ws.Progress.Begin("cluster", progress.Edges, extsort.Items(forest))
	return t, extsort.ReadRuns(ctx, ws, forest, func(batch []graph.Edge) error {
		ws.Progress.Add(int64(len(batch)))
		for edges := range slices.Chunk(batch, unionfind.GroupEdges) {
			for i, roots := range sets.Search(edges) {
				density := 1 / math.Abs(codec.Float(edges[i].W))
				if err := t.join(sets.Find(roots.U), sets.Find(roots.V), density); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (t *tree) newCluster(density float64) (uint32, error) {
	id := len(t.clusters)
	if err := t.memory.Grow(id + 1); err != nil {
		return 0, err
	}
	t.clusters = t.memory.Items[:id+1]
	t.clusters[id] = cluster{densest: density, sparsest: density, top: uint32(id)}
	return uint32(id), nil
}

// topOf is the highest cluster so far above another, or 0 above none.
func (t *tree) topOf(id uint32) uint32 {
	for t.clusters[id].top != id {
		t.clusters[id].top = t.clusters[t.clusters[id].top].top
		id = t.clusters[id].top
	}
	return id
}

// join takes the roots of an edge's ends.
func (t *tree) join(u, v uint32, density float64) (err error) {
	tops := [2]uint32{t.topOf(t.groups[u].cluster), t.topOf(t.groups[v].cluster)}
	size := t.groups[u].others + t.groups[v].others + 2
	if tops == [2]uint32{} && size < t.least {
		t.groups[t.sets.Link(u, v)].others = size - 1
		return nil
	}
	id := max(tops[0], tops[1])
	if (tops[0] == 0) == (tops[1] == 0) { // two groups make a leaf, and two clusters a parent
		id, err = t.newCluster(density)
		if err != nil {
			return err
		}
	}
	t.clusters[id].thinTo(density)
	for side, root := range [2]uint32{u, v} {
		if top := tops[side]; top == 0 {
			t.groups[root].cluster = id
			t.groups[root].density = density
			t.clusters[id].size += t.groups[root].others + 1
		} else if top != id {
			t.adopt(id, top)
		}
	}
	return nil
}

// thinTo lets a cluster, as large as it is so far, last down to a lower density.
func (c *cluster) thinTo(density float64) {
	if density < c.sparsest { // they may both be infinite
		c.stability += float64(float64(c.size) * (c.sparsest - density))
		c.sparsest = density
	}
}

// adopt makes one cluster the child of another, which has just been made.
func (t *tree) adopt(parent, child uint32) {
	c := &t.clusters[child]
	c.thinTo(t.clusters[parent].densest)
	c.parent = parent
	c.top = parent
	t.clusters[parent].size += c.size
}

// finish makes the last cluster the root of all. Trees of the forest are infinitely far apart, so they join at density 0.
func (t *tree) finish() (root uint32, err error) {
	tops := 0
	for _, c := range t.clusters[1:] {
		if c.parent == 0 {
			tops++
		}
	}
	root = uint32(len(t.clusters) - 1)
	if tops > 1 {
		root, err = t.newCluster(0)
		if err != nil {
			return 0, err
		}
		for id := uint32(1); id < root; id++ {
			if t.clusters[id].parent == 0 {
				t.adopt(root, id)
			}
		}
	}
	t.clusters[root].thinTo(0)
	return root, nil
}
