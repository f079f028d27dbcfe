package points

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/mstx/mstx/internal/platform/budget"
)

// Layout is how a point is kept in a row of bytes. It never changes a distance.
type Layout int

const (
	// Wide is a float64 for each coordinate.
	Wide Layout = iota
	// Narrow is a float32 for each, where that holds them all exactly.
	Narrow
	// Scaled is Narrow, and then a float64 that divides every coordinate.
	// It keeps unit vectors in half the memory, since the quotients would need Wide.
	Scaled
	// Packed is a bit for each, in whole words.
	Packed
)

// Shape is all that it takes to measure between two rows.
type Shape struct {
	Metric
	Dimensions int
	Layout     Layout
}

// NarrowestLayout is the one in which to start keeping some points.
func NarrowestLayout(metric Metric, dimensions int) Layout {
	if metric.isOfUnits && dimensions > mostTreeDimensions {
		return Scaled
	}
	return Narrow
}

// IsInSpace says that the points have two or three plain coordinates.
func (s *Shape) IsInSpace() bool {
	return s.finish != nil && s.Embed == nil && !s.OnBits && (s.Dimensions == 2 || s.Dimensions == 3)
}

// RowBytes is the size of a point.
func (s *Shape) RowBytes() int {
	switch s.Layout {
	case Wide:
		return 8 * s.Dimensions
	case Narrow:
		return 4 * s.Dimensions
	case Scaled:
		return 4*s.Dimensions + 8
	}
	return (s.Dimensions + 63) / 64 * 8
}

// AppendScaled appends the row of a point's unit vector. It is not ok if the point has none.
func AppendScaled(row []byte, point []float32) (_ []byte, ok bool) {
	length := lengthOf(point)
	row = append(row, budget.AsBytes(point)...)
	return binary.NativeEndian.AppendUint64(row, math.Float64bits(length)), length > 0 && length <= math.MaxFloat64
}

func (s *Shape) narrow(row []byte) []float32 { return budget.Cast[float32](row[:4*s.Dimensions]) }

func (s *Shape) divisor(row []byte) float64 {
	if s.Layout != Scaled {
		return 1
	}
	return math.Float64frombits(binary.NativeEndian.Uint64(row[4*s.Dimensions:]))
}

// Expand sets a point to the coordinates of a row.
func (s *Shape) Expand(row []byte, point []float64) {
	switch s.Layout {
	case Wide:
		copy(point, budget.Cast[float64](row))
	case Packed:
		for i := range s.Dimensions {
			point[i] = float64(row[i/8] >> (i % 8) & 1)
		}
	default:
		divisor := s.divisor(row)
		for i, x := range s.narrow(row) {
			point[i] = float64(x) / divisor
		}
	}
}

// Between returns the distance between two rows.
func (s *Shape) Between(a, b []byte) float64 {
	const worthAKernel = 16
	switch {
	case s.Layout == Packed:
		return s.betweenBits(budget.Cast[uint64](a), budget.Cast[uint64](b))
	case s.Layout == Scaled || s.norm == squares && s.Dimensions >= worthAKernel:
		return s.finish(s.squares(a, b))
	case s.Layout == Wide:
		return s.finish(rawSum(s.norm, budget.Cast[float64](a), budget.Cast[float64](b), 1))
	}
	return s.finish(rawSum(s.norm, s.narrow(a), s.narrow(b), 1))
}

// squares is [rawSum] to the last bit: it too adds the even and the odd coordinates apart, in order.
func (s *Shape) squares(a, b []byte) float64 {
	var sums [2]float64
	done := s.squareMost(a, b, &sums)
	if s.Layout == Wide {
		addSquares(budget.Cast[float64](a)[done:], budget.Cast[float64](b)[done:], 1, 1, &sums)
	} else {
		addSquares(s.narrow(a)[done:], s.narrow(b)[done:], s.divisor(a), s.divisor(b), &sums)
	}
	return sums[0] + sums[1]
}

func addSquares[T coordinate](a, b []T, divisorA, divisorB float64, sums *[2]float64) {
	for i := range a {
		sums[i%2] += float64(squared(float64(a[i])/divisorA - float64(b[i])/divisorB))
	}
}

func (s *Shape) betweenBits(a, b []uint64) float64 {
	var differing, either int
	for i, word := range a {
		differing += bits.OnesCount64(word ^ b[i])
		either += bits.OnesCount64(word | b[i])
	}
	if s.isOfUnits {
		return float64(differing) / float64(max(either, 1))
	}
	return float64(differing)
}
