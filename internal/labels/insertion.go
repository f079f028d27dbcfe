package labels

import (
	"slices"

	"github.com/mstx/mstx/internal/platform/invariants"
)

// insertion is room in a text set that one thread has reserved for a batch. With it the thread
// can add labels beside other threads, and never finds the set full halfway.
type insertion struct {
	*textSet
	labels, bytes int // of the promise, that are still unused
	added         int
}

// begin sets room aside for some labels, which take size bytes of the arena.
// It is not ok if the text set must grow first.
func (d *textSet) begin(labels, size int) (_ insertion, ok bool) {
	if !d.filled.promise(labels) {
		return insertion{}, false
	}
	if !d.used.promise(size) {
		d.filled.release(labels)
		return insertion{}, false
	}
	if !d.indices.promise(labels) {
		d.filled.release(labels)
		d.used.release(size)
		return insertion{}, false
	}
	return insertion{textSet: d, labels: labels, bytes: size}, true
}

// end gives back the room that was not needed.
func (a *insertion) end() {
	a.filled.issue(a.added)
	a.filled.release(a.labels)
	a.indices.release(a.labels)
	a.used.release(a.bytes)
}

// addAll numbers references, and adds the labels that are missing. Size is the most that those
// take of the arena. It does nothing, and is not ok, if the text set must grow first.
func (d *textSet) addAll(b *Batch, refs []ref, size int, base uint32) (ok bool) {
	adding, ok := d.begin(len(refs), size)
	if !ok {
		return false
	}
	defer adding.end()
	some := Batch{Edges: b.Edges, Text: b.Text}
	for group := range slices.Chunk(refs, 128) {
		// A new label often comes again soon, so each group is first looked up the fast way.
		if len(d.arena.Items) == 0 {
			some.refs = group
			group = group[:d.findShort(&some, base)]
		}
		d.resolve(b, group, base, &adding)
	}
	return true
}

// intern adds one label, unless it is known. It is not ok if the text set must grow first.
func (d *textSet) intern(label []byte) (ok bool) {
	adding, ok := d.begin(1, arenaBytes(len(label)))
	if !ok {
		return false
	}
	defer adding.end()
	var q query
	d.start(&q, label)
	adding.add(&q, label)
	return true
}

// add returns a label's index, which is new unless the label is there already. A slot that has
// no tag may be another thread's, for this same label, so only the slot itself can tell.
func (a *insertion) add(q *query, label []byte) (index uint32) {
	for ; ; q.position++ {
		q.position, _ = a.candidate(tagOf(q.hash), q.position)
		s := &a.slots.Items[q.position]
		if s.claim() {
			return a.fill(q, label)
		}
		if index, found := s.match(&q.pattern, label, a.arena.Items); found {
			return index
		}
	}
}

// fill puts a label in the slot that q has claimed, and returns its index.
func (a *insertion) fill(q *query, label []byte) (index uint32) {
	a.added++
	a.labels--
	a.bytes -= arenaBytes(len(label))
	invariants.Check(a.labels >= 0 && a.bytes >= 0, "a thread adds no more than it was promised")
	if len(label) > longestInSlot {
		offset := a.used.issue(len(label))
		q.pattern[arenaWord] = uint64(offset)
		copy(a.arena.Items[offset:][:len(label)], label)
	}
	index = uint32(a.indices.issue(1))
	a.slots.Items[q.position].publish(&q.pattern, index)
	a.tags.Items[q.position] = tagOf(q.hash)
	a.positions.Items[index] = uint32(q.position)
	if SpeltAsFloat(label) {
		a.floatSpelling.Store(true)
	}
	return index
}
