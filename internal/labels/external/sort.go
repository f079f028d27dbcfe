package external

import (
	"math/bits"
	"slices"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/spill"
)

// entry stands for a label in the radix sort.
type entry struct {
	key    uint64 // the label's length, or some of its bytes
	_      uint32 // gives the entry the shape of an edge, which the sort needs
	number uint32 // in a set
}

const (
	fewestForRadix = 24
	mostRadixDepth = 8  // after which comparisons finish the job, so the stack stays small
	mostKeyBytes   = 12 // of a label, that one key stands for
)

// sort puts entries in the order of their labels. It sorts them by a key, and then sorts each
// group of equal keys by a further key. Spare is scratch space, at least as long as entries.
func (s *set) sort(entries, spare []entry, depth int) {
	if len(entries) < fewestForRadix || depth == mostRadixDepth {
		slices.SortFunc(entries, func(a, b entry) int { return labels.Compare(s.label(a.number), s.label(b.number)) })
		return
	}
	shared, sameLength := s.sharedPrefix(entries)
	if sameLength {
		s.setKeys(spare, entries, shared)
	} else {
		for i, e := range entries {
			spare[i] = entry{key: uint64(len(s.label(e.number))), number: e.number}
		}
	}
	spill.SortSlice(entries, spare[:len(entries)], 1)

	for from := 0; from < len(entries); {
		to := from + 1
		for to < len(entries) && entries[to].key == entries[from].key {
			to++
		}
		if to-from > 1 {
			s.sort(entries[from:to], spare, depth+1)
		}
		from = to
	}
}

// sharedPrefix reports whether some labels are all of one length, and if so the length of their common prefix.
func (s *set) sharedPrefix(entries []entry) (shared int, sameLength bool) {
	first := s.label(entries[0].number)
	shared = len(first)
	for _, e := range entries {
		label := s.label(e.number)
		if len(label) != len(first) {
			return 0, false
		}
		if string(label[:shared]) != string(first[:shared]) {
			shared = commonPrefix(label, first)
		}
	}
	return shared, true
}

func commonPrefix(a, b []byte) (n int) {
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
}

// setKeys makes keys of the bytes that follow a shared prefix. Ids use few of the
// 256 bytes, so each byte becomes a digit in the base of just those that are used.
// The keys are then dense, and the radix sort needs few passes.
func (s *set) setKeys(keyed, entries []entry, shared int) {
	end := min(shared+mostKeyBytes, len(s.label(entries[0].number)))
	var used [256]bool
	for _, e := range entries {
		for _, c := range s.label(e.number)[shared:end] {
			used[c] = true
		}
	}
	var digits [256]uint8
	var base uint64
	for c, isUsed := range used {
		digits[c] = uint8(base)
		if isUsed {
			base++
		}
	}

	end = min(end, shared+64/bits.Len64(base))
	for i, e := range entries {
		var key uint64
		for _, c := range s.label(e.number)[shared:end] {
			key = key*base + uint64(digits[c])
		}
		keyed[i] = entry{key: key, number: e.number}
	}
}
