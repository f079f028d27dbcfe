package points

import (
	"bytes"
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// kdTree has a copy of a set's points, in an order that keeps near ones together.
// Within this tree a point goes by its position in that order.
type kdTree[T coordinate] struct {
	Metric
	dimensions int
	tiles      []T
	ids        []uint32  // each point's index in the set
	nodes      []node    // each is followed by its first child
	boxes      []float64 // for each node, the lowest and highest value of each dimension
	leaves     []uint32  // in order
}

// node has the points in [from, to).
type node struct {
	from, to uint32
	second   uint32 // its second child, or 0 for a leaf
	firstID  uint32 // the least of its points'
	isSpot   bool   // its points are all the same

	// The dimension that best parts its children, and their ends in it.
	dimension            uint32
	firstHigh, secondLow float64
}

// nodeBytes is what a node takes in a tree and in the searches of it.
func nodeBytes(dimensions int) int { return 56 + 16*dimensions }

// newKDTree returns a tree that lasts as long as memory.
func newKDTree[T coordinate](s *Set, memory *budget.Ledger, threads int) (*kdTree[T], error) {
	n := s.Len()
	arrays := &budget.Slices{Ledger: memory}
	t := &kdTree[T]{Metric: s.Metric, dimensions: s.Dimensions}
	t.tiles = budget.Take[T](arrays, (n/tilePoints*tilePoints+lanes)*s.Dimensions) // so that a kernel can start at any point
	t.ids = budget.Take[uint32](arrays, n)
	if arrays.Err != nil {
		return nil, arrays.Err
	}
	cuts, err := budget.Make[uint8](memory, n)
	if err != nil {
		return nil, err
	}
	defer cuts.Free()
	parallel.Ranges(threads, n, func(_, from, to int) {
		for i := from; i < to; i++ {
			t.ids[i] = uint32(i)
			switch row := t.tiles[i*s.Dimensions:][:s.Dimensions]; row := any(row).(type) {
			case []float32:
				copy(row, s.narrow(s.row(uint32(i))))
			case []float64:
				s.Expand(s.row(uint32(i)), row)
			}
		}
	})
	p := partitioner[T]{dimensions: s.Dimensions, rows: t.tiles, ids: t.ids, cuts: cuts.Items}
	leaves := p.split(0, n, 0, threads)

	t.nodes = budget.Take[node](arrays, 2*leaves)[:0]
	t.boxes = budget.Take[float64](arrays, 4*leaves*s.Dimensions)
	t.leaves = budget.Take[uint32](arrays, leaves)[:0]
	if arrays.Err != nil {
		return nil, arrays.Err
	}
	t.addNode(cuts.Items, 0, uint32(n), 0)
	parallel.Slices(threads, t.leaves, func(share []uint32) {
		for _, leaf := range share {
			t.measureLeaf(leaf)
		}
	})
	for index := len(t.nodes) - 1; index >= 0; index-- {
		t.measureFork(uint32(index))
	}
	p.tile(threads)
	return t, nil
}

func (t *kdTree[T]) addNode(cuts []uint8, from, to uint32, depth uint8) {
	index := uint32(len(t.nodes))
	t.nodes = append(t.nodes, node{from: from, to: to})
	if to-from <= leafPoints {
		t.leaves = append(t.leaves, index)
		return
	}
	middle := from + 1 + uint32(bytes.IndexByte(cuts[from+1:to], depth+1))
	t.addNode(cuts, from, middle, depth+1)
	t.nodes[index].second = uint32(len(t.nodes))
	t.addNode(cuts, middle, to, depth+1)
}

func (t *kdTree[T]) box(index uint32) []float64 {
	return t.boxes[2*int(index)*t.dimensions:][:2*t.dimensions]
}

// measureLeaf finds a leaf's box, while the points are still rows.
func (t *kdTree[T]) measureLeaf(index uint32) {
	leaf := &t.nodes[index]
	leaf.firstID = slices.Min(t.ids[leaf.from:leaf.to])
	leaf.isSpot = true
	rows := t.tiles[int(leaf.from)*t.dimensions : int(leaf.to)*t.dimensions]
	box := t.box(index)
	for d := range t.dimensions {
		low := rows[d]
		high := low
		for i := d; i < len(rows); i += t.dimensions {
			low = min(low, rows[i])
			high = max(high, rows[i])
		}
		box[2*d] = float64(low)
		box[2*d+1] = float64(high)
		leaf.isSpot = leaf.isSpot && low == high
	}
}

// measureFork completes a node from its children, if it has any.
func (t *kdTree[T]) measureFork(index uint32) {
	fork := &t.nodes[index]
	if fork.second == 0 {
		return
	}
	fork.firstID = min(t.nodes[index+1].firstID, t.nodes[fork.second].firstID)
	fork.isSpot = true
	box := t.box(index)
	first := t.box(index + 1)
	second := t.box(fork.second)
	widestGap := math.Inf(-1)
	for d := range t.dimensions {
		box[2*d] = min(first[2*d], second[2*d])
		box[2*d+1] = max(first[2*d+1], second[2*d+1])
		fork.isSpot = fork.isSpot && box[2*d] == box[2*d+1]
		if gap := second[2*d] - first[2*d+1]; gap > widestGap {
			widestGap = gap
			fork.dimension = uint32(d)
			fork.firstHigh = first[2*d+1]
			fork.secondLow = second[2*d]
		}
	}
}

// point returns the stretch of the tiles from a point's first coordinate to its last.
func (t *kdTree[T]) point(i uint32) []T {
	return t.tiles[offsetOf(i, t.dimensions):][:(t.dimensions-1)*tilePoints+1]
}

func (t *kdTree[T]) raw(i, j uint32) float64 {
	return rawSum(t.norm, t.point(i), t.point(j), tilePoints)
}

// lane0 is the point in the first lane of a kernel that covers a leaf.
func (n *node) lane0() uint32 { return n.from &^ (tilePoints - 1) }

// laneBits has a bit for each lane that holds a point of a leaf.
func (n *node) laneBits() uint32 { return (1<<(n.to-n.from) - 1) << (n.from % tilePoints) }

func (t *kdTree[T]) tilesOf(leaf *node) []T { return t.tiles[int(leaf.lane0())*t.dimensions:] }

// near returns the lanes of a leaf that may be within a limit of point i, and sets their sums.
func (t *kdTree[T]) near(leaf *node, i uint32, limit float64, sums *laneSums) uint32 {
	return nearPoint(t.norm, t.tilesOf(leaf), t.point(i), t.dimensions, limit, sums) & leaf.laneBits()
}

// eachLeaf shares the leaves among threads, and reports that as some share of the work.
// Start is called once for each thread, and returns what it does with a leaf.
func (t *kdTree[T]) eachLeaf(ctx context.Context, options Options, share float64, start func(worker int) func(leaf uint32)) error {
	works := make([]func(uint32), options.Threads)
	for worker := range works {
		works[worker] = start(worker)
	}
	leavesPerTask := max(256/t.dimensions, 1)
	tasks := (len(t.leaves) + leavesPerTask - 1) / leavesPerTask
	return parallel.Each(options.Threads, tasks, func(worker, task int) error {
		for _, leaf := range t.leaves[task*leavesPerTask : min((task+1)*leavesPerTask, len(t.leaves))] {
			works[worker](leaf)
		}
		if share > 0 {
			options.Progress(share / float64(tasks))
		}
		return context.Cause(ctx)
	})
}
