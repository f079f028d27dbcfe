package labels

import (
	"cmp"
	"errors"
	"math"
	"sync/atomic"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/invariants"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// hasSlots reports whether more labels would leave the slots at most three quarters full.
func (d *textSet) hasSlots(labels int) bool { return d.filled.count()+labels <= d.filled.room }

func withMargin(n int) int { return n + n/8 }

// grow makes room for more labels, which take size bytes of the arena. It also makes
// positions at least room long. Nobody may be reading the text set.
func (d *textSet) grow(room, labels, size, threads int) error {
	if room > len(d.positions.Items) {
		if err := d.positions.ResizeTable(room); err != nil {
			return err
		}
	}
	size += d.used.count()
	if size > d.used.room {
		wanted := withMargin(size)
		if threads >= manyThreads {
			wanted = max(wanted, size+min(size, int(d.memory.Free()/4)))
		}
		if err := d.arena.ResizeTable(wanted); err != nil {
			return err
		}
		d.used.room = len(d.arena.Items)
	}
	if d.hasSlots(labels) {
		return nil
	}
	labels += d.filled.count()
	if threads >= manyThreads && d.copyToLarger(max(2*labels, min(4*labels, room*4/3+1)), threads) == nil {
		return nil
	}
	err := d.resize(2 * labels)
	if errors.Is(err, budget.ErrFull) {
		err = d.resize(labels*3/2 + 1)
	}
	return err
}

// copyToLarger is resize on all threads. It needs memory for a second table.
func (d *textSet) copyToLarger(size, threads int) error {
	larger := budget.NewArray[slot](d.memory)
	if size > math.MaxUint32 || int64(size)*slotBytes > d.memory.Free()/2 {
		return budget.ErrFull
	}
	if err := cmp.Or(d.tags.ResizeTable(size+tagWindow), larger.ResizeTable(size)); err != nil {
		larger.Free()
		return err
	}
	old := d.slots
	defer old.Free()
	clear(d.tags.Items)
	d.slots = larger
	d.size = size
	d.filled.room = size * 3 / 4
	// Homes keep their order, so each thread writes mostly to a stretch of its own.
	parallel.Slices(threads, old.Items, func(share []slot) {
		for i := range share {
			if share[i].filled() {
				d.place(&share[i])
			}
		}
	})
	if invariants.Enabled {
		d.checkEveryLabelIsFound()
	}
	return nil
}

// place copies a slot to the first that is empty from its home on. It may be called concurrently.
func (d *textSet) place(moving *slot) {
	hash := d.hash(moving)
	position := d.home(hash)
	for !atomic.CompareAndSwapUint64(&d.slots.Items[position][lastWord], 0, moving[lastWord]) {
		position = (position + 1) % d.size
	}
	copy(d.slots.Items[position][:lastWord], moving[:lastWord])
	d.tags.Items[position] = tagOf(hash)
	d.positions.Items[moving.index()] = uint32(position)
}

func (d *textSet) resize(size int) error {
	if size > math.MaxUint32 {
		return budget.ErrFull
	}
	if err := d.tags.ResizeTable(size + tagWindow); err != nil {
		return err
	}
	if err := d.slots.ResizeTable(size); err != nil {
		return err
	}
	d.rehash(size)
	return nil
}

// rehash moves every label to where it belongs among size slots, with no second table.
// A slot that is filled but has no tag is yet to move. Homes keep their order as the
// table grows, so working down from the end nearly always finds the new slot empty,
// and close to the one before.
func (d *textSet) rehash(size int) {
	tags := d.tags.Items[:size]
	slots := d.slots.Items
	from := d.size
	clear(tags)
	d.size = size
	d.filled.room = size * 3 / 4
	for from > 0 {
		from--
		if tags[from] != 0 {
			continue
		}
		moving := slots[from]
		slots[from] = slot{}
		for moving.filled() {
			hash := d.hash(&moving)
			position, _ := d.candidate(0, d.home(hash))
			tags[position] = tagOf(hash)
			d.positions.Items[moving.index()] = uint32(position)
			moving, slots[position] = slots[position], moving
		}
	}
	if invariants.Enabled {
		d.checkEveryLabelIsFound()
	}
}

func (d *textSet) checkEveryLabelIsFound() {
	for _, s := range d.slots.Items {
		if !s.filled() {
			continue
		}
		index := s.index()
		var q query
		d.start(&q, d.label(index))
		found, ok := d.search(&q, d.label(index))
		invariants.Check(ok && found == index, "every label keeps its number when the text set grows")
	}
}
