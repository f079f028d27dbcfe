package labels

import (
	"github.com/mstx/mstx/graph"
)

// This file is for follow, which adds labels to one table for as long as it runs. Ranks would shift
// with every new label, so it keeps vertex numbers, and compares their labels when it must.

// ShareMemory is for a caller that keeps arrays by vertex number in the same ledger. The table then reserves no
// memory ahead of need. Unused numbers cost that caller memory, so an integer label above ceiling
// is its own number only if most of the numbers below it are in use.
func (t *Table) ShareMemory(ceiling int64) {
	t.floor = 0
	t.density.ceiling = ceiling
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

// EachOf visits the labels of some vertex numbers. It may run while more labels are added.
func (t *Table) EachOf(vertices []uint32, visit func(label []byte) error) error {
	t.layout.RLock()
	defer t.layout.RUnlock()
	var room spelling
	for _, vertex := range vertices {
		if err := visit(t.labelOf(vertex, &room)); err != nil {
			return err
		}
	}
	return nil
}
