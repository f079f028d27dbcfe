package keep

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/write"
)

// Rows are matched to edges in the forest's order. Edges that must be written in another, such as a path's, are
// sorted for that, and their rows are then sorted back.

// Step is an edge of a sequence, in its own direction.
type Step struct {
	graph.Edge        // with ranks for ends, except in a step that has been matched with its row
	From, To   []byte // the labels
	// Copy tells apart edges that have the same ends and weight. It counts from 0 in the order of their rows.
	Copy uint32
	// Role is for a [Shape] to use as it likes.
	Role uint32

	fields []byte
}

// Steps visits a sequence, once. A step is valid until visit returns.
type Steps func(visit func(Step) error) error

// Clone returns a step that stays valid.
func (s Step) Clone() Step {
	s.From = slices.Clone(s.From)
	s.To = slices.Clone(s.To)
	s.fields = slices.Clone(s.fields)
	return s
}

// AddKept adds to a table's row the kept fields of the step's, if it has any.
func (s Step) AddKept(table write.Table) {
	r := row{u: s.From, v: s.To, fields: s.fields}
	if labels.Compare(r.u, r.v) > 0 {
		r.u, r.v = r.v, r.u
	}
	for len(r.fields) > 0 {
		table.Kept(r.nextField())
	}
}

// Shape makes a table of a sequence, where that is not simply a row for each edge.
type Shape interface {
	// Layout changes the usual layout. It is called first.
	Layout(usual write.Layout) write.Layout
	// Add writes any rows that a step completes.
	Add(table write.Table, step Step) error
}

// mark is what must be remembered of a step while it is matched.
type mark struct {
	place      uint64 // in the sequence, times two, and one more if its larger end is first
	copy, role uint32
}

// TakeSequence has the keeper write the rows of some edges in their own order and direction, in place of a forest's.
// Shape may be nil. It returns how many edges there are.
func (k *Keeper) TakeSequence(ctx context.Context, steps Steps, shape Shape) (int64, error) {
	k.shape = shape
	k.isSequence = true
	memory := k.job.Memory.Scope()
	defer memory.Close()
	ws := k.job.Within(memory, 1)
	sorter, err := spill.NewRecordSorter(ws, sequenceBytes(ws))
	if err != nil {
		return 0, err
	}
	var record []byte
	var count int64
	err = steps(func(s Step) error {
		m := []mark{{place: 2 * uint64(count), copy: s.Copy, role: s.Role}}
		count++
		if labels.Compare(s.From, s.To) > 0 {
			s.From, s.To = s.To, s.From
			m[0].place++
		}
		k.lastCopy = max(k.lastCopy, int(s.Copy))
		record = append(appendEnds(record[:0], s.From, s.To), budget.AsBytes(m)...)
		return sorter.Add(0, s.W, record)
	})
	sorter.Sort()
	if err := cmp.Or(err, sorter.MakeRoom(ctx, spill.StreamBytes)); err != nil {
		return 0, err
	}
	k.marks, err = spill.Collect(ws, func(addMark func(mark) error) error {
		return sorter.Each(ctx, func(key uint64, sorted []byte) error {
			u, v, rest := cutEnds(sorted)
			var m [1]mark
			copy(budget.AsBytes(m[:]), rest)
			record = k.appendEdge(record[:0], u, v, key)
			_, err := k.forest.Write(record)
			return cmp.Or(err, addMark(m[0]))
		})
	})
	return count, err
}

func sequenceBytes(ws *extsort.Workspace) int64 { return min(ws.Memory.Free()/8, 256*budget.MiB) }

// resequencer puts matched rows back in the order of their sequence.
type resequencer struct {
	marks  *spill.Reader[mark]
	shape  Shape // or nil
	sorter *spill.RecordSorter
	record []byte
}

func (k *Keeper) newResequencer(ws *extsort.Workspace) (*resequencer, error) {
	sorter, err := spill.NewRecordSorter(ws.Within(ws.Memory, 1), sequenceBytes(ws))
	return &resequencer{marks: spill.NewReader[mark](ws.Store, k.marks), shape: k.shape, sorter: sorter}, err
}

// add takes the rows of the next edge's copies.
func (r *resequencer) add(key uint64, copies [][]byte) error {
	m, err := r.marks.Must()
	r.record = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(r.record[:0], key), m.role)
	r.record = append(r.record, copies[min(int(m.copy), len(copies)-1)]...)
	return cmp.Or(err, r.sorter.Add(0, m.place, r.record))
}

func (r *resequencer) writeTo(ctx context.Context, o *output) error {
	r.sorter.Sort()
	if err := r.sorter.MakeRoom(ctx, 0); err != nil {
		return err
	}
	return r.sorter.Each(ctx, func(place uint64, record []byte) error {
		next := batchRow{key: binary.BigEndian.Uint64(record), isReversed: place%2 == 1}
		role := binary.BigEndian.Uint32(record[8:])
		record = record[12:]
		if r.shape == nil {
			return o.addRow(next, record)
		}
		matched := openRow(record)
		step := Step{Edge: graph.Edge{W: next.key}, From: matched.u, To: matched.v, Role: role, fields: matched.fields}
		if next.isReversed {
			step.From, step.To = step.To, step.From
		}
		return r.shape.Add(o.rows, step)
	})
}
