package picture

import (
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/write/picture/layout"
)

// placing is what decides where the nodes are.
type placing int

const (
	byLayout placing = iota
	byCoordinates
	byLongitudeAndLatitude
)

// The frame is in pixels.
const (
	frameWidth  = 960
	tallest     = 760
	frameMargin = 24
	longestEdge = 90 // of a layout, so that a tiny forest is not blown up
)

// placingOf chooses for a graph of so many vertices. Set is its points, or nil.
func placingOf(set *points.Set, vertices int64) placing {
	switch {
	case set == nil || int64(set.Len()) != vertices: // a vertex that was added to the points has no coordinates
		return byLayout
	case set.Degrees != nil:
		return byLongitudeAndLatitude
	case set.Profiles == nil && set.Embed == nil && set.Dimensions == 2:
		return byCoordinates
	}
	return byLayout
}

// positionOf is where a point of a set goes in a picture, whose y runs downwards.
func positionOf(set *points.Set, point []float64) layout.Point {
	if set.Degrees == nil {
		return layout.Point{X: point[0], Y: -point[1]}
	}
	latitude, longitude := set.Degrees(point)
	return layout.Point{X: longitude, Y: -latitude}
}

// place gives the nodes their positions and radii in the frame.
func (s *scene) place(ctx context.Context) error {
	radii := s.relativeRadii()
	if s.placing == byLayout && len(s.closing) == 0 {
		return s.layOut(ctx, radii)
	}
	positions := make([]layout.Point, len(s.nodes))
	for i, n := range s.nodes {
		positions[i] = n.at
	}
	if s.placing == byLayout {
		s.placeOnCircle(positions)
	}
	var worldWidth float64
	if s.placing == byLongitudeAndLatitude {
		worldWidth = project(positions)
	}
	scale := s.fit(positions, 1e300)                   // the scale of points that all coincide must be finite
	s.worldWidth = min(worldWidth*scale, 4*frameWidth) // no link is half as long as that
	spacing := math.Sqrt(s.width * s.height / float64(len(s.nodes)+1))
	s.settle(positions, 3, radii, min(spacing/2, 20))
	return nil
}

// placeOnCircle is for a tour that has no coordinates.
func (s *scene) placeOnCircle(positions []layout.Point) {
	neighbours := make([]int, len(s.nodes)) // the sum of each node's two
	for _, l := range slices.Concat(s.links, s.closing) {
		neighbours[l.from] += l.to
		neighbours[l.to] += l.from
	}
	previous, at := s.closing[0].from, s.closing[0].to
	for i := range positions {
		angle := 2 * math.Pi * float64(i) / float64(len(positions))
		positions[at] = layout.Point{X: math.Sin(angle), Y: -math.Cos(angle)}
		previous, at = at, neighbours[at]-previous
	}
}

func (s *scene) layOut(ctx context.Context, radii []float64) error {
	edges := make([][2]int, len(s.links))
	for i, l := range s.links {
		edges[i] = [2]int{l.from, l.to}
	}
	positions, gap, err := layout.Forest(ctx, radii, edges)
	if err != nil {
		return err
	}
	scale := s.fit(positions, longestEdge)
	// Rounding must not carry a node over an edge.
	decimals := max(1, int(math.Ceil(-math.Log10(gap*scale/2))))
	s.settle(positions, decimals, radii, min(scale, 26))
	return nil
}

// relativeRadii makes a node's area follow its size, in the units of a layout.
func (s *scene) relativeRadii() []float64 {
	const smallest, usual, largest = 0.14, 0.3, 1.0
	var most int64
	for _, n := range s.nodes {
		most = max(most, n.size)
	}
	mean := float64(s.vertices-s.omitted.vertices) / float64(len(s.nodes))
	unit := min(usual/math.Sqrt(mean), largest/math.Sqrt(float64(most)))
	radii := make([]float64, len(s.nodes))
	for i, n := range s.nodes {
		radii[i] = max(smallest, unit*math.Sqrt(float64(n.size)))
		if s.IsKey != nil && !s.IsKey(n.rank) {
			radii[i] /= 2
		}
	}
	return radii
}

// project turns degrees into an equirectangular map that is true to scale half way
// up, and returns the width of the world. Points around the 180th meridian stay together.
func project(positions []layout.Point) (worldWidth float64) {
	eastward := make([]layout.Point, len(positions))
	for i, p := range positions {
		eastward[i] = layout.Point{X: math.Mod(p.X+360, 360), Y: p.Y}
	}
	low, high := layout.Bounds(positions)
	if west, east := layout.Bounds(eastward); east.X-west.X < 0.75*(high.X-low.X) {
		copy(positions, eastward)
	}
	narrowing := max(math.Cos((low.Y+high.Y)/2*math.Pi/180), 0.05)
	for i := range positions {
		positions[i].X *= narrowing
	}
	return 360 * narrowing
}

// fit sizes the frame, and scales the positions to lie in the middle of it. It returns the scale.
func (s *scene) fit(positions []layout.Point, largestScale float64) (scale float64) {
	low, high := layout.Bounds(positions)
	width := high.X - low.X
	height := high.Y - low.Y
	scale = min(largestScale, (frameWidth-2*frameMargin)/width, (tallest-2*frameMargin)/height)
	s.width = frameWidth
	s.height = math.Ceil(height*scale) + 2*frameMargin
	left := (frameWidth - width*scale) / 2
	for i, p := range positions {
		positions[i] = layout.Point{X: left + (p.X-low.X)*scale, Y: frameMargin + (p.Y-low.Y)*scale}
	}
	return scale
}

// settle gives the nodes their positions and radii, with no more digits than are of use.
func (s *scene) settle(positions []layout.Point, decimals int, radii []float64, pixelsPerRadius float64) {
	for i, p := range positions {
		s.nodes[i].at = layout.Point{X: round(p.X, decimals), Y: round(p.Y, decimals)}
		s.nodes[i].radius = round(min(max(radii[i]*pixelsPerRadius, 0.8), frameMargin-2), 1)
	}
}

func round(x float64, decimals int) float64 {
	return math.Round(x*math.Pow10(decimals)) / math.Pow10(decimals)
}
