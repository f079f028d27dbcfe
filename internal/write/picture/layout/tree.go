package layout

// tree is one component. Its slices are all in breadth-first order from the root, so
// each position but 0 also stands for the edge from that node to its parent.
type tree struct {
	nodes  []int // the caller's numbers
	parent []int
	radius []float64
	at     []Point
}

// treesOf splits a forest into trees, in order of their least nodes. Each is rooted
// at its centroid, so no branch has more than half of its nodes.
func treesOf(radii []float64, edges [][2]int) (trees []*tree) {
	neighbours := make([][]int, len(radii))
	for _, e := range edges {
		neighbours[e[0]] = append(neighbours[e[0]], e[1])
		neighbours[e[1]] = append(neighbours[e[1]], e[0])
	}
	taken := make([]bool, len(radii))
	for first := range radii {
		if taken[first] {
			continue
		}
		t := rootedAt(rootedAt(first, neighbours).centroid(), neighbours)
		t.at = make([]Point, len(t.nodes))
		for _, node := range t.nodes {
			taken[node] = true
			t.radius = append(t.radius, radii[node])
		}
		trees = append(trees, t)
	}
	return trees
}

func rootedAt(root int, neighbours [][]int) *tree {
	t := &tree{nodes: []int{root}, parent: []int{0}}
	for i := 0; i < len(t.nodes); i++ {
		for _, next := range neighbours[t.nodes[i]] {
			if next != t.nodes[t.parent[i]] {
				t.nodes = append(t.nodes, next)
				t.parent = append(t.parent, i)
			}
		}
	}
	return t
}

// branchSizes counts the nodes at or beneath each node.
func (t *tree) branchSizes() []int {
	sizes := make([]int, len(t.nodes))
	for i := len(sizes) - 1; i > 0; i-- {
		sizes[i]++
		sizes[t.parent[i]] += sizes[i]
	}
	sizes[0]++
	return sizes
}

// centroid is the deepest node that has more than half of the tree at or beneath it.
func (t *tree) centroid() (node int) {
	for i, size := range t.branchSizes() {
		if 2*size > len(t.nodes) {
			node = t.nodes[i]
		}
	}
	return node
}

func (t *tree) childCounts() []int {
	counts := make([]int, len(t.nodes))
	for _, parent := range t.parent[1:] {
		counts[parent]++
	}
	return counts
}

func (t *tree) depths() []int {
	depths := make([]int, len(t.nodes))
	for i := 1; i < len(depths); i++ {
		depths[i] = depths[t.parent[i]] + 1
	}
	return depths
}
