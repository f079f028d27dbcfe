package knn

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/algo/screen"
	"github.com/mstx/mstx/internal/platform/budget"
)

// worker is one thread's memory. It holds some points at a time, each in a slot.
type worker struct {
	*builder
	coder *points.Coder

	points     []uint32 // by slot, rising
	rows       []byte
	codes      *screen.Codes
	shortlists *screen.Shortlists
	targets    *screen.Codes  // the leaders of a split
	copies     []graph.Edge   // of the slots' lists
	latest     points.Nearest // one list, as it is now
}

func newWorker(b *builder, arrays *budget.Slices) *worker {
	w := &worker{
		builder: b,
		coder:   points.NewCoder(&b.set.Shape),
		points:  budget.Take[uint32](arrays, b.leaf),
		rows:    budget.Take[byte](arrays, b.leaf*b.rowBytes),
		codes:   screen.NewCodes(arrays, b.dimensions, b.leaf),
		targets: screen.NewCodes(arrays, b.dimensions, b.leaders),
		copies:  budget.Take[graph.Edge](arrays, b.leaf*b.listed),
		latest:  budget.Take[graph.Edge](arrays, b.listed),
	}
	w.shortlists = screen.NewShortlists(arrays, w.codes, max(b.shortlisted, topFanout))
	return w
}

func (w *worker) row(slot int) []byte { return w.rows[slot*w.rowBytes:][:w.rowBytes] }

// heldRows are those of all the slots.
func (w *worker) heldRows() []byte { return w.rows[:len(w.points)*w.rowBytes] }

// load fills the slots with the points of a part, which must fit.
func (w *worker) load(p part) error {
	w.points = w.points[:p.len()]
	if err := p.read(w.points); err != nil {
		return err
	}
	return w.set.Rows.Gather(w.points, w.rows)
}

// encode gives the points in the slots their codes, and each a group of its own.
func (w *worker) encode() {
	w.codes.Reset(len(w.points))
	for slot, point := range w.points {
		w.coder.Put(w.codes, slot, w.row(slot), point)
	}
}

// searchLeaf offers each point of a part its nearest others in it.
func (w *worker) searchLeaf(ctx context.Context, p part) error {
	if err := w.load(p); err != nil {
		return err
	}
	if err := w.pad(); err != nil {
		return err
	}
	w.coder.Fit(w.heldRows())
	w.encode()
	w.shortlists.Size = w.shortlisted
	if err := w.copyLists(); err != nil {
		return err
	}
	// What a list holds already only spares work: a point that it rules out could never have entered.
	for slot := range w.points {
		w.shortlists.Open(slot, w.coder.Limit(math.Float64frombits(w.copyOf(slot).Last().W)))
	}
	if err := w.codes.Pairs(ctx, 1, w.shortlists.Offer, func(float64) {}); err != nil {
		return err
	}
	for slot := range w.points {
		if !w.improve(slot) {
			continue
		}
		if err := w.publish(slot); err != nil {
			return err
		}
	}
	return nil
}

// pad gives a leaf enough points to fill a list. Any will do, since better ones displace them.
func (w *worker) pad() error {
	if len(w.points) > w.listed {
		return nil
	}
	for point := uint32(0); len(w.points) <= w.listed; point++ {
		if at, isHeld := slices.BinarySearch(w.points, point); !isHeld {
			w.points = slices.Insert(w.points, at, point)
		}
	}
	return w.set.Rows.Gather(w.points, w.rows)
}

// improve offers the copy of a slot's list its candidates, at their exact distances.
func (w *worker) improve(slot int) (isChanged bool) {
	list := w.copyOf(slot)
	candidates, _ := w.shortlists.Close(slot)
	for _, candidate := range candidates {
		other := w.points[candidate.Slot()]
		if holds(list, other) {
			continue
		}
		if math.Float64bits(w.coder.Floor(candidate.Score())) > list.Last().W {
			break
		}
		distance := w.set.Between(w.row(slot), w.row(candidate.Slot()))
		isChanged = list.Offer(graph.Edge{W: math.Float64bits(distance), U: w.points[slot], V: other}) || isChanged
	}
	return isChanged
}

func holds(list points.Nearest, neighbour uint32) bool {
	return slices.ContainsFunc(list, func(e graph.Edge) bool { return e.V == neighbour })
}

func (w *worker) copyOf(slot int) points.Nearest { return w.copies[slot*w.listed:][:w.listed] }

func (w *worker) stripeOf(slot int) *sync.Mutex {
	return &w.stripes[int(w.points[slot])*len(w.stripes)/w.set.Len()]
}

func (w *worker) copyLists() (err error) {
	for from, to := 0, 1; from < len(w.points) && err == nil; to++ {
		stripe := w.stripeOf(from)
		if to < len(w.points) && w.stripeOf(to) == stripe {
			continue
		}
		stripe.Lock()
		err = w.lists.Gather(w.points[from:to], w.copies[from*w.listed:])
		stripe.Unlock()
		from = to
	}
	return err
}

// publish merges a copy into its list, which other workers may have changed since.
func (w *worker) publish(slot int) error {
	w.stripeOf(slot).Lock()
	defer w.stripeOf(slot).Unlock()
	if err := w.lists.Read(int(w.points[slot]), w.latest); err != nil {
		return err
	}
	for _, e := range w.copyOf(slot) {
		if _, isHeld := slices.BinarySearchFunc(w.latest, e, graph.Compare); !isHeld {
			w.latest.Offer(e)
		}
	}
	return w.lists.Write(int(w.points[slot]), w.latest)
}
