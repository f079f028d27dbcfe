// Package points finds the minimum spanning tree of a point set without listing
// its edges. A point's index is its rank, so ties break as they do in a graph.
package points

import (
	"math"
	"slices"
)

// Metric is a distance. All but TSPLIB's GEO are a rising function of a raw sum
// over the coordinates, which is what lets a spatial tree bound them.
type Metric struct {
	norm   norm
	finish func(raw float64) float64      // turns a raw sum into the distance
	reach  func(distance float64) float64 // at least the largest raw sum that gives it

	OnBits    bool // the points are rows of bits, and the raw sum only bounds their distance
	isOfUnits bool // the raw sum is that of the points' unit vectors

	// Embed, if set, maps a point as written to the coordinates that are compared.
	// It may reuse the slice, and returns nil for a point that the metric cannot measure.
	Embed func(point []float64) []float64
	Needs string // what a point must have for Embed to accept it, for error messages

	// Degrees is set if the points are on the globe. It undoes Embed, also for a mean of embedded points.
	Degrees func(embedded []float64) (latitude, longitude float64)
}

// coordinate is how a set keeps its coordinates. All arithmetic is in float64.
type coordinate interface{ float32 | float64 }

// norm is a way to make a raw sum from the coordinates of two points.
type norm int

const (
	squares norm = iota
	sum
	largest
	geographic
)

// EarthRadius is the mean radius in kilometres.
const EarthRadius = 6371.0088

// The metrics whose points are rows of bits.
const (
	Bits    = "bits"
	Jaccard = "jaccard"
)

// Names lists the metrics that a user can choose.
var Names = []string{"euclidean", "manhattan", "cosine", "haversine", Hamming, Bits, Jaccard}

func same(x float64) float64    { return x }
func nearest(x float64) float64 { return math.Floor(x + 0.5) }
func squared(x float64) float64 { return x * x }

func roundedSquare(d float64) float64 { return squared(d + 0.5) }
func rounded(d float64) float64       { return d + 0.5 }

// Metrics holds the metrics in [Names] but for [Hamming], and TSPLIB's under their own
// names without the dimension: EUC_2D is "EUC".
var Metrics = map[string]Metric{
	"euclidean": {norm: squares, finish: math.Sqrt, reach: squared},
	"manhattan": {norm: sum, finish: same, reach: same},
	"cosine": { // between unit vectors, 1 - cos is half the squared distance
		norm: squares, finish: func(raw float64) float64 { return raw / 2 }, reach: func(d float64) float64 { return 2 * d },
		Embed: unit, Needs: "a length above 0", isOfUnits: true,
	},
	Bits: {norm: squares, finish: math.Ceil, reach: same, OnBits: true},
	Jaccard: { // the index of two sets is at most c/(2-c), where c is the cosine of their rows
		norm: squares, finish: func(raw float64) float64 { return raw / (1 + raw/2) },
		reach: func(d float64) float64 { return d / (1 - min(d, 1)/2) }, OnBits: true, isOfUnits: true,
	},
	"haversine": {
		norm: squares, finish: func(raw float64) float64 { return 2 * EarthRadius * math.Asin(min(math.Sqrt(raw)/2, 1)) },
		reach: func(d float64) float64 { return squared(2 * math.Sin(d/(2*EarthRadius))) },
		Embed: onSphere, Needs: "two coordinates: a latitude from -90 to 90, and a longitude",
		Degrees: sphereDegrees,
	},
	"EUC":  {norm: squares, finish: func(raw float64) float64 { return nearest(math.Sqrt(raw)) }, reach: roundedSquare},
	"CEIL": {norm: squares, finish: func(raw float64) float64 { return math.Ceil(math.Sqrt(raw)) }, reach: squared},
	"ATT": {
		norm: squares, finish: func(raw float64) float64 { return math.Ceil(math.Sqrt(raw / 10)) },
		reach: func(d float64) float64 { return 10 * d * d },
	},
	"MAN": {norm: sum, finish: nearest, reach: rounded},
	"MAX": {norm: largest, finish: nearest, reach: rounded},
	"GEO": {norm: geographic, finish: same, Embed: fromMinutes, Needs: "two coordinates", Degrees: radianDegrees},
}

// beyond is a raw sum above which every distance is greater than this one.
func (m Metric) beyond(distance float64) float64 {
	const slack = 1 + 1e-9 // for the rounding in finish, reach and the order of a sum
	return m.reach(distance)*slack + 1e-300
}

// short is a distance that no raw sum from this one up falls below.
func (m Metric) short(raw float64) float64 { return m.finish(max(raw*(1-1e-9)-1e-300, 0)) }

// rawSum returns the raw sum of two points, whose coordinates lie step apart. Each product is
// converted explicitly, so that no processor fuses it with the addition and rounds differently.
func rawSum[T coordinate](n norm, a, b []T, step int) (raw float64) {
	b = b[:len(a)]
	switch n {
	case squares:
		var odd float64
		i := 0
		for ; i+step < len(a); i += 2 * step {
			raw += float64(squared(float64(a[i]) - float64(b[i])))
			odd += float64(squared(float64(a[i+step]) - float64(b[i+step])))
		}
		if i < len(a) {
			raw += float64(squared(float64(a[i]) - float64(b[i])))
		}
		return raw + odd
	case sum:
		for i := 0; i < len(a); i += step {
			raw += math.Abs(float64(a[i]) - float64(b[i]))
		}
	case largest:
		for i := 0; i < len(a); i += step {
			raw = max(raw, math.Abs(float64(a[i])-float64(b[i])))
		}
	default:
		return geoDistance(float64(a[0]), float64(a[step]), float64(b[0]), float64(b[step]))
	}
	return raw
}

// geoDistance is TSPLIB's GEO, between two pairs of latitude and longitude in radians.
func geoDistance(latitudeA, longitudeA, latitudeB, longitudeB float64) float64 {
	const radius = 6378.388
	q1 := math.Cos(longitudeA - longitudeB)
	q2 := math.Cos(latitudeA - latitudeB)
	q3 := math.Cos(latitudeA + latitudeB)
	return math.Floor(float64(radius*math.Acos(min(0.5*(float64((1+q1)*q2)-float64((1-q1)*q3)), 1))) + 1)
}

// unit scales a point to length 1, or returns nil for the origin.
func unit(point []float64) []float64 {
	// The squares of tiny coordinates would lose digits. A power of two scales them exactly.
	if max(slices.Max(point), -slices.Min(point)) < 0x1p-400 {
		for i := range point {
			point[i] *= 0x1p600
		}
	}
	length := lengthOf(point)
	if length == 0 {
		return nil
	}
	for i := range point {
		point[i] /= length
	}
	return point
}

func lengthOf[T coordinate](point []T) (length float64) {
	for _, x := range point {
		length += float64(squared(float64(x)))
	}
	return math.Sqrt(length)
}

// onSphere turns a latitude and a longitude in degrees into a point on the unit sphere.
func onSphere(point []float64) []float64 {
	if len(point) != 2 || math.Abs(point[0]) > 90 || math.Abs(point[1]) > 360 {
		return nil
	}
	latitude := point[0] * math.Pi / 180
	longitude := point[1] * math.Pi / 180
	return append(point[:0], math.Cos(latitude)*math.Cos(longitude), math.Cos(latitude)*math.Sin(longitude), math.Sin(latitude))
}

func sphereDegrees(point []float64) (latitude, longitude float64) {
	return radianDegrees([]float64{math.Atan2(point[2], math.Hypot(point[0], point[1])), math.Atan2(point[1], point[0])})
}

func radianDegrees(point []float64) (latitude, longitude float64) {
	return point[0] * 180 / math.Pi, point[1] * 180 / math.Pi
}

// fromMinutes reads TSPLIB's DDD.MM, with its own value of pi.
func fromMinutes(point []float64) []float64 {
	if len(point) != 2 {
		return nil
	}
	for i, x := range point {
		degrees := math.Trunc(x)
		point[i] = 3.141592 * (degrees + 5*(x-degrees)/3) / 180
	}
	return point
}
