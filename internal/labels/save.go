package labels

import (
	"context"
	"errors"
	"fmt"
	"math/bits"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// Save brings an earlier copy of the table up to date, writing only what changed.
func (t *Table) Save(ws *extsort.Workspace, saved *Saved) error {
	if saved.Seen != t.seen.Load() || saved.Direct != t.direct.Load() {
		present, err := spill.Save(ws.Store, budget.AsBytes(t.present.Items[:(int(t.direct.Load())+31)/32]))
		if err == nil {
			err = ws.Store.Remove(saved.Present...)
		}
		if err != nil {
			return err
		}
		saved.Present = present
		saved.Seen = t.seen.Load()
		saved.Direct = t.direct.Load()
	}
	saved.Frozen = t.frozen
	count := t.indices.count()
	if saved.Count == count {
		return nil
	}
	run, err := spill.WriteRecords(ws, func(write spill.RecordVisitor) error {
		var room spelling
		for index := saved.Count; index < count; index++ {
			if err := write(0, t.labelOf(t.direct.Load()+uint32(index), &room)); err != nil {
				return err
			}
		}
		return nil
	})
	saved.Words = append(saved.Words, run)
	saved.Count = count
	return err
}

// Load fills an empty table from a saved one.
func (t *Table) Load(ctx context.Context, ws *extsort.Workspace, saved *Saved) error {
	if err := t.present.Resize((int(saved.Direct) + 31) / 32); err != nil {
		return err
	}
	if err := spill.Load(ws.Store, saved.Present, budget.AsBytes(t.present.Items)); err != nil {
		return err
	}
	for _, word := range t.present.Items {
		t.seen.Add(int64(bits.OnesCount32(word)))
	}
	t.direct.Store(saved.Direct)
	t.density.probed = saved.Direct > 0
	t.density.trusted = 2 * int64(saved.Direct)
	if saved.Direct > 0 {
		t.density.expectedEdges = 0 // the rest of the input may be a small part of it
	}
	if saved.Frozen {
		t.freeze()
	}
	if saved.Count == 0 {
		return nil
	}
	return t.loadWords(ctx, ws, saved)
}

// loadWords gives the saved labels their indices, in order. It reads them twice:
// first to choose their form and to size the table.
func (t *Table) loadWords(ctx context.Context, ws *extsort.Workspace, saved *Saved) error {
	var seen tally
	size := 0
	err := spill.EachRecord(ctx, ws, saved.Words, func(_ uint64, label []byte) error {
		seen.add(label)
		size += arenaBytes(len(label))
		return nil
	})
	if err != nil {
		return err
	}
	if seen.labels > saved.Count {
		return fmt.Errorf("the saved labels are %w: there are more than %d", storage.ErrDamaged, saved.Count)
	}
	form, packed := seen.best()
	t.chooseForm.Do(func() { t.setForm(form) })
	if form != nil {
		size -= packed * arenaBytes(form.length)
	}
	err = t.grow(seen.labels, seen.labels-packed, size)
	if errors.Is(err, budget.ErrFull) {
		err = t.fitExactly(seen.labels, seen.labels-packed, size)
	}
	if err != nil {
		return err
	}
	if err := spill.EachRecord(ctx, ws, saved.Words, t.loadWord); err != nil {
		return err
	}
	if form != nil {
		t.packed.fillCells(t.threads)
	}
	return nil
}

// loadWord gives a label the next index. It leaves the cells of the packed set to be filled.
func (t *Table) loadWord(_ uint64, label []byte) error {
	c := t.pack(label)
	if c == (code{}) && t.words.intern(label) {
		return nil
	}
	if c != (code{}) && t.indices.promise(1) {
		t.packed.setCode(uint32(t.indices.issue(1)), c)
		return nil
	}
	return fmt.Errorf("the saved labels are %w: they changed while they were read", storage.ErrDamaged)
}

// fitExactly is grow for an empty table. It leaves no margins, so that the table
// takes no more than it did when it was saved.
func (t *Table) fitExactly(labels, words, size int) error {
	span := int(t.direct.Load()) + labels

	// A failed grow may have left margins.
	t.rank.Free()
	t.vertex.Free()
	t.packed.codes.Free()
	t.packed.cells.Free()
	t.words.free()
	if err := t.rank.Reserve(span); err != nil {
		return err
	}
	if err := t.vertex.Reserve(span); err != nil {
		return err
	}
	if t.packed.form != nil {
		if err := t.packed.codes.Resize(labels * t.packed.form.words); err != nil {
			return err
		}
		if err := t.packed.cells.Resize(fewestCells(labels)); err != nil {
			return err
		}
	}
	t.indices.room = labels
	if words == 0 {
		return nil
	}
	if err := t.words.positions.Resize(labels); err != nil {
		return err
	}
	if err := t.words.arena.Resize(size); err != nil {
		return err
	}
	t.words.used.room = size
	return t.words.resize(words*4/3 + 1)
}
