package external

import (
	"bytes"
	"hash/maphash"
	"math"

	"github.com/mstx/mstx/internal/platform/budget"
)

// set numbers distinct labels in order of arrival. It is for one goroutine, and
// is meant to be small enough for the cache and to be used many times over.
type set struct {
	memory *budget.Ledger
	seed   maphash.Seed
	count  int

	text  *budget.Array[byte]
	ends  *budget.Array[uint32] // label i is text[ends[i]:ends[i+1]]
	index *budget.Array[uint64] // a label's hash above its number plus one; 0 is empty
}

func newSet(memory *budget.Ledger) *set {
	return &set{
		memory: memory, seed: maphash.MakeSeed(),
		text: budget.NewArray[byte](memory), ends: budget.NewArray[uint32](memory), index: budget.NewArray[uint64](memory),
	}
}

func (s *set) label(number uint32) []byte {
	return s.text.Items[s.ends.Items[number]:s.ends.Items[number+1]]
}

func (s *set) hash(label []byte) uint32 { return uint32(maphash.Bytes(s.seed, label)) }

// textBytes is the total length of the labels.
func (s *set) textBytes() int {
	if s.count == 0 {
		return 0
	}
	return int(s.ends.Items[s.count])
}

// add returns a label's number, or [budget.ErrFull].
func (s *set) add(label []byte) (number uint32, err error) { return s.addHashed(label, s.hash(label)) }

func (s *set) addHashed(label []byte, hash uint32) (number uint32, err error) {
	if 2*s.count >= len(s.index.Items) {
		if err := s.growIndex(); err != nil {
			return 0, err
		}
	}
	index := s.index.Items
	for at := int(hash); ; at++ {
		entry := &index[at&(len(index)-1)]
		if *entry == 0 {
			if err := s.keep(label); err != nil {
				return 0, err
			}
			*entry = uint64(hash)<<32 | uint64(s.count)
			return uint32(s.count - 1), nil
		}
		if uint32(*entry>>32) == hash && bytes.Equal(s.label(uint32(*entry)-1), label) {
			return uint32(*entry) - 1, nil
		}
	}
}

// keep gives a label the next number, even if it is a repeat. It does not enter the label in the index.
func (s *set) keep(label []byte) error {
	from := s.textBytes()
	to := from + len(label)
	if to > len(s.text.Items) || s.count+2 > len(s.ends.Items) {
		if to > math.MaxUint32 {
			return budget.ErrFull
		}
		if err := s.text.Grow(to); err != nil {
			return err
		}
		if err := s.ends.Grow(s.count + 2); err != nil {
			return err
		}
	}
	copy(s.text.Items[from:to], label)
	s.count++
	s.ends.Items[s.count] = uint32(to)
	return nil
}

func (s *set) growIndex() error {
	const smallest = 1 << 10
	grown, err := budget.Make[uint64](s.memory, max(2*len(s.index.Items), smallest))
	if err != nil {
		return err
	}
	mask := len(grown.Items) - 1
	for _, entry := range s.index.Items {
		if entry == 0 {
			continue
		}
		at := int(entry >> 32)
		for grown.Items[at&mask] != 0 {
			at++
		}
		grown.Items[at&mask] = entry
	}
	s.index.Free()
	s.index = grown
	return nil
}

// reset empties the set, and keeps its memory for the next labels.
func (s *set) reset() {
	clear(s.index.Items)
	s.count = 0
}

// keepOnly drops the labels that fail a test, and numbers the rest anew.
func (s *set) keepOnly(passes func(label []byte) bool) {
	count := s.count
	s.reset()
	from := uint32(0)
	for number := range count {
		// The label is read before add can overwrite its end.
		to := s.ends.Items[number+1]
		if label := s.text.Items[from:to]; passes(label) {
			_, _ = s.add(label) // there was room for it before
		}
		from = to
	}
}

func (s *set) free() {
	s.text.Free()
	s.ends.Free()
	s.index.Free()
	s.count = 0
}
