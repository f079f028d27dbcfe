package pointset

import (
	"slices"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/budget"
)

// coordinates holds points as float32, in half the memory, until one comes that float32 cannot hold exactly.
type coordinates struct {
	memory *budget.Ledger
	narrow *budget.Array[float32] // nil from then on
	wide   *budget.Array[float64]
	count  int
}

func newCoordinates(memory *budget.Ledger) coordinates {
	return coordinates{memory: memory, narrow: budget.NewArray[float32](memory), wide: budget.NewArray[float64](memory)}
}

func isNarrow(point []float64) bool {
	return !slices.ContainsFunc(point, func(x float64) bool { return float64(float32(x)) != x })
}

// add keeps a point, if there is room.
func (c *coordinates) add(point []float64) (ok bool) {
	if c.narrow != nil && !isNarrow(point) && c.widen() != nil {
		return false
	}
	if c.narrow != nil {
		ok = put(c.narrow, c.count, point)
	} else {
		ok = put(c.wide, c.count, point)
	}
	c.count += len(point)
	return ok
}

func put[T float32 | float64](array *budget.Array[T], at int, point []float64) (ok bool) {
	if array.Grow(at+len(point)) != nil {
		return false
	}
	for i, x := range point {
		array.Items[at+i] = T(x)
	}
	return true
}

func (c *coordinates) widen() error {
	if err := c.wide.Resize(c.count); err != nil {
		return err
	}
	for i := range c.wide.Items {
		c.wide.Items[i] = float64(c.narrow.Items[i])
	}
	c.narrow.Free()
	c.narrow = nil
	return nil
}

// finish gives the points to a set, in the order of rows unless that is nil.
func (c *coordinates) finish(set *points.Set, rows []uint32) (err error) {
	if c.narrow != nil {
		set.Narrow, err = inOrder(c.memory, c.narrow, c.count, rows)
	} else {
		set.Coordinates, err = inOrder(c.memory, c.wide, c.count, rows)
	}
	return err
}

// inOrder makes each point's index its rank, so that ties break by label.
func inOrder[T any](memory *budget.Ledger, array *budget.Array[T], count int, rows []uint32) ([]T, error) {
	if len(rows) == 0 {
		err := array.Resize(count)
		return array.Items, err
	}
	defer array.Free()
	dimensions := count / len(rows)
	sorted, err := budget.Slice[T](memory, count)
	for i := 0; i < len(rows) && err == nil; i++ {
		copy(sorted[i*dimensions:], array.Items[int(rows[i])*dimensions:][:dimensions])
	}
	return sorted, err
}
