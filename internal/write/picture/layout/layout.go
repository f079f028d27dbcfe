// Package layout draws a forest in the plane with straight edges that do not cross.
//
// Each tree starts as a fan (fan.go), in which every branch has a wedge to itself.
// Forces then spread it out (relax.go), by steps too short to carry a node over an
// edge. Last, the trees are put in rows (pack.go), each in a box of its own.
package layout

import (
	"context"
	"math"
)

// Point is a position, or a step from one position to another.
type Point struct{ X, Y float64 }

func (p Point) plus(q Point) Point    { return Point{p.X + q.X, p.Y + q.Y} }
func (p Point) minus(q Point) Point   { return Point{p.X - q.X, p.Y - q.Y} }
func (p Point) times(k float64) Point { return Point{p.X * k, p.Y * k} }
func (p Point) dot(q Point) float64   { return p.X*q.X + p.Y*q.Y }
func (p Point) length() float64       { return math.Sqrt(p.dot(p)) }

func toward(angle float64) Point { return Point{math.Cos(angle), math.Sin(angle)} }

// Bounds returns the least and the greatest corner of the box around some points.
func Bounds(points []Point) (low, high Point) {
	if len(points) == 0 {
		return low, high
	}
	low = points[0]
	high = points[0]
	for _, p := range points {
		low = Point{min(low.X, p.X), min(low.Y, p.Y)}
		high = Point{max(high.X, p.X), max(high.Y, p.Y)}
	}
	return low, high
}

// Forest finds a position for each node. Edges come out about 1 long, and radii, which
// has an entry for each node, should be below that.
//
// Gap is the least distance from a node to an edge that does not end at it. The
// positions can all be moved by less than half of that without making a crossing.
func Forest(ctx context.Context, radii []float64, edges [][2]int) (positions []Point, gap float64, err error) {
	trees := treesOf(radii, edges)
	gap = edgeReach
	for _, t := range trees {
		if t.isLongPath() {
			t.coil()
		} else {
			t.fan()
			if err := t.relax(ctx); err != nil {
				return nil, 0, err
			}
		}
		gap = min(gap, t.gap())
		t.layFlat()
	}
	pack(trees)
	positions = make([]Point, len(radii))
	for _, t := range trees {
		for i, node := range t.nodes {
			positions[node] = t.at[i]
		}
	}
	return positions, gap, nil
}
