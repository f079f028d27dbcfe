package plain

import (
	"maps"
	"math"
	"slices"
)

// Mutual returns the edges under mutual reachability, where a vertex's core distance is that to
// its k-th nearest distinct neighbour. A vertex that has fewer keeps only a loop.
func (g Graph) Mutual(k int) (mutual Graph) {
	nearest := map[string]map[string]float64{}
	for _, label := range g.Labels() {
		nearest[label] = map[string]float64{}
		mutual = append(mutual, Edge{U: label, V: label})
	}
	for _, e := range g {
		if old, seen := nearest[e.U][e.V]; e.U != e.V && (!seen || e.W < old) {
			nearest[e.U][e.V] = e.W
			nearest[e.V][e.U] = e.W
		}
	}
	cores := map[string]float64{}
	for label, weights := range nearest {
		if len(weights) >= k {
			cores[label] = append([]float64{0}, slices.Sorted(maps.Values(weights))...)[k]
		}
	}
	for _, e := range g {
		coreU, hasU := cores[e.U]
		coreV, hasV := cores[e.V]
		if hasU && hasV {
			mutual = append(mutual, Edge{U: e.U, V: e.V, W: max(e.W, coreU, coreV)})
		}
	}
	return mutual
}

// Cluster is a node of HDBSCAN's condensed tree.
type Cluster struct {
	Born, Dies float64            // densities
	Leaves     map[string]float64 // the density at which each of its points leaves it
	Fate       map[string]float64 // that at which each leaves the last cluster that it is in
	Children   []*Cluster
}

// Condense takes a graph apart from the top, by removing its forest's heaviest edge again and again.
// It returns the root, or nil if no tree has the least number of vertices.
func (g Graph) Condense(least int) *Cluster {
	var trees []*Cluster
	for _, tree := range components(g.Forest(false)) {
		if len(tree)+1 >= least {
			trees = append(trees, condense(tree, least, 0))
		}
	}
	switch len(trees) {
	case 0:
		return nil
	case 1:
		return trees[0]
	}
	root := &Cluster{Leaves: map[string]float64{}, Fate: map[string]float64{}, Children: trees}
	for _, tree := range trees {
		maps.Copy(root.Fate, tree.Fate)
	}
	for label := range root.Fate {
		root.Leaves[label] = 0
	}
	return root
}

// components splits a forest into its trees, and keeps the order of the edges.
func components(forest Graph) []Graph {
	sets := Sets{}
	for _, e := range forest {
		sets.Join(e.U, e.V)
	}
	trees := map[string]Graph{}
	for _, e := range forest {
		trees[sets.Find(e.U)] = append(trees[sets.Find(e.U)], e)
	}
	return slices.Collect(maps.Values(trees))
}

func condense(tree Graph, least int, born float64) *Cluster {
	c := &Cluster{Born: born, Leaves: map[string]float64{}}
	for {
		c.Dies = 1 / tree[len(tree)-1].W
		for _, label := range tree.Labels() {
			c.Leaves[label] = c.Dies
		}
		large := slices.DeleteFunc(components(tree[:len(tree)-1]), func(part Graph) bool { return len(part)+1 < least })
		if len(large) == 1 {
			tree = large[0]
			continue
		}
		c.Fate = maps.Clone(c.Leaves)
		for _, part := range large {
			child := condense(part, least, c.Dies)
			c.Children = append(c.Children, child)
			maps.Copy(c.Fate, child.Fate)
		}
		return c
	}
}

// MostStable returns the clusters, at or below c, that have the greatest stability in all.
func (c *Cluster) MostStable() (chosen []*Cluster, stability float64) {
	for _, child := range c.Children {
		below, more := child.MostStable()
		chosen = append(chosen, below...)
		stability += more
	}
	own := 0.0
	for _, density := range c.Leaves {
		if !math.IsInf(c.Born, 1) {
			own += density - c.Born
		}
	}
	if own >= stability {
		return []*Cluster{c}, own
	}
	return chosen, stability
}

// Finest returns the clusters, at or below c, that do not split at epsilon or more.
func (c *Cluster) Finest(epsilon float64) (chosen []*Cluster) {
	if len(c.Children) == 0 || 1/c.Dies < epsilon {
		return []*Cluster{c}
	}
	for _, child := range c.Children {
		chosen = append(chosen, child.Finest(epsilon)...)
	}
	return chosen
}
