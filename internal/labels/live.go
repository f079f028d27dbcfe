package labels

import (
	"github.com/mstx/mstx/graph"
)

// This file is for a table that one goroutine adds to and consults for a long time, without ranks.

// GoLive is for a caller that pays much for each number, from the same memory. The table then sets none
// aside. Integers are their own numbers up to a ceiling, and beyond it only if most numbers are in use.
func (t *Table) GoLive(ceiling int64) {
	t.floor = 0
	t.density.ceiling = ceiling
}

// ResolveWhole is [Table.Resolve] followed by a call of fit with the new [Table.Vertices]. If either fails,
// the batch's labels are taken back, and the table is then good only for saving and ranking those it had before.
func (t *Table) ResolveWhole(b *Batch, fit func(count, span int) error) error {
	direct, seen, count := t.direct.Load(), t.seen.Load(), t.indices.count()
	t.unseen = t.unseen[:0]
	for _, e := range b.Edges {
		for _, end := range [2]uint32{e.U, e.V} {
			if !t.isPresent(end) {
				t.unseen = append(t.unseen, end)
			}
		}
	}
	err := t.Resolve(b)
	if err == nil {
		err = fit(t.Vertices())
	}
	if err == nil {
		return nil
	}
	for _, end := range t.unseen {
		if int(end>>5) < len(t.present.Items) {
			t.present.Items[end>>5] &^= 1 << (end & 31)
		}
	}
	t.direct.Store(direct)
	t.seen.Store(seen)
	t.indices.issued.Store(int64(count))
	return err
}

// isPresent reports whether a vertex is direct, and has been seen.
func (t *Table) isPresent(vertex uint32) bool {
	return vertex < t.direct.Load() && t.present.Items[vertex>>5]>>(vertex&31)&1 == 1
}

// Find returns the number of a label that has been seen. It adds nothing.
func (t *Table) Find(label []byte) (vertex uint32, found bool) {
	direct := t.direct.Load()
	if n, isNumber := Number(label); isNumber && n < uint64(direct) {
		return uint32(n), t.isPresent(uint32(n))
	}
	var index uint32
	if c := t.pack(label); c != (code{}) {
		index, found = t.packed.find(c)
	} else if t.words.size > 0 {
		var q query
		t.words.start(&q, label)
		index, found = t.words.search(&q, label)
	}
	return direct + index, found
}

// Before reports whether the label of vertex a comes before that of b.
func (t *Table) Before(a, b uint32) bool {
	if max(a, b) < t.direct.Load() {
		return a < b
	}
	return t.less(a, b, &t.room)
}

// AppendLabel appends the label of a vertex number.
func (t *Table) AppendLabel(text []byte, vertex uint32) []byte {
	return append(text, t.labelOf(vertex, &t.room[0])...)
}

// OrderLater returns [Table.Order] for the labels seen so far, as a function that may run while more are added.
func (t *Table) OrderLater() func(scratch []graph.Edge) graph.Order {
	_, span := t.Vertices()
	integers := t.Integers()
	return func(scratch []graph.Edge) graph.Order {
		if integers {
			return graph.Order{}
		}
		t.layout.RLock()
		defer t.layout.RUnlock()
		return t.orderBelow(span, scratch)
	}
}
