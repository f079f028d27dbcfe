package points

import (
	"context"
	"math"
	"math/bits"
)

// mostListed is how many near points are listed for each. With so many, most points never search again.
const mostListed = 4

// listing is a near point in one word: the upper half of its raw sum's bits, above
// its position. Listings sort by distance, to within a millionth.
type listing = uint64

func listingOf(raw float64, point uint32) listing {
	return math.Float64bits(raw)&^math.MaxUint32 | uint64(point)
}

// leastRaw is a little below a listing's raw sum.
func leastRaw(l listing) float64 { return math.Float64frombits(l &^ math.MaxUint32) }

// lister is a [seeker] of each point's nearest few.
type lister[T coordinate] struct {
	walk[T]
	lists [lanes][mostListed]listing
}

func (*lister[T]) wanting(_, lanes uint32) uint32 { return lanes }

func (l *lister[T]) scan(leaf *node, lane int) {
	self := l.first + uint32(lane)
	near := l.near(leaf, self, l.limits[lane], &l.sums)
	if leaf == l.home {
		near &^= 1 << lane
	}
	// Each new listing sinks through the list, with no branch to mispredict.
	list := &l.lists[lane]
	a := list[0]
	b := list[1]
	c := list[2]
	d := list[3]
	for ; near != 0; near &= near - 1 {
		other := bits.TrailingZeros32(near) % lanes
		next := listingOf(l.sums[other], leaf.lane0()+uint32(other))
		d = min(d, max(c, next))
		c = min(c, max(b, next))
		b = min(b, max(a, next))
		a = min(a, next)
	}
	*list = [mostListed]listing{a, b, c, d}
	l.limits[lane] = leastRaw(d)
}

// list finds the lists of a leaf's points.
func (l *lister[T]) list(leaf uint32) {
	l.begin(leaf)
	for point := l.home.from; point < l.home.to; point++ {
		l.limits[point-l.first] = math.Inf(1)
		for i := range mostListed {
			l.lists[point-l.first][i] = listingOf(math.Inf(1), point)
		}
	}
	l.search(leaf, l.home.laneBits())
}

// listVisitor receives a point's nearest others, and a raw sum that none of the rest is below.
// If there are too few, the point itself fills its list.
type listVisitor func(point uint32, nearest *[mostListed]listing, rest float64)

// listNearest visits every point, on several threads.
func (t *kdTree[T]) listNearest(ctx context.Context, options Options, visit listVisitor) error {
	return t.eachLeaf(ctx, options, firstSearchShare, func(int) func(uint32) {
		l := &lister[T]{walk: walk[T]{kdTree: t}}
		l.seeker = l
		return func(leaf uint32) {
			l.list(leaf)
			for point := l.home.from; point < l.home.to; point++ {
				visit(point, &l.lists[point-l.first], l.limits[point-l.first])
			}
		}
	})
}
