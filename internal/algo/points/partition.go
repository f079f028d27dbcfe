package points

import (
	"github.com/mstx/mstx/internal/platform/parallel"
)

// leafPoints is the most that a leaf has. A kernel covers so many wherever in a tile they start.
const leafPoints = lanes - tilePoints + 1

// partitioner puts points in the order of a k-d tree (Bentley, 1975). It splits each node across
// the middle of its widest dimension, which finds the gaps between clusters better than a median does.
type partitioner[T coordinate] struct {
	dimensions int
	rows       []T // a point's coordinates lie together
	ids        []uint32
	// cuts has, at the first point of each node's second child, one more than the node's depth.
	cuts []uint8
}

// deepestChoice is the depth from which nodes are simply halved, so that a depth fits in a byte.
const deepestChoice = 200

func (p *partitioner[T]) row(i int) []T { return p.rows[i*p.dimensions:][:p.dimensions] }

// split orders the points of a node, and returns how many leaves it has.
func (p *partitioner[T]) split(from, to int, depth uint8, threads int) (leaves int) {
	const sampled, worthAThread = 16, 1 << 12
	if to-from <= leafPoints {
		return 1
	}
	middle := from + (to-from)/2 // which is as good as any if the points are all the same
	dimension, value, ok := p.choose(from, to, (to-from)/sampled)
	if !ok {
		dimension, value, ok = p.choose(from, to, 1)
	}
	if ok && depth < deepestChoice {
		middle = p.partition(from, to, dimension, value)
	}
	p.cuts[middle] = depth + 1
	if threads < 2 || to-from < worthAThread {
		return p.split(from, middle, depth+1, 1) + p.split(middle, to, depth+1, 1)
	}
	var counts [2]int
	limits := [3]int{from, middle, to}
	_ = parallel.Run(2, func(side int) error {
		share := (threads*(limits[side+1]-limits[side]) + to - from - 1) / (to - from)
		counts[side] = p.split(limits[side], limits[side+1], depth+1, share)
		return nil
	})
	return counts[0] + counts[1]
}

// choose looks at every step-th point. It returns a value that some of them are
// below in one dimension, and some are not. It is not ok if they are all the same.
func (p *partitioner[T]) choose(from, to, step int) (dimension int, value T, ok bool) {
	widest := 0.0
	for d := range p.dimensions {
		low := p.rows[from*p.dimensions+d]
		high := low
		for i := from + step; i < to; i += step {
			low = min(low, p.rows[i*p.dimensions+d])
			high = max(high, p.rows[i*p.dimensions+d])
		}
		if width := float64(high) - float64(low); width > widest {
			widest = width
			dimension = d
			value = T(float64(low) + width/2)
			if value <= low {
				value = high
			}
		}
	}
	return dimension, value, widest > 0
}

// partition moves the points below a value to the front, and returns where the others start.
// It swaps every point whichever side it is on, since a branch would be mispredicted half the time.
func (p *partitioner[T]) partition(from, to, dimension int, value T) (middle int) {
	middle = from
	for i := from; i < to; i++ {
		own := p.row(i)
		other := p.row(middle)
		isBelow := 0
		if own[dimension] < value {
			isBelow = 1
		}
		for d, x := range own {
			own[d] = other[d]
			other[d] = x
		}
		p.ids[i], p.ids[middle] = p.ids[middle], p.ids[i]
		middle += isBelow
	}
	return middle
}

// tile turns rows into tiles, in place. There must be a whole number of them.
func (p *partitioner[T]) tile(threads int) {
	size := tilePoints * p.dimensions
	parallel.Ranges(threads, len(p.rows)/size, func(_, from, to int) {
		rows := make([]T, size)
		for tile := from; tile < to; tile++ {
			values := p.rows[tile*size:][:size]
			copy(rows, values)
			for point := range tilePoints {
				for d, x := range rows[point*p.dimensions:][:p.dimensions] {
					values[d*tilePoints+point] = x
				}
			}
		}
	})
}
