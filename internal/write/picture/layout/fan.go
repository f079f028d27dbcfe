package layout

import (
	"math"
	"slices"
)

// fan gives a tree its first positions, by the equal-angle method. Every branch gets
// a wedge in proportion to its nodes, with its tip at the branch's parent. Wedges of
// siblings do not overlap. No wedge is wider than a half turn, so it still holds itself
// when its tip is moved to a child inside it. No edges cross, whatever their lengths.
func (t *tree) fan() {
	sizes := t.branchSizes()
	lengths := t.fanLengths()
	share := 2 * math.Pi / float64(len(t.nodes))
	unclaimed := make([]float64, len(t.nodes)) // the angle at which each node's next child's wedge starts
	for i := 1; i < len(t.nodes); i++ {
		parent := t.parent[i]
		start := unclaimed[parent]
		width := share * float64(sizes[i])
		unclaimed[parent] += width
		unclaimed[i] = start + share/2
		// A chain that began dead straight could never bend.
		direction := start + width*(0.4+0.2*scatter(i))
		t.at[i] = t.at[parent].plus(toward(direction).times(lengths[i]))
	}
}

// fanLengths chooses the edges' lengths so that the fan covers a disc about evenly.
func (t *tree) fanLengths() []float64 {
	depths := t.depths()
	within := make([]int, slices.Max(depths)+1) // the nodes that are no deeper than each depth
	for i, depth := range depths {
		within[depth] = i + 1
	}
	children := t.childCounts()
	lengths := make([]float64, len(t.nodes))
	for i := 1; i < len(lengths); i++ {
		ring := math.Sqrt(float64(within[depths[i]])) - math.Sqrt(float64(within[depths[i]-1]))
		lengths[i] = max(ring, t.restLength(i, children)/4)
	}
	return lengths
}

// restLength is the length that the edge above a node tends to. The edges of a hub
// are longer, and unequal so that their ends do not crowd into one ring.
func (t *tree) restLength(i int, children []int) float64 {
	parent := t.parent[i]
	crowd := float64(max(children[parent]-6, 0))
	return 0.4 + t.radius[i] + t.radius[parent] + 0.7*math.Sqrt(crowd*scatter(i))
}

// scatter spreads consecutive numbers evenly over the range from 0 to 1.
func scatter(i int) float64 {
	_, fraction := math.Modf(float64(i) * math.Phi)
	return fraction
}

// isLongPath reports whether a tree has no branches, and is too long to show as a line.
func (t *tree) isLongPath() bool {
	children := t.childCounts()
	return len(t.nodes) > 24 && children[0] == 2 && slices.Max(children[1:]) == 1
}

// coil winds a path into a spiral. Its turns are further apart than its nodes, so they do not meet.
func (t *tree) coil() {
	const pitch = 2.6 / (2 * math.Pi) // how much the radius grows in a radian
	// Breadth-first order takes the two halves of a path by turns.
	var halves [2][]int
	half := make([]int, len(t.nodes))
	half[2] = 1
	for i := 1; i < len(t.nodes); i++ {
		if i > 2 {
			half[i] = half[t.parent[i]]
		}
		halves[half[i]] = append(halves[half[i]], i)
	}
	slices.Reverse(halves[0])
	angle := 2 * math.Pi
	for _, i := range slices.Concat(halves[0], []int{0}, halves[1]) {
		t.at[i] = toward(angle).times(pitch * angle)
		angle += 1.2 / (pitch * angle)
	}
}
