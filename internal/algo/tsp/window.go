package tsp

import (
	"math"
	"slices"

	"github.com/mstx/mstx/internal/platform/budget"
)

// window is a stretch of the tour, closed into a cycle of its own. Its stops are numbered in the order in which they came.
type window struct {
	*Problem
	cities  []uint32 // by stop
	isWhole bool     // otherwise the edge between the first stop and the last stands for the rest of the tour
	near    []neighbours

	order, places []int32 // the stop at each place, and the place of each stop
	reversals     []span  // since the last kick, so that it can be undone

	waiting   []int32 // the stops to search from
	isWaiting []bool
	added     [][2]int32 // by the current chain
	least     float64    // gain that is not just rounding
}

type neighbours struct {
	count     int
	stops     [Neighbours]int32
	distances [Neighbours]float64
}

// span is the places from first to last, which may wrap round.
type span struct{ first, last int }

func windowBytes(stops int64) int64 {
	const forReversals = 2 * budget.MiB
	return stops*(8+12*Neighbours+17) + forReversals
}

func newWindow(p *Problem, arrays *budget.Slices, stops int) *window {
	return &window{
		Problem:   p,
		cities:    budget.Take[uint32](arrays, stops),
		near:      budget.Take[neighbours](arrays, stops),
		order:     budget.Take[int32](arrays, stops),
		places:    budget.Take[int32](arrays, stops),
		waiting:   budget.Take[int32](arrays, stops),
		isWaiting: budget.Take[bool](arrays, stops),
	}
}

// load takes a stretch. StopOf is a city's place in it, or outside it.
func (w *window) load(stretch []uint32, isWhole bool, stopOf func(city uint32) int) {
	w.cities = append(w.cities[:0], stretch...)
	w.isWhole = isWhole
	w.order = w.order[:len(stretch)]
	w.waiting = w.waiting[:0]
	w.least = 0
	for stop, city := range stretch {
		w.order[stop] = int32(stop)
		w.places[stop] = int32(stop)
		w.wake(int32(stop))
		near := &w.near[stop]
		near.count = 0
		for _, other := range w.Near[int(city)*w.Listed:][:w.Listed] {
			if otherStop := stopOf(other); otherStop >= 0 && otherStop < len(stretch) {
				near.stops[near.count] = int32(otherStop)
				near.distances[near.count] = w.Distance(city, other)
				near.count++
			}
		}
		if stop > 0 || isWhole {
			w.least = max(w.least, 1e-12*math.Abs(w.Distance(city, stretch[(stop+len(stretch)-1)%len(stretch)])))
		}
	}
}

// store writes the cities in their new order, from the first stop, and to the last unless the window is whole.
func (w *window) store(stretch []uint32) {
	last := int32(len(w.order) - 1)
	isForward := w.beside(0, true) != last
	stop := int32(0)
	for i := range stretch {
		stretch[i] = w.cities[stop]
		stop = w.beside(stop, isForward)
	}
}

func (w *window) distance(a, b int32) float64 { return w.Distance(w.cities[a], w.cities[b]) }

// beside returns the next stop, or the one before.
func (w *window) beside(stop int32, isForward bool) int32 {
	if isForward {
		return w.at(int(w.places[stop]) + 1)
	}
	return w.at(int(w.places[stop]) + len(w.order) - 1)
}

// at takes a place that may have gone round once.
func (w *window) at(place int) int32 { return w.order[w.wrapped(place)] }

func (w *window) wrapped(place int) int {
	if place >= len(w.order) {
		return place - len(w.order)
	}
	return place
}

func (w *window) isFixed(a, b int32) bool {
	return !w.isWhole && min(a, b) == 0 && int(max(a, b)) == len(w.order)-1
}

func (w *window) wake(stops ...int32) {
	for _, stop := range stops {
		if !w.isWaiting[stop] {
			w.isWaiting[stop] = true
			w.waiting = append(w.waiting, stop)
		}
	}
}

// turn reverses the path that runs forward from one stop to another, or all the rest if that is shorter. The cycle is the same.
func (w *window) turn(from, to int32) {
	s := span{int(w.places[from]), int(w.places[to])}
	if 2*w.length(s) > len(w.order) {
		s = span{w.wrapped(s.last + 1), w.wrapped(s.first + len(w.order) - 1)}
	}
	w.reverse(s)
}

func (w *window) length(s span) int { return w.wrapped(s.last-s.first+len(w.order)) + 1 }

func (w *window) reverse(s span) {
	w.reversals = append(w.reversals, s)
	w.swapInwards(s)
}

// undo takes back all but so many reversals.
func (w *window) undo(kept int) {
	for _, s := range slices.Backward(w.reversals[kept:]) {
		w.swapInwards(s)
	}
	w.reversals = w.reversals[:kept]
}

func (w *window) swapInwards(s span) {
	order := w.order
	i, j := s.first, s.last
	for range w.length(s) / 2 {
		order[i], order[j] = order[j], order[i]
		w.places[order[i]] = int32(i)
		w.places[order[j]] = int32(j)
		if i++; i == len(order) {
			i = 0
		}
		if j--; j < 0 {
			j = len(order) - 1
		}
	}
}
