package labels

import (
	"math/bits"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/cpu"
)

// textSet is a hash table of labels that all threads can read and add to at once.
// It gives each label an index: how many labels the table had before it.
//
// It probes linearly through tags, a byte of each slot's hash, which are few
// enough to stay in cache. The slot holds the label itself, so a lookup misses
// the cache once. Only long labels lie elsewhere, in the arena.
type textSet struct {
	hasher
	memory    *budget.Ledger
	indices   *quota
	size      int                  // how many slots there are, empty or not
	tags      *budget.Array[uint8] // 0 for an empty slot
	slots     *budget.Array[slot]
	positions *budget.Array[uint32] // where in slots each label is, by index
	arena     *budget.Array[byte]

	filled quota // of the slots, which leaves a quarter empty
	used   quota // of the arena's bytes

	floatSpelling atomic.Bool // some label is [SpeltAsFloat]
}

// tagWindow is how many tags the assembly loads at once, and so their padding.
const tagWindow = 16

func newTextSet(memory *budget.Ledger) *textSet {
	return &textSet{
		hasher: newHasher(), memory: memory, indices: new(quota),
		tags: budget.NewArray[uint8](memory), slots: budget.NewArray[slot](memory),
		positions: budget.NewArray[uint32](memory), arena: budget.NewArray[byte](memory),
	}
}

// free returns the memory of a text set that has no labels.
func (d *textSet) free() {
	d.tags.Free()
	d.slots.Free()
	d.positions.Free()
	d.arena.Free()
	d.size = 0
	d.filled.room = 0
	d.used.room = 0
}

func (d *textSet) label(index uint32) []byte { return d.labelAt(d.positions.Items[index]) }

func (d *textSet) labelAt(position uint32) []byte {
	return d.slots.Items[position].label(d.arena.Items)
}

// positionsOf overwrites each index with the position of its label's slot, and returns
// the same slice. It starts fetching those slots into the cache.
func (d *textSet) positionsOf(indices []uint32) (positions []uint32) {
	for i, index := range indices {
		indices[i] = d.positions.Items[index]
	}
	var offsets [64]uint64
	for group := range slices.Chunk(indices, len(offsets)) {
		for i, position := range group {
			offsets[i] = uint64(position) * slotBytes
		}
		cpu.Prefetch(unsafe.Pointer(&d.slots.Items[0]), offsets[:len(group)])
	}
	return indices
}

// home is the position at which the search for a hash starts.
func (d *textSet) home(hash uint64) int {
	position, _ := bits.Mul64(hash, uint64(d.size))
	return int(position)
}

// tagOf is never 0, which marks an empty slot.
func tagOf(hash uint64) uint8 { return max(uint8(hash), 1) }

// candidate returns the first position from at onwards whose slot is empty or has the
// given tag. A search may race with an addition here, and that is harmless: it checks
// a match against the slot itself, and so does the addition that follows a miss.
func (d *textSet) candidate(tag uint8, at int) (position int, empty bool) {
	for tags := d.tags.Items[:d.size]; ; at++ {
		if at == len(tags) {
			at = 0
		}
		if found := tags[at]; found == 0 || found == tag {
			return at, found == 0
		}
	}
}

// query is the search for one label.
type query struct {
	pattern  slot
	hash     uint64
	position int
}

// start sets q up to search for a label from its home.
func (d *textSet) start(q *query, label []byte) {
	d.setPattern(&q.pattern, label)
	q.hash = d.hash(&q.pattern)
	q.position = d.home(q.hash)
}

// search returns a label's index, if the text set has it.
func (d *textSet) search(q *query, label []byte) (index uint32, found bool) {
	for ; ; q.position++ {
		var empty bool
		q.position, empty = d.candidate(tagOf(q.hash), q.position)
		if empty {
			return 0, false
		}
		index, found = d.slots.Items[q.position].match(&q.pattern, label, d.arena.Items)
		if found {
			return index, true
		}
	}
}

// find looks up the references in b. Where it finds a label, it sets that end of the
// edge to base plus the label's index. It returns the references that are left for
// addAll, and whether it has set others aside for [Batch.fillRepeats].
func (d *textSet) find(b *Batch, base uint32) (missed []ref, hasRepeats bool) {
	left := b.refs
	if d.size > 0 {
		left = left[:d.findShort(b, base)]
	}
	missed = b.setAsideRepeats(left)
	hasRepeats = len(missed) < len(left)

	// The assembly overlooks few short labels. If it has left many, they are new.
	mostlyNew := cpu.AVX2 && len(d.arena.Items) == 0 && 8*len(missed) > len(b.refs)
	if d.size > 0 && !mostlyNew {
		missed = d.resolve(b, missed, base, nil)
	}
	return missed, hasRepeats
}

// resolve looks references up in plain Go, and moves those that it misses to the front.
// Given an insertion, it adds their labels instead. It takes each step for
// a group of references at a time, so that their cache misses overlap.
func (d *textSet) resolve(b *Batch, refs []ref, base uint32, adding *insertion) (missed []ref) {
	var queries [64]query
	var offsets [len(queries)]uint64
	misses := 0
	for group := range slices.Chunk(refs, len(queries)) {
		for i, r := range group {
			d.start(&queries[i], b.text(r))
			offsets[i] = uint64(queries[i].position)
		}
		cpu.Prefetch(unsafe.Pointer(&d.tags.Items[0]), offsets[:len(group)])
		for i := range group {
			q := &queries[i]
			q.position, _ = d.candidate(tagOf(q.hash), q.position)
			offsets[i] = uint64(q.position) * slotBytes
		}
		cpu.Prefetch(unsafe.Pointer(&d.slots.Items[0]), offsets[:len(group)])
		if len(d.arena.Items) > 0 {
			for i := range group {
				offsets[i] = atomic.LoadUint64(&d.slots.Items[queries[i].position][arenaWord])
			}
			cpu.Prefetch(unsafe.Pointer(&d.arena.Items[0]), offsets[:len(group)])
		}
		for i, r := range group {
			if adding != nil {
				*b.end(r) = base + adding.add(&queries[i], b.text(r))
			} else if index, found := d.search(&queries[i], b.text(r)); found {
				*b.end(r) = base + index
			} else {
				group[i], refs[misses] = refs[misses], r
				misses++
			}
		}
	}
	return refs[:misses]
}

// arenaBytes is what a label of some length takes in the arena.
func arenaBytes(length int) int {
	if length <= longestInSlot {
		return 0
	}
	return length
}

// Bytes is about what a table takes for each of many labels of one length, if it keeps
// them as text. It varies by a seventh either way as the table fills and grows.
func Bytes(length int) int { return 68 + withMargin(arenaBytes(length)) }
