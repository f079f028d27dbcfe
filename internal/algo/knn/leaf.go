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
	targets    *screen.Codes // the leaders of a split
	someLists  []graph.Edge
}

func newWorker(b *builder, arrays *budget.Slices) *worker {
	w := &worker{
		builder:   b,
		coder:     points.NewCoder(&b.set.Shape),
		points:    budget.Take[uint32](arrays, b.leaf),
		rows:      budget.Take[byte](arrays, b.leaf*b.rowBytes),
		codes:     screen.NewCodes(arrays, b.dimensions, b.leaf),
		targets:   screen.NewCodes(arrays, b.dimensions, b.leaders),
		someLists: budget.Take[graph.Edge](arrays, listsAtOnce*b.listed),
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
	// What a list holds already only spares work: a point that it rules out could never have entered.
	err := w.eachList(func(slot int, list points.Nearest) bool {
		w.shortlists.Open(slot, w.coder.Limit(math.Float64frombits(list.Last().W)))
		return false
	})
	if err != nil {
		return err
	}
	if err := w.codes.Pairs(ctx, 1, w.shortlists.Offer, func(float64) {}); err != nil {
		return err
	}
	return w.eachList(w.merge)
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

// merge offers a list the candidates of its slot, at their exact distances.
func (w *worker) merge(slot int, list points.Nearest) (isChanged bool) {
	candidates, _ := w.shortlists.Close(slot)
	for _, candidate := range candidates {
		other := w.points[candidate.Slot()]
		if slices.ContainsFunc(list, func(e graph.Edge) bool { return e.V == other }) {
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

// eachList visits the list of each slot, and saves those that are changed.
func (w *worker) eachList(visit func(slot int, list points.Nearest) (isChanged bool)) error {
	stripeOf := func(slot int) int { return int(w.points[slot]) * len(w.stripes) / w.set.Len() }
	for from, to := 0, 1; from < len(w.points); to++ {
		if to < len(w.points) && to-from < listsAtOnce && stripeOf(to) == stripeOf(from) {
			continue
		}
		if err := w.visitLists(&w.stripes[stripeOf(from)], from, to, visit); err != nil {
			return err
		}
		from = to
	}
	return nil
}

func (w *worker) visitLists(stripe *sync.Mutex, from, to int, visit func(int, points.Nearest) bool) error {
	stripe.Lock()
	defer stripe.Unlock()
	if err := w.lists.Gather(w.points[from:to], w.someLists); err != nil {
		return err
	}
	changed := make([]uint32, 0, listsAtOnce)
	for slot := from; slot < to; slot++ {
		if list := w.someLists[(slot-from)*w.listed:][:w.listed]; visit(slot, list) {
			copy(w.someLists[len(changed)*w.listed:], list)
			changed = append(changed, w.points[slot])
		}
	}
	return w.lists.Scatter(changed, w.someLists)
}
