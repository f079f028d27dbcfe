package points

import (
	"context"
	"math"
	"math/bits"

	"github.com/mstx/mstx/internal/algo/screen"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// A point's core distance is that to the k-th nearest of the others. The mutual reachability of two points is
// the greatest of their core distances and their own distance (Campello, Moulavi and Sander, 2013).

// coreSeeker is a [seeker] of core distances.
type coreSeeker[T coordinate] struct {
	walk[T]
	k     int
	heaps []float64 // of raw sums, k for each lane
}

func (c *coreSeeker[T]) heap(lane uint32) screen.Least[float64] { return c.heaps[int(lane)*c.k:][:c.k] }

func (*coreSeeker[T]) wanting(_, lanes uint32) uint32 { return lanes }

func (c *coreSeeker[T]) scan(leaf *node, lane int) {
	self := c.first + uint32(lane)
	heap := c.heap(uint32(lane))
	for near := c.near(leaf, self, c.limits[lane], &c.sums); near != 0; near &= near - 1 {
		otherLane := bits.TrailingZeros32(near)
		if other := leaf.lane0() + uint32(otherLane); other != self && c.sums[otherLane] < c.limits[lane] {
			heap.Offer(c.raw(self, other))
			c.limits[lane] = heap[0]*(1+1e-9) + min(heap[0], 1e-300) // for rounding; nothing can beat 0
		}
	}
}

// findCores sets each point's core distance. There must be more than k points.
func (t *kdTree[T]) findCores(ctx context.Context, cores []float64, k int, options Options) error {
	options.Threads = int(max(min(int64(options.Threads), options.Memory.Free()/int64(8*lanes*k)), 1))
	heaps, err := budget.Make[float64](options.Memory, options.Threads*lanes*k)
	if err != nil {
		return err
	}
	defer heaps.Free()
	return t.eachLeaf(ctx, options, firstSearchShare, func(worker int) func(uint32) {
		c := &coreSeeker[T]{walk: walk[T]{kdTree: t}, k: k, heaps: heaps.Items[worker*lanes*k:]}
		c.seeker = c
		return func(leaf uint32) {
			c.begin(leaf)
			for point := c.home.from; point < c.home.to; point++ {
				c.limits[point-c.first] = math.Inf(1)
				c.heap(point - c.first).Reset(math.Inf(1))
			}
			c.search(leaf, c.home.laneBits())
			for point := c.home.from; point < c.home.to; point++ {
				cores[point] = t.finish(c.heap(point - c.first)[0])
			}
		}
	})
}

// coresByPairsShare is of the time with Prim's algorithm, which measures each pair once and not twice.
const coresByPairsShare = 2.0 / 3

// coresByPairs returns each point's core distance, from every pair of points. There must be more than k.
func (s *Set) coresByPairs(ctx context.Context, k int, options Options) ([]float64, error) {
	arrays := &budget.Slices{Ledger: options.Memory}
	cores := budget.Take[float64](arrays, s.Len())
	heaps := budget.Take[float64](arrays, options.Threads*k)
	if arrays.Err != nil {
		return nil, arrays.Err
	}
	return cores, parallel.Each(options.Threads, s.Len(), func(worker, point int) error {
		heap := screen.Least[float64](heaps[worker*k:][:k])
		heap.Reset(math.Inf(1))
		for other := range s.Len() {
			if other != point {
				heap.Offer(s.Distance(uint32(point), uint32(other)))
			}
		}
		cores[point] = heap[0]
		options.Progress(coresByPairsShare / float64(s.Len()))
		return context.Cause(ctx)
	})
}

// Reachability is the mutual reachability of two points. Without cores it is their distance.
func Reachability(cores []float64, i, j uint32, distance float64) float64 {
	if cores == nil {
		return distance
	}
	return max(distance, cores[i], cores[j])
}
