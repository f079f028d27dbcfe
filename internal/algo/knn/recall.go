package knn

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/screen"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// recallPoints is the most in the sample, whose standard error is then about 0.004. It has fewer where leaves are small.
const recallPoints = 512

// recallSample is some points whose true neighbours are found by comparing them with all the others.
type recallSample struct {
	*builder
	points []uint32 // nil until the truth is known
	rows   []byte
	found  []graph.Edge // their lists
	truth  []float64    // for each, a heap of the least distances
}

func newRecallSample(b *builder, arrays *budget.Slices) *recallSample {
	count := min(b.leaders, recallPoints)
	if !b.set.IsEuclidean() {
		count = min(count, recallPoints/4) // since scores then rule out few pairs
	}
	return &recallSample{
		builder: b,
		rows:    budget.Take[byte](arrays, count*b.rowBytes),
		found:   budget.Take[graph.Edge](arrays, count*b.listed),
		truth:   budget.Take[float64](arrays, count*b.listed),
	}
}

func (r *recallSample) heap(i int) screen.Least[float64] { return r.truth[i*r.listed:][:r.listed] }

// measure returns the share of the sample's listed neighbours that are true ones. Any that ties with a true one counts.
func (r *recallSample) measure(ctx context.Context) (float64, error) {
	if r.points == nil {
		if err := r.findTruth(ctx); err != nil {
			return 0, err
		}
	}
	if err := r.lists.Gather(r.points, r.found); err != nil {
		return 0, err
	}
	hits := 0
	for i, e := range r.found {
		if math.Float64frombits(e.W) <= r.heap(i / r.listed)[0] {
			hits++
		}
	}
	return float64(hits) / float64(len(r.found)), nil
}

// findTruth looks only within the distances that the lists have already.
func (r *recallSample) findTruth(ctx context.Context) error {
	all := part{to: r.set.Len()}
	sample, err := all.draw(len(r.found)/r.listed, 0)
	if err != nil {
		return err
	}
	r.points = sample.members.InMemory()
	if err := errors.Join(r.set.Rows.Gather(r.points, r.rows), r.lists.Gather(r.points, r.found)); err != nil {
		return err
	}
	chief := r.workers[0]
	chief.coder.Fit(r.rows)
	queries := chief.targets
	queries.Reset(len(r.points))
	for i, point := range r.points {
		farthest := math.Float64frombits(r.found[(i+1)*r.listed-1].W)
		r.heap(i).Reset(farthest)
		chief.coder.Put(queries, i, r.rows[i*r.rowBytes:][:r.rowBytes], point)
		queries.SetLimit(i, chief.coder.LimitBelow(farthest))
	}
	for _, w := range r.workers {
		w.coder.Grid = chief.coder.Grid
	}

	locks := make([]sync.Mutex, len(r.points))
	block := min(screen.BlockPoints(r.dimensions), r.leaf)
	return parallel.Each(len(r.workers), (all.len()+block-1)/block, func(worker, task int) error {
		w := r.workers[worker]
		if err := w.load(all.piece(task*block, block)); err != nil {
			return err
		}
		w.encode()
		screen.Scan(queries, w.codes, func(i, slot int, _ int32) {
			distance := r.set.Between(r.rows[i*r.rowBytes:][:r.rowBytes], w.row(slot))
			locks[i].Lock()
			r.heap(i).Offer(distance)
			locks[i].Unlock()
		})
		return context.Cause(ctx)
	})
}
