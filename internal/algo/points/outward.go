package points

import (
	"context"
	"math"
	"math/bits"
	"sync/atomic"
)

// outward is a [seeker] of each point's least edge to another component.
type outward[T coordinate] struct {
	walk   walk[T]
	rounds *rounds[T]

	shared uint32        // the component of all the home leaf's points, or mixed
	bounds [lanes]uint64 // the highest key that each lane still wants
	isTied bool          // some lane wants only edges of weight 0
}

// searchLeads has the points search whose unknown edges might beat their components' best.
func (r *rounds[T]) searchLeads(ctx context.Context) error {
	return r.eachLeaf(ctx, r.Options, 0, func(int) func(uint32) {
		o := &outward[T]{walk: walk[T]{kdTree: r.kdTree}, rounds: r}
		o.walk.seeker = o
		return o.searchFrom
	})
}

func (o *outward[T]) searchFrom(leaf uint32) {
	r := o.rounds
	home := &r.nodes[leaf]
	var active uint32
	for point := home.from; point < home.to; point++ {
		l := &r.leads[point]
		if !l.isLeast && l.floor <= atomic.LoadUint64(&r.best[r.component[point]]) {
			active |= 1 << (point - home.lane0())
		}
	}
	if active == 0 {
		return
	}
	o.walk.begin(leaf)
	o.isTied = false
	o.shared = r.nodeComponent[leaf]
	for left := active; left != 0; left &= left - 1 {
		lane := bits.TrailingZeros32(left)
		o.bounds[lane] = NoEdge.W
		o.walk.limits[lane] = math.Inf(1)
		o.tighten(lane)
	}
	o.walk.search(leaf, active)

	// Each lane has seen every edge up to its bound that could beat its lead.
	for ; active != 0; active &= active - 1 {
		lane := bits.TrailingZeros32(active)
		l := &r.leads[o.walk.first+uint32(lane)]
		l.isLeast = l.key <= o.bounds[lane]
		if l.isLeast {
			l.floor = max(l.floor, l.key)
		} else {
			l.floor = max(l.floor, o.bounds[lane]+1)
		}
	}
}

// tighten narrows a lane's search to what can match its component's best.
func (o *outward[T]) tighten(lane int) {
	r := o.rounds
	point := o.walk.first + uint32(lane)
	if best := atomic.LoadUint64(&r.best[r.component[point]]); best < o.bounds[lane] {
		o.bounds[lane] = best
		o.isTied = o.isTied || best == 0
		o.walk.limits[lane] = r.beyond(math.Float64frombits(best))
		if best < r.leads[point].floor {
			o.walk.limits[lane] = 0
		}
	}
}

func (o *outward[T]) wanting(index, active uint32) uint32 {
	r := o.rounds
	component := r.nodeComponent[index]
	if component != mixed && component == o.shared {
		return 0
	}
	n := &r.nodes[index]
	if (component == mixed || o.shared != mixed) && !n.isSpot && !o.isTied && r.cores == nil {
		return active
	}
	for left := active; left != 0; left &= left - 1 {
		lane := bits.TrailingZeros32(left)
		point := o.walk.first + uint32(lane)
		if r.component[point] == component || !o.mayGain(point, index, o.bounds[lane]) {
			active &^= 1 << lane
		}
	}
	return active
}

// mayGain reports whether the best edge that a node could have, wherever it lies, would beat a
// point's lead. Without this, a search among many points that tie would visit them all.
func (o *outward[T]) mayGain(point, index uint32, bound uint64) bool {
	r := o.rounds
	n := &r.nodes[index]
	var least float64
	if n.isSpot {
		least = r.finish(r.raw(point, n.from))
	}
	if r.cores != nil {
		least = max(least, r.cores[point], r.nodeCore[index])
	}
	key := math.Float64bits(least)
	lead := r.leads[point].key
	return key <= bound && (key < lead || Edge(r.ids[point], n.firstID, least).Less(r.edgeOf(point)))
}

func (o *outward[T]) scan(leaf *node, lane int) {
	r := o.rounds
	w := &o.walk
	point := w.first + uint32(lane)
	own := r.component[point]
	o.tighten(lane)
	for near := r.near(leaf, point, w.limits[lane], &w.sums); near != 0; near &= near - 1 {
		otherLane := bits.TrailingZeros32(near)
		other := leaf.lane0() + uint32(otherLane)
		if r.component[other] == own || w.sums[otherLane] >= w.limits[lane] {
			continue
		}
		if r.cores != nil && math.Float64bits(r.cores[other]) > o.bounds[lane] {
			continue
		}
		if r.offer(point, other, r.raw(point, other)) {
			r.announce(point)
			o.tighten(lane)
		}
	}
}
