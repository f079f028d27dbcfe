package layout

import (
	"cmp"
	"math"
	"slices"
)

const (
	treeMargin = 2.2 // between the boxes of two trees: room for the largest nodes, and more than edgeReach
	aspect     = 1.7 // the width that the whole should have, as a multiple of its height
)

// layFlat turns a tree so that its longest axis is level, and moves its box to the origin.
func (t *tree) layFlat() {
	var centre Point
	for _, p := range t.at {
		centre = centre.plus(p.times(1 / float64(len(t.at))))
	}
	var wider, slant float64
	for _, p := range t.at {
		p = p.minus(centre)
		wider += p.X*p.X - p.Y*p.Y
		slant += 2 * p.X * p.Y
	}
	axis := toward(math.Atan2(slant, wider) / 2)
	for i, p := range t.at {
		t.at[i] = Point{p.dot(axis), p.Y*axis.X - p.X*axis.Y}
	}
	low, _ := Bounds(t.at)
	t.shift(low.times(-1))
}

func (t *tree) shift(step Point) {
	for i, p := range t.at {
		t.at[i] = p.plus(step)
	}
}

// box is the room that a tree takes, with its margin.
func (t *tree) box() Point {
	low, high := Bounds(t.at)
	return high.minus(low).plus(Point{treeMargin, treeMargin})
}

// pack puts the trees in rows, tallest first.
func pack(trees []*tree) {
	slices.SortStableFunc(trees, func(a, b *tree) int { return cmp.Compare(b.box().Y, a.box().Y) })
	var area, widest float64
	for _, t := range trees {
		box := t.box()
		area += box.X * box.Y
		widest = max(widest, box.X)
	}
	width := max(widest, math.Sqrt(area*aspect))
	for top := 0.0; len(trees) > 0; {
		height := trees[0].box().Y
		trees = fillRow(trees, Point{0, top}, Point{width, height})
		top += height
	}
}

// fillRow puts trees in a row for as long as they fit, and returns the rest. Where
// trees are much lower than the row, it fills what is left with rows of their own height.
func fillRow(trees []*tree, corner, room Point) []*tree {
	for len(trees) > 0 {
		box := trees[0].box()
		if box.X > room.X {
			break
		}
		if box.Y <= room.Y/2 {
			for len(trees) > 0 && trees[0].box().Y <= room.Y && trees[0].box().X <= room.X {
				height := trees[0].box().Y
				trees = fillRow(trees, corner, Point{room.X, height})
				corner.Y += height
				room.Y -= height
			}
			break
		}
		trees[0].shift(corner.plus(Point{0, (room.Y - box.Y) / 2}))
		trees = trees[1:]
		corner.X += box.X
		room.X -= box.X
	}
	return trees
}
