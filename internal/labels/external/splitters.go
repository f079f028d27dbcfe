package external

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"sort"

	"github.com/mstx/mstx/internal/labels"
)

// splitters finds the partition of a label. A splitter is the first label of a partition, so a
// label's partition is the number of splitters that are at or below it.
//
// Comparing labels is slow, so it first searches keys, each made of a label's
// length and of the bytes that follow the prefix that all the splitters share.
type splitters struct {
	labels [][]byte
	prefix []byte
	keys   [mostPartitions]uint64 // of the labels, and then the largest key
}

func newSplitters(sorted [][]byte) *splitters {
	s := &splitters{labels: sorted}
	if len(sorted) > 0 {
		s.prefix = sorted[0]
	}
	for _, label := range sorted {
		s.prefix = s.prefix[:commonPrefix(s.prefix, label)]
	}
	for i := range s.keys {
		s.keys[i] = math.MaxUint64
	}
	for i, label := range sorted {
		s.keys[i] = s.key(label)
	}
	return s
}

// key abbreviates a label, which must have the prefix. If two keys differ, their labels are in the same order.
func (s *splitters) key(label []byte) uint64 {
	const longest = math.MaxUint8 - 1
	if len(label) >= longest {
		return longest << 56
	}
	rest := label[len(s.prefix):]
	if len(rest) < 8 {
		var padded [8]byte
		copy(padded[:], rest)
		rest = padded[:]
	}
	return uint64(len(label))<<56 | binary.BigEndian.Uint64(rest)>>8
}

func (s *splitters) partition(label []byte) uint8 {
	if !bytes.HasPrefix(label, s.prefix) {
		return s.search(label, 0)
	}
	// This binary search has no branch to mispredict. It counts the keys below the label's.
	key := s.key(label)
	var below uint8
	for step := uint8(mostPartitions / 2); step > 0; step /= 2 {
		_, isBelow := bits.Sub64(s.keys[below+step-1], key, 0)
		below += step & -uint8(isBelow)
	}
	if s.keys[below] != key {
		return below
	}
	return s.search(label, below)
}

// search finds a label's partition by comparing whole labels. The splitters before from must be below it.
func (s *splitters) search(label []byte, from uint8) uint8 {
	rest := s.labels[from:]
	return from + uint8(sort.Search(len(rest), func(i int) bool { return labels.Compare(rest[i], label) > 0 }))
}
