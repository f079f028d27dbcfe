//go:build !purego

package labels

import (
	"slices"
	"unsafe"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/cpu"
)

// finder is what the assembly works with.
//
//nolint:unused // some fields are for it alone
type finder struct {
	queries [128]shortQuery
	mixed   slot
	nowhere slot // is compared when no tag matches
	secrets [4]uint64
	size    uint64
	base    uint32
	tags    *uint8
	slots   *slot
	text    *byte
	edges   *graph.Edge
}

//nolint:unused // as above
type shortQuery struct {
	key             slot
	tag, home, slot uint64
	_               uint64
}

// findShortAVX2 numbers the references that it can. It swaps the others into the
// entries that start at left, and returns how many it moved.
//
//go:noescape
func findShortAVX2(f *finder, refs []ref, left *ref) (moved int)

// findShort is the fast part of find. It numbers the labels that fit in a slot and are
// in the first slot that has their tag. It moves the other references to the front
// of b.refs, and counts them.
func (d *textSet) findShort(b *Batch, base uint32) (left int) {
	if !cpu.AVX2 {
		return len(b.refs)
	}
	b.Text = slices.Grow(b.Text, slotBytes) // the assembly loads that much of any label
	f := finder{
		secrets: d.secrets, size: uint64(d.size), base: base, tags: &d.tags.Items[0], slots: &d.slots.Items[0],
		text: unsafe.SliceData(b.Text), edges: unsafe.SliceData(b.Edges),
	}
	for group := range slices.Chunk(b.refs, len(f.queries)) {
		left += findShortAVX2(&f, group, &b.refs[left])
	}
	return left
}
