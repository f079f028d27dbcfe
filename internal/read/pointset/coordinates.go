package pointset

import (
	"cmp"
	"math"
	"slices"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/spill"
)

// Points are kept as float32, in half the memory, until one comes that float32 cannot hold exactly.

// largestCoordinate keeps squared distances finite.
const largestCoordinate = 1e150

// Add takes a point, whose slice it may change, and its name if it has one.
func (c *Cloud) Add(point []float64, name []byte) *fault.Input {
	if slices.ContainsFunc(point, func(x float64) bool { return !(math.Abs(x) <= largestCoordinate) }) {
		return fault.NewBadRow("a coordinate is not a number from -1e150 to 1e150")
	}
	if c.layoutFor(len(point)) == points.Scaled && c.narrowed(point) {
		if row, ok := points.AppendScaled(c.row[:0], c.narrow); ok {
			c.row = row
			return c.addRow(row, len(point), points.Scaled, name)
		}
	}
	if c.Set.Embed != nil {
		point = c.Set.Embed(point)
	}
	switch {
	case point == nil:
		return fault.NewBadRow("under this metric a point needs %s", c.Set.Needs)
	case c.layoutFor(len(point)) == points.Narrow && c.narrowed(point):
		return c.addRow(budget.AsBytes(c.narrow), len(point), points.Narrow, name)
	}
	return c.addRow(budget.AsBytes(point), len(point), points.Wide, name)
}

// AddNarrow is a faster Add, which leaves the slice as it is.
func (c *Cloud) AddNarrow(point []float32, name []byte) *fault.Input {
	switch layout := c.layoutFor(len(point)); {
	case layout == points.Narrow && c.Set.Embed == nil && allFinite(point):
		return c.addRow(budget.AsBytes(point), len(point), layout, name)
	case layout == points.Scaled:
		if row, ok := points.AppendScaled(c.row[:0], point); ok {
			c.row = row
			return c.addRow(row, len(point), layout, name)
		}
	}
	c.wide = c.wide[:0]
	for _, x := range point {
		c.wide = append(c.wide, float64(x))
	}
	return c.Add(c.wide, name)
}

// AddBits takes a point of a metric that is on bits.
func (c *Cloud) AddBits(packed []byte, name []byte) *fault.Input {
	c.row = append(c.row[:0], packed...)
	for len(c.row)%8 != 0 {
		c.row = append(c.row, 0)
	}
	return c.addRow(c.row, 8*len(packed), points.Packed, name)
}

func allFinite(point []float32) bool {
	const exponent, exponentUnit = 0x7F80_0000, 0x0080_0000
	var carries uint32 // only the highest exponent carries into the sign
	for _, bits := range budget.Cast[uint32](point) {
		carries |= bits&exponent + exponentUnit
	}
	return carries>>31 == 0
}

// layoutFor is the layout that the next point should have, if it can.
func (c *Cloud) layoutFor(dimensions int) points.Layout {
	if c.count == 0 {
		return points.NarrowestLayout(c.Set.Metric, dimensions)
	}
	return c.Set.Layout
}

// narrowed sets c.narrow to a point, and reports whether that is exact.
func (c *Cloud) narrowed(point []float64) bool {
	c.narrow = c.narrow[:0]
	for _, x := range point {
		if float64(float32(x)) != x {
			return false
		}
		c.narrow = append(c.narrow, float32(x))
	}
	return true
}

func (c *Cloud) addRow(row []byte, dimensions int, layout points.Layout, name []byte) *fault.Input {
	if problem := c.admit(dimensions, name); problem != nil {
		return problem
	}
	earlier := c.Set.Shape
	c.Set.Layout = layout
	switch {
	case c.failure != nil:
		return nil
	case c.count == 1:
		c.Set.Rows = c.newRows()
	case layout != earlier.Layout:
		point := make([]float64, dimensions)
		c.failure = c.Set.Rows.Widen(len(row), func(wide, row []byte) []byte {
			earlier.Expand(row, point)
			return append(wide, budget.AsBytes(point)...)
		})
	}
	if c.failure == nil {
		c.failure = cmp.Or(c.Set.Rows.Append(row...), c.keepName(name))
	}
	return nil
}

// newRows returns a table for the points. Where they may go to disk, they leave room for the search.
func (c *Cloud) newRows() *spill.Table[byte] {
	if c.options.Neighbours > 0 {
		return spill.NewTable[byte](c.memory, c.memory.Free()/2, c.scratch, c.Set.RowBytes())
	}
	return spill.NewTable[byte](c.memory, c.memory.Limit(), nil, c.Set.RowBytes())
}
