// Package tsp shortens a round trip by local search.
//
// The moves are chains of 2-opt exchanges, after Lin and Kernighan (1973). When none helps, two short stretches
// of the tour are swapped, and that is kept if the search then finds a shorter tour (Martin, Otto and Felten, 1991).
// A long tour is worked on in windows whose ends stay fixed. That bounds the cost of a move, so time grows in
// step with the cities, and lets threads work apart. Effort is counted in kicks, so the result is repeatable.
package tsp

import (
	"context"
	"slices"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/seeded"
)

// Neighbours is how many cities each should have listed.
const Neighbours = 10

const (
	windowCities = 10_000
	passes       = 6
	leastKicks   = 1000 // in one window and pass
	citiesAKick  = 2
)

// Problem is some cities, numbered from 0.
type Problem struct {
	Distance func(a, b uint32) float64 // which is symmetric, and infinite where there is no way
	Near     []uint32                  // for each city, the Listed nearest, in order
	Listed   int
}

// WorkBytes is the memory that [Problem.Improve] takes on one thread. It uses more only if there is room.
func WorkBytes(cities int64) int64 { return 4*cities + windowBytes(min(cities, windowCities)) }

// Improve shortens a tour of four cities or more, and keeps its first. It tells progress of each share of the work.
func (p *Problem) Improve(ctx context.Context, tour []uint32, memory *budget.Ledger, threads int, progress func(share float64)) error {
	arrays := &budget.Slices{Ledger: memory}
	places := budget.Take[uint32](arrays, len(tour))
	count := (len(tour) + windowCities - 1) / windowCities
	size := (len(tour) + count - 1) / count
	var windows []*window
	for range max(min(int64(min(threads, count)), memory.Free()/windowBytes(int64(size))), 1) {
		windows = append(windows, newWindow(p, arrays, size))
	}
	if arrays.Err != nil {
		return arrays.Err
	}
	first := tour[0]
	for pass := range passes {
		for place, city := range tour {
			places[city] = uint32(place)
		}
		err := parallel.Each(len(windows), count, func(worker, i int) error {
			w := windows[worker]
			from := i * len(tour) / count
			stretch := tour[from : (i+1)*len(tour)/count]
			w.load(stretch, count == 1, func(city uint32) int { return int(places[city]) - from })
			err := w.optimize(ctx, max(len(stretch)/citiesAKick, leastKicks), seeded.Mix(uint64(pass*count+i)))
			w.store(stretch)
			progress(1 / float64(passes*count))
			return err
		})
		if err != nil {
			return err
		}
		rotate(tour, size*2/5) // so that the next pass has other windows
	}
	rotate(tour, slices.Index(tour, first))
	return nil
}

// rotate brings a place to the front.
func rotate(tour []uint32, place int) {
	slices.Reverse(tour[:place])
	slices.Reverse(tour[place:])
	slices.Reverse(tour)
}
