package labels

import (
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/spill"
)

// rankPacked ranks the next len(entries) vertices of a table that packs its labels.
// Codes are sorted as they are, and any strays as text.
func (t *Table) rankPacked(entries, spare []sortEntry) {
	direct := t.direct.Load()
	parallel.Ranges(t.threads, len(entries), func(_, from, to int) {
		for i := from; i < to; i++ {
			vertex := uint32(t.ranked + i)
			c := t.packed.code(vertex - direct)
			entries[i] = sortEntry{high: c.high, low: uint32(c.low >> 32), vertex: vertex}
		}
	})
	strays := 0
	if t.words.filled.count() > 0 {
		for i, e := range entries {
			if t.codeOf(e.vertex) == (code{}) {
				entries[i], entries[strays] = entries[strays], e
				strays++
			}
		}
	}
	if strays < len(entries) {
		sorted := spare[strays:]
		spill.SortSlice(sorted, entries[strays:], t.threads)
		if t.packed.form.words > 1 {
			t.sortByLowWords(sorted, entries[strays:])
		}
		t.mergeRanked(sorted)
	}
	if strays > 0 {
		t.sortFrom(0, entries[:strays], spare[:strays], t.threads)
		t.mergeRanked(entries[:strays])
	}
}

// sortByLowWords sorts each group of entries whose codes differ only beyond the chunk.
func (t *Table) sortByLowWords(entries, spare []sortEntry) {
	for from := 0; from < len(entries); {
		to := endOfGroup(entries, from)
		if group := entries[from:to]; len(group) > 1 {
			for i, e := range group {
				spare[i] = sortEntry{high: t.codeOf(e.vertex).low, vertex: e.vertex}
			}
			spill.SortSlice(group, spare[:len(group)], t.threads)
		}
		from = to
	}
}
