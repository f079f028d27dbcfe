package pointset

import (
	"slices"
	"unsafe"

	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/budget"
)

// coordinates holds points as float32, in half the memory, until one comes that float32 cannot hold exactly.
type coordinates struct {
	memory *budget.Ledger
	array  *budget.Array[float64] // with two to an item until then
	isWide bool
	count  int
}

func newCoordinates(memory *budget.Ledger) coordinates {
	return coordinates{memory: memory, array: budget.NewArray[float64](memory)}
}

func (c *coordinates) narrow() []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(c.array.Items))), 2*len(c.array.Items))
}

// add keeps a point, if there is room.
func (c *coordinates) add(point []float64) (ok bool) {
	widens := !c.isWide && slices.ContainsFunc(point, func(x float64) bool { return float64(float32(x)) != x })
	if c.array.Grow(itemsFor(c.count+len(point), c.isWide || widens)) != nil {
		return false
	}
	if widens {
		c.widen()
	}
	if c.isWide {
		copy(c.array.Items[c.count:], point)
	} else {
		for i, x := range point {
			c.narrow()[c.count+i] = float32(x)
		}
	}
	c.count += len(point)
	return true
}

func itemsFor(coordinates int, isWide bool) int {
	if isWide {
		return coordinates
	}
	return (coordinates + 1) / 2
}

// widen works in place. From the last coordinate down, it overwrites only those that it has moved.
func (c *coordinates) widen() {
	for i, x := range slices.Backward(c.narrow()[:c.count]) {
		c.array.Items[i] = float64(x)
	}
	c.isWide = true
}

// finish gives the points to a set, in the order of rows if there are any.
func (c *coordinates) finish(set *points.Set, rows []uint32) (err error) {
	if err := c.array.Resize(itemsFor(c.count, c.isWide)); err != nil {
		return err
	}
	if c.isWide {
		set.Coordinates, err = inOrder(c.memory, c.array.Items, rows)
	} else {
		set.Narrow, err = inOrder(c.memory, c.narrow()[:c.count], rows)
	}
	if len(rows) > 0 {
		c.array.Free()
	}
	return err
}

// inOrder makes each point's index its rank, so that ties break by label.
func inOrder[T any](memory *budget.Ledger, values []T, rows []uint32) ([]T, error) {
	if len(rows) == 0 {
		return values, nil
	}
	dimensions := len(values) / len(rows)
	sorted, err := budget.Slice[T](memory, len(values))
	for i := 0; i < len(rows) && err == nil; i++ {
		copy(sorted[i*dimensions:], values[int(rows[i])*dimensions:][:dimensions])
	}
	return sorted, err
}
