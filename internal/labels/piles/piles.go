// Package piles ranks more labels than fit in memory, and puts them back on a forest.
//
// The labels are dealt into piles on disk like cards. Each pile takes one range
// of the order of labels, so it can be ranked by itself, and a label's rank is its
// rank within its pile plus the labels in the piles before. A pile that is too
// large is dealt again in the same way.
//
// Nothing is ever sorted back. A route records which pile each label went to, and
// every pile answers in the order that it was dealt, so following the route again
// collects the ranks. Naming a forest plays the same trick the other way round.
//
//	Dealer.Add -> Dealt -> Rank -> Ranked.Source -> an algorithm -> Ranked.Name
//
// To let threads work apart, each deals into a lane: a set of piles of its own.
// The types with exported fields go into checkpoints as JSON.
package piles

import (
	"context"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/storage"
)

const (
	mostPiles = 256 // so that a byte can name one
	mostLanes = 32

	// A group is edges whose labels are dealt together, each only once. Rows that are
	// near each other often share labels, so that saves much of the work.
	groupEdges  = storage.BlockEdges
	groupLabels = 2 * groupEdges
	groupText   = 192 << 10
)

// Dealt is a graph whose labels have been dealt into piles.
type Dealt struct {
	Bounds  [][]byte // the first label of each pile but the first
	Lanes   []Lane
	Longest int // the length of the longest label
}

// Lane is what one thread has dealt.
type Lane struct {
	// Route has a record for each group: its number of edges, and the pile of each of its labels.
	Route []storage.Run
	// Edges has a block for each group that has any. An end is the position of a label in the group.
	Edges []storage.Run
	// Piles has records of labels, until they are ranked. Then it has the rank of each within its pile.
	Piles [][]storage.Run
}

// Mark is how many edges each lane had at some moment.
type Mark []int64

// Mark tells the edges dealt until the last [Dealer.Flush] from later ones. See [Source.StopAt].
func (d *Dealt) Mark() (mark Mark) {
	for _, lane := range d.Lanes {
		mark = append(mark, extsort.Items(lane.Edges))
	}
	return mark
}

// Ranked is a graph whose labels have been ranked.
type Ranked struct {
	Lanes  []Lane
	Firsts []uint32 // the first rank of each pile
	Pieces []Piece  // all the labels, in order

	Count         int
	Longest       int
	FloatSpelling bool // whether any label is [labels.SpeltAsFloat]
}

// Piece is some labels of consecutive ranks, which have once fitted in memory together.
type Piece struct {
	Run   storage.Run // of records
	Count int
	Bytes int
}

// LabelBytes is the total length of the labels.
func (r *Ranked) LabelBytes() int64 {
	_, bytes := totalOf(r.Pieces)
	return int64(bytes)
}

// Edges counts the edges, apart from any loops that were dropped.
func (r *Ranked) Edges() (edges int64) {
	for _, lane := range r.Lanes {
		edges += extsort.Items(lane.Edges)
	}
	return edges
}

// Each visits the labels in order.
func (r *Ranked) Each(ctx context.Context, ws *extsort.Workspace, visit func(rank uint32, label []byte) error) error {
	var next uint32
	return eachLabel(ctx, ws, runsOf(r.Pieces), func(label []byte) error {
		next++
		return visit(next-1, label)
	})
}

// DropEdges deletes all but the labels, once the forest is known.
func (r *Ranked) DropEdges(store *storage.Store) error {
	for _, lane := range r.Lanes {
		if err := store.Remove(slices.Concat(lane.Route, lane.Edges, slices.Concat(lane.Piles...))...); err != nil {
			return err
		}
	}
	r.Lanes = nil
	return nil
}

func runsOf(pieces []Piece) (runs []storage.Run) {
	for _, piece := range pieces {
		runs = append(runs, piece.Run)
	}
	return runs
}

func totalOf(pieces []Piece) (count, bytes int) {
	for _, piece := range pieces {
		count += piece.Count
		bytes += piece.Bytes
	}
	return count, bytes
}

// inShares runs tasks on as many workers as can each have least bytes, or on one.
// They share the free memory equally. Start is called once for each worker, and
// returns the function that does that worker's tasks.
func inShares(ws *extsort.Workspace, tasks int, least int64, start func(*extsort.Workspace) func(task int) error) error {
	free := ws.Memory.Free()
	workers := max(min(ws.Threads, tasks, int(free/least)), 1)
	works := make([]func(task int) error, workers)
	for i := range works {
		memory, err := ws.Memory.Share(free/int64(workers), free/int64(workers))
		if err != nil {
			return err
		}
		defer memory.Close()
		works[i] = start(ws.Within(memory, ws.Threads/workers))
	}
	return parallel.Each(workers, tasks, func(worker, task int) error { return works[worker](task) })
}
