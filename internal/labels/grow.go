package labels

import (
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
)

// growPacked makes room for every thread to add a group of packed labels,
// unless another thread has just done so.
func (t *Table) growPacked() error {
	t.writer.Lock()
	defer t.writer.Unlock()
	labels := t.threads * packedGroup
	if t.indices.count()+labels <= t.indices.room {
		return nil
	}
	return t.grow(labels, 0, 0)
}

// growWords makes room for more labels in the text set, which take size bytes of its arena.
func (t *Table) growWords(labels, size int) error {
	t.writer.Lock()
	defer t.writer.Unlock()
	return t.grow(labels, labels, size)
}

// grow makes room for more labels. Words says how many of them may go to the
// text set, and size is what those take of its arena. The caller holds t.writer.
func (t *Table) grow(labels, words, size int) error {
	t.layout.Lock()
	defer t.layout.Unlock()
	direct := int(t.direct.Load())
	labels += t.indices.count()
	if direct+labels > graph.MaxVertices {
		return budget.ErrFull
	}

	// The ranks are paid for first, so that any label inserted can be ranked. They
	// must not move yet, since an algorithm may be using the last order.
	room := max(min(t.roomFor(labels), graph.MaxVertices-direct), t.indices.room)
	if labels <= t.indices.room {
		room = t.indices.room
	}
	if room > t.indices.room {
		if err := t.rank.ReserveTable(direct + room); err != nil {
			return err
		}
		if err := t.vertex.ReserveTable(direct + room); err != nil {
			return err
		}
	}
	if words > 0 || t.words.size > 0 {
		if err := t.words.grow(room, words, size, t.threads); err != nil {
			return err
		}
	}
	if t.packed.form != nil {
		if err := t.packed.grow(room, t.memory, t.threads); err != nil {
			return err
		}
	}
	t.indices.room = room
	return nil
}

// manyThreads is where it pays to spend memory on growing less often, since each growth stops every thread.
const manyThreads = 6

// roomFor is how many labels to make room for, when so many must fit.
func (t *Table) roomFor(labels int) int {
	if t.threads < manyThreads {
		return withMargin(labels)
	}
	bytesEach := Bytes(0)
	if t.packed.form != nil {
		bytesEach = t.packed.form.bytesEach()
	}
	affordable := int(t.memory.Free()/3) / bytesEach
	return max(withMargin(labels), labels+min(3*labels, affordable))
}
