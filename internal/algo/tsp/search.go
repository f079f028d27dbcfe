package tsp

import (
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/internal/platform/seeded"
)

// breadths is how many exchanges a chain tries at each of its steps.
var breadths = []int{5, 3, 1, 1, 1, 1}

// optimize searches until no chain helps, and again after each kick.
func (w *window) optimize(ctx context.Context, kicks int, seed uint64) error {
	w.descend(false)
	for i := 0; i < kicks && ctx.Err() == nil; i++ {
		w.reversals = w.reversals[:0]
		if loss := w.kick(seeded.Mix(seed + uint64(i))); w.descend(true) < loss+w.least {
			w.undo(0)
		}
	}
	return context.Cause(ctx)
}

// descend tries chains from the stops that are waiting, and returns the gain.
func (w *window) descend(mayBeUndone bool) (gain float64) {
	for len(w.waiting) > 0 {
		start := w.waiting[len(w.waiting)-1]
		w.waiting = w.waiting[:len(w.waiting)-1]
		w.isWaiting[start] = false
		for _, isForward := range [2]bool{true, false} {
			if end := w.beside(start, isForward); !w.isFixed(start, end) {
				gain += w.extend(start, end, w.distance(start, end))
			}
		}
		if !mayBeUndone {
			w.reversals = w.reversals[:0]
		}
	}
	return gain
}

// exchange joins a chain's end to a neighbour, and parts that from the stop beside it, which is the new end.
type exchange struct {
	neighbour, end int32
	gain           float64 // of the chain, before it is closed
}

// extend goes on with a chain that has parted start from end, and has some gain so far.
// If closing it at some step shortens the tour, it returns by how much. Otherwise it changes nothing.
func (w *window) extend(start, end int32, gain float64) float64 {
	step := len(w.added)
	var room [Neighbours]exchange
	choices := w.exchanges(room[:0], start, end, gain)
	for _, e := range choices[:min(len(choices), breadths[step])] {
		closed := e.gain - w.distance(e.end, start)
		if closed <= w.least && step+1 == len(breadths) {
			continue
		}
		before := len(w.reversals)
		if w.beside(start, true) == end {
			w.turn(end, e.end)
		} else {
			w.turn(e.end, end)
		}
		if closed <= w.least {
			w.added = append(w.added, [2]int32{min(end, e.neighbour), max(end, e.neighbour)})
			closed = w.extend(start, e.end, e.gain)
			w.added = w.added[:step]
		}
		if closed > w.least {
			w.wake(start, end, e.neighbour, e.end)
			return closed
		}
		w.undo(before)
	}
	return 0
}

// exchanges appends those that leave a chain with some gain, the best first.
func (w *window) exchanges(found []exchange, start, end int32, gain float64) []exchange {
	towardsStart := w.beside(end, true) == start
	near := &w.near[end]
	for i := 0; i < near.count && near.distances[i] < gain; i++ {
		neighbour := near.stops[i]
		next := w.beside(neighbour, towardsStart)
		parted := [2]int32{min(neighbour, next), max(neighbour, next)}
		if neighbour == start || next == end || w.isFixed(neighbour, next) || slices.Contains(w.added, parted) {
			continue
		}
		found = append(found, exchange{neighbour, next, gain - near.distances[i] + w.distance(neighbour, next)})
		for at := len(found) - 1; at > 0 && found[at].gain > found[at-1].gain; at-- {
			found[at], found[at-1] = found[at-1], found[at]
		}
	}
	return found
}

// kick swaps two short stretches that follow each other, which no chain can simply take back. It returns what that adds.
func (w *window) kick(seed uint64) (loss float64) {
	longest := min((len(w.order)-2)/2, 50)
	before := seeded.Below(len(w.order), seed, 0)
	middle := before + 1 + seeded.Below(longest, seed, 1)
	last := middle + 1 + seeded.Below(longest, seed, 2)
	// The tour runs a, b ... c, d ... e, f.
	a, b := w.at(before), w.at(before+1)
	c, d := w.at(middle), w.at(middle+1)
	e, f := w.at(last), w.at(last+1)
	loss = w.distance(a, d) + w.distance(e, b) + w.distance(c, f) - w.distance(a, b) - w.distance(c, d) - w.distance(e, f)
	if w.isFixed(a, b) || w.isFixed(c, d) || w.isFixed(e, f) || !(loss < math.Inf(1)) {
		return 0
	}
	w.reverse(span{w.wrapped(before + 1), w.wrapped(middle)})
	w.reverse(span{w.wrapped(middle + 1), w.wrapped(last)})
	w.reverse(span{w.wrapped(before + 1), w.wrapped(last)})
	w.wake(a, b, c, d, e, f)
	return loss
}
