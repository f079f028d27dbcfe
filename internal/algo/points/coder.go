package points

import (
	"math"
	"slices"

	"github.com/mstx/mstx/internal/algo/screen"
	"github.com/mstx/mstx/internal/platform/budget"
)

// Coder gives rows their codes for package screen, and converts between scores and distances. Each thread needs its own.
type Coder struct {
	*Shape
	Grid *screen.Grid

	point, mean []float64
	code        []int16
}

// CoderBytes bounds the heap that a coder and its grid take.
func CoderBytes(dimensions int) int64 {
	return budget.HeapCost(18*int64(dimensions) + screen.GridBytes(dimensions))
}

// NewCoder returns a coder that has no grid yet.
func NewCoder(s *Shape) *Coder {
	return &Coder{Shape: s, point: make([]float64, s.Dimensions), mean: make([]float64, s.Dimensions), code: screen.NewCode(s.Dimensions)}
}

// IsEuclidean says that the distance follows the sum of squares, so that scores bound it closely.
func (s *Shape) IsEuclidean() bool { return s.norm == squares }

// ScoresRank says that scores also put pairs in nearly the order of their distances.
func (s *Shape) ScoresRank() bool { return s.IsEuclidean() && (!s.OnBits || !s.isOfUnits) }

// Fit chooses a grid for points like some rows.
func (c *Coder) Fit(rows []byte) {
	finest := 1e-150
	if c.isOfUnits {
		finest = 1e-9 // a code is made with a reciprocal, which rounds differently from a division
	}
	size := c.RowBytes()
	c.Grid = screen.NewGrid(c.Dimensions, len(rows)/size, finest, func(i int, point []float64) { c.screened(rows[i*size:][:size], point) })
}

// screened sets a point to the one that stands for a row.
func (c *Coder) screened(row []byte, point []float64) {
	c.Expand(row, point)
	if c.OnBits && c.isOfUnits {
		unit(point) // which leaves the empty set at the origin
	}
}

// Put fills a slot with the code of a row.
func (c *Coder) Put(codes *screen.Codes, slot int, row []byte, group uint32) {
	var length int32
	switch c.Layout {
	case Wide:
		length = screen.Encode(c.Grid, budget.Cast[float64](row), 1, c.code)
	case Packed:
		c.screened(row, c.point)
		length = screen.Encode(c.Grid, c.point, 1, c.code)
	default:
		length = screen.Encode(c.Grid, c.narrow(row), 1/c.divisor(row), c.code)
	}
	codes.Set(slot, c.code, length, group)
}

// PutMean fills a slot with the code of the mean of some rows.
func (c *Coder) PutMean(codes *screen.Codes, slot int, rows []byte, group uint32) {
	clear(c.mean)
	for row := range slices.Chunk(rows, c.RowBytes()) {
		c.screened(row, c.point)
		for d, x := range c.point {
			c.mean[d] += x
		}
	}
	factor := float64(c.RowBytes()) / float64(len(rows))
	if length := lengthOf(c.mean); c.isOfUnits && length > 0 {
		factor = 1 / length
	}
	codes.Set(slot, c.code, screen.Encode(c.Grid, c.mean, factor, c.code), group)
}

// Limit is above the score of any pair that is no further apart than a distance. That may be NaN, as in [NoEdge].
func (c *Coder) Limit(distance float64) int32 {
	switch {
	case c.norm == geographic || !(distance < math.Inf(1)):
		return screen.NoLimit
	case c.norm == sum:
		return c.Grid.Limit(squared(c.beyond(distance)) + 1e-300)
	case c.norm == largest:
		return c.Grid.Limit(squared(c.beyond(distance))*float64(c.Dimensions) + 1e-300)
	}
	return c.Grid.Limit(c.beyond(distance))
}

// LimitBelow is Limit for the pairs that are nearer than a distance.
func (c *Coder) LimitBelow(distance float64) int32 {
	if distance == 0 {
		return 0
	}
	return c.Limit(distance)
}

// Floor is a distance that no pair with this score, or a higher one, is below.
func (c *Coder) Floor(score int32) float64 {
	if !c.IsEuclidean() {
		return 0
	}
	return c.short(c.Grid.Floor(score))
}
