package linkcut

import "github.com/mstx/mstx/graph"

// Load gives a forest without edges those that each gives to its sink, which must have no cycle.
// It takes O(V) time, and no memory beyond the nodes.
//
// Each node first holds its degree, and the XOR of its edges. For a leaf that is its one edge, so leaves can be
// peeled off and hung from their neighbours, until only roots are left. Every vertex is then a path by itself.
func (f *Forest) Load(each func(graph.Sink) error) error {
	degree := func(x index) *uint32 { return &f.nodes[x].child[above] }
	toggle := func(x index, e graph.Edge) {
		sum := &f.nodes[x].heaviest[above]
		*sum = graph.Edge{W: sum.W ^ e.W, U: sum.U ^ e.U, V: sum.V ^ e.V}
	}
	err := each(func(edges []graph.Edge) error {
		for _, e := range edges {
			e = f.orient(e)
			for _, end := range [2]index{f.admit(e.U), f.admit(e.V)} {
				*degree(end)++
				toggle(end, e)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for start := 1; start < len(f.nodes); start++ {
		for leaf := index(start); *degree(leaf) == 1; leaf = f.nodes[leaf].parent {
			e := f.nodes[leaf].heaviest[above]
			neighbour := f.indices[e.U] ^ f.indices[e.V] ^ leaf
			f.nodes[leaf].parent = neighbour
			*degree(leaf)--
			*degree(neighbour)--
			toggle(neighbour, e)
		}
	}
	return nil
}
