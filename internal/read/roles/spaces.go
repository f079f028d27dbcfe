package roles

import (
	"sync/atomic"

	"github.com/cespare/xxhash/v2"

	"github.com/mstx/mstx/internal/read/format"
)

// spaceWatch looks for an id that comes from two sets of ids, such as two tables that each count
// their records from 1. It cannot remember every id, so each slot keeps the one with the least
// hash. That is an even sample of the ids, and every row of a sampled id is compared with the first.
type spaceWatch struct {
	positions [2]int // of the columns that name each end's set, among the selected ones
	shared    *format.Flag
	slots     [1 << slotBits]atomic.Uint64 // the high bits of an id's inverted hash, above those of its set's
}

const (
	slotBits  = 12
	spaceBits = 16
)

// watch takes some rows. Dropped marks those that are no edges.
func (w *spaceWatch) watch(rows *format.Rows, from, to int, dropped []bool) {
	for row := from; row < to && !w.shared.Raised(); row++ {
		for end, position := range w.positions {
			id := &rows.Columns[end]
			space := &rows.Columns[position]
			if !dropped[row] && !id.IsNull(row) && !space.IsNull(row) {
				w.note(hashValue(id, row), hashValue(space, row))
			}
		}
	}
}

// note need not lock: a store that is lost only changes the sample.
func (w *spaceWatch) note(id, space uint64) {
	slot := &w.slots[id%uint64(len(w.slots))]
	entry := ^id>>spaceBits<<spaceBits | space>>(64-spaceBits)
	switch held := slot.Load(); {
	case held>>spaceBits == entry>>spaceBits:
		w.shared.RaiseIf(held != entry)
	case entry > held:
		slot.Store(entry)
	}
}

func hashValue(column *format.Values, row int) uint64 {
	var room [32]byte
	text, _ := formatLabel(column, row, room[:0]) // a value that cannot be formatted is reported elsewhere
	return xxhash.Sum64(text)
}
