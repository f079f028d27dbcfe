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
}

// searchLeads has the points search whose unknown edges might beat their components' best.
func (r *rounds[T]) searchLeads(ctx context.Context) error {
	return r.eachLeaf(ctx, r.Threads, func(int) func(uint32) {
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
	o.shared = r.nodeComponent[leaf]
	for left := active; left != 0; left &= left - 1 {
		lane := bits.TrailingZeros32(left)
		o.bounds[lane] = noEdge.W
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
	if (component == mixed || o.shared != mixed) && !n.isSpot && r.cores == nil {
		return active
	}
	for left := active; left != 0; left &= left - 1 {
		lane := bits.TrailingZeros32(left)
		point := o.walk.first + uint32(lane)
		if r.component[point] == component || r.cores != nil && math.Float64bits(r.nodeCore[index]) > o.bounds[lane] ||
			n.isSpot && !o.mayGainFromSpot(point, n) {
			active &^= 1 << lane
		}
	}
	return active
}

// mayGainFromSpot reports whether the first of some identical points would beat a
// point's lead. Without this, every search would visit them all to break the tie.
func (o *outward[T]) mayGainFromSpot(point uint32, spot *node) bool {
	r := o.rounds
	distance := reachability(r.cores, point, spot.from, r.finish(r.raw(point, spot.from)))
	return edge(r.ids[point], spot.firstID, distance).Less(r.edgeOf(point))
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
