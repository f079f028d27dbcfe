package external

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"sort"

	"github.com/mstx/mstx/internal/labels"
)

// splitters finds the partition of a label, which is how many splitters are not above it.
//
// Comparing labels is slow, so it first searches keys, each made of a label's
// length and of the bytes that follow the prefix that all the splitters share.
type splitters struct {
	labels [][]byte
	prefix []byte
	keys   [mostPartitions]uint64 // of the labels, and then the largest key
}

func newSplitters(sorted [][]byte) *splitters {
	b := &splitters{labels: sorted}
	if len(sorted) > 0 {
		b.prefix = sorted[0]
	}
	for _, label := range sorted {
		b.prefix = b.prefix[:commonPrefix(b.prefix, label)]
	}
	for i := range b.keys {
		b.keys[i] = math.MaxUint64
	}
	for i, label := range sorted {
		b.keys[i] = b.key(label)
	}
	return b
}

// key takes a label that has the prefix. Labels whose keys differ are in that order.
func (b *splitters) key(label []byte) uint64 {
	const longest = math.MaxUint8 - 1
	if len(label) >= longest {
		return longest << 56
	}
	rest := label[len(b.prefix):]
	if len(rest) < 8 {
		var padded [8]byte
		copy(padded[:], rest)
		rest = padded[:]
	}
	return uint64(len(label))<<56 | binary.BigEndian.Uint64(rest)>>8
}

func (b *splitters) partition(label []byte) uint8 {
	if !bytes.HasPrefix(label, b.prefix) {
		return b.search(label, 0)
	}
	// This binary search has no branch to mispredict. It counts the keys below the label's.
	key := b.key(label)
	var below uint8
	for step := uint8(mostPartitions / 2); step > 0; step /= 2 {
		_, isBelow := bits.Sub64(b.keys[below+step-1], key, 0)
		below += step & -uint8(isBelow)
	}
	if b.keys[below] != key {
		return below
	}
	return b.search(label, below)
}

// search compares whole labels, from a splitter that is known to be the first that matters.
func (b *splitters) search(label []byte, from uint8) uint8 {
	rest := b.labels[from:]
	return from + uint8(sort.Search(len(rest), func(i int) bool { return labels.Compare(rest[i], label) > 0 }))
}
