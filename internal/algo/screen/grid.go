// Package screen rules out pairs of points that are far apart, at the speed of a matrix product.
//
// Summing the squared differences of every pair in float64 is slow, and in hundreds of dimensions no
// spatial tree avoids it. So each point is rounded to a code of 16-bit integers. The squared distance of
// two codes is their score. It comes from their inner product, which a kernel finds for a tile of pairs
// at once. A score proves a lower bound on the true distance, so only a few pairs need the exact sum.
//
// Scores are exact integers, so they are the same on every processor.
package screen

import (
	"math"
	"slices"
)

// radius is the greatest length of a code before it is rounded. It keeps every score below NoLimit.
const radius = 19_000

// NoLimit is above the score of any two points.
const NoLimit = 1_700_000_000

// Grid maps points to codes. It moves its centre to the origin and scales, and draws a point that is
// then outside the radius in to it. That never moves two points apart, so an outlier only weakens its own bounds.
type Grid struct {
	centre []float64
	scale  float64
	slack  float64 // the most that rounding adds to the distance of two codes
}

// GridBytes bounds the heap that [NewGrid] takes.
func GridBytes(dimensions int) int64 { return int64(8 * (centreSample + 2) * dimensions) }

const (
	centreSample = 9
	radiusSample = 128
)

// NewGrid fits a grid to a sample of count points. Read copies one of them into a slice. The
// grid spans no less than finest, below which the points' own rounding would spoil its bounds.
func NewGrid(dimensions, count int, finest float64, read func(point int, into []float64)) *Grid {
	g := &Grid{centre: medians(dimensions, count, read), slack: math.Sqrt(float64(dimensions)) + 1}
	point := make([]float64, dimensions)
	var distances []float64
	for i := range min(radiusSample, count) {
		read(i*count/min(radiusSample, count), point)
		var squares float64
		for d, x := range point {
			squares += float64((x - g.centre[d]) * (x - g.centre[d]))
		}
		if squares > 0 {
			distances = append(distances, math.Sqrt(squares))
		}
	}
	span := 1.0
	if slices.Sort(distances); len(distances) > 0 {
		span = min(1.5*distances[len(distances)-1], 16*distances[len(distances)*9/10])
	}
	g.scale = radius / max(span, finest)
	return g
}

// medians returns the median of each coordinate of a few points, which no outlier can drag away.
func medians(dimensions, count int, read func(point int, into []float64)) []float64 {
	sample := make([]float64, centreSample*dimensions)
	for i := range centreSample {
		read(i*count/centreSample, sample[i*dimensions:][:dimensions])
	}
	centre := make([]float64, dimensions)
	for d := range centre {
		var values [centreSample]float64
		for i := range values {
			values[i] = sample[i*dimensions+d]
		}
		slices.Sort(values[:])
		centre[d] = values[centreSample/2]
	}
	return centre
}

// Limit is above the score of any pair whose squared distance is at most squares.
func (g *Grid) Limit(squares float64) int32 {
	distance := math.Sqrt(squares)*g.scale + g.slack
	return int32(min(distance*distance+1, NoLimit))
}

// Floor is at most the squared distance of any pair that has this score, or a higher one.
func (g *Grid) Floor(score int32) float64 {
	distance := max(math.Sqrt(float64(score))-g.slack, 0) / g.scale
	return distance * distance
}

// Coordinate is how a point is kept.
type Coordinate interface{ float32 | float64 }

// Encode sets code to that of a point times a factor, and returns the code's squared length.
func Encode[T Coordinate](g *Grid, point []T, factor float64, code []int16) int32 {
	for scale := g.scale; ; {
		var sums roundingSums
		done := roundMost(point, g.centre, factor, scale, code, &sums)
		roundPortable(point[done:], g.centre[done:], factor, scale, code[done:], &sums)
		length := math.Sqrt(total(sums.before))
		switch {
		case length <= radius+0.01:
			return int32(total(sums.after))
		case math.IsInf(length, 0):
			scale *= 0x1p-256
		default:
			scale *= radius / length
		}
	}
}

// roundingSums are the squares of a code's values before and after rounding, summed in four lanes.
type roundingSums struct{ before, after [4]float64 }

func total(lanes [4]float64) float64 { return lanes[0] + lanes[1] + lanes[2] + lanes[3] }

// roundPortable makes a code, which is of no use if it is too long. Each product is
// converted explicitly, so that no processor fuses it with an addition and rounds differently.
func roundPortable[T Coordinate](point []T, centre []float64, factor, scale float64, code []int16, sums *roundingSums) {
	for i, x := range point {
		value := float64((float64(float64(x)*factor) - centre[i]) * scale)
		rounded := math.RoundToEven(value)
		sums.before[i%4] += float64(value * value)
		sums.after[i%4] += float64(rounded * rounded)
		code[i] = int16(rounded)
	}
}
