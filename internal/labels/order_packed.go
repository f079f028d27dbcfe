package labels

import (
	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// rankPacked ranks the next len(entries) vertices of a table that packs its labels.
// Codes are sorted as they are, and any strays as text.
func (t *Table) rankPacked(entries, spare []sortEntry) {
	direct := t.direct.Load()
	parallel.Ranges(t.threads, len(entries), func(_, from, to int) {
		for i := from; i < to; i++ {
			vertex := uint32(t.ranked + i)
			c := t.packed.code(vertex - direct)
			entries[i] = sortEntry{W: c.high, U: uint32(c.low >> 32), V: vertex}
		}
	})
	strays := 0
	if t.words.filled.count() > 0 {
		for i, e := range entries {
			if t.codeOf(vertexOf(e)) == (code{}) {
				entries[i], entries[strays] = entries[strays], e
				strays++
			}
		}
	}
	if strays < len(entries) {
		sorted := spare[strays:]
		extsort.Sort(sorted, entries[strays:], t.threads)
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
				spare[i] = sortEntry{W: t.codeOf(vertexOf(e)).low, V: vertexOf(e)}
			}
			extsort.Sort(group, spare[:len(group)], t.threads)
		}
		from = to
	}
}
