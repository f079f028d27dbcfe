package labels

import (
	"bytes"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"unsafe"
)

// slot is a label and its index, in half a cache line. The assembly knows its layout.
//
//	bytes 0 to 26   the label, padded with zeros
//	byte 27         its length plus 1, or longLabel
//	bytes 28 to 31  the index
//
// The first three words of a long label's slot are its hash, its length and its
// offset in the arena. A pattern is what a search compares slots with: the slot
// that its label would have, with an index of 0.
type slot [4]uint64

const (
	slotBytes     = 32
	longestInSlot = 27
	longLabel     = 0xFF

	hashWord, lengthWord, arenaWord, lastWord = 0, 1, 2, 3
)

func (s *slot) bytes() *[slotBytes]byte { return (*[slotBytes]byte)(unsafe.Pointer(s)) }

func (s *slot) long() bool    { return s.bytes()[longestInSlot] == longLabel }
func (s *slot) filled() bool  { return s[lastWord] != 0 }
func (s *slot) index() uint32 { return uint32(s[lastWord] >> 32) }

func (s *slot) label(arena []byte) []byte {
	if s.long() {
		return arena[s[arenaWord]:][:s[lengthWord]]
	}
	return s.bytes()[:s.bytes()[longestInSlot]-1]
}

// claimedSlot is the last word of a slot that a thread is filling. No pattern matches it.
const claimedSlot = 1 << 32

// claim takes an empty slot for the caller to publish. If another thread has
// taken it, claim waits until that has published, and returns false.
func (s *slot) claim() bool {
	for {
		switch atomic.LoadUint64(&s[lastWord]) {
		case 0:
			if atomic.CompareAndSwapUint64(&s[lastWord], 0, claimedSlot) {
				return true
			}
		case claimedSlot:
			runtime.Gosched()
		default:
			return false
		}
	}
}

// publish fills a claimed slot while others may be reading it. It stores the last word
// atomically and after the others, so a reader that sees that word sees the whole slot.
func (s *slot) publish(pattern *slot, index uint32) {
	copy(s[:lastWord], pattern[:lastWord])
	atomic.StoreUint64(&s[lastWord], pattern[lastWord]|uint64(index)<<32)
}

// match reports whether the slot holds the label that pattern was made from, and if so
// its index. It is safe while another goroutine is in publish.
func (s *slot) match(pattern *slot, label, arena []byte) (index uint32, ok bool) {
	last := atomic.LoadUint64(&s[lastWord])
	if uint32(last) != uint32(pattern[lastWord]) || s[0] != pattern[0] || s[1] != pattern[1] {
		return 0, false
	}
	if pattern.long() {
		return uint32(last >> 32), bytes.Equal(s.label(arena), label)
	}
	return uint32(last >> 32), s[2] == pattern[2]
}

// shapes has, for each length of label, the masks that turn 32 bytes of text into a
// pattern: the bits to keep, and the bits to add. The last entry serves any longer
// label, and makes a pattern that matches no slot.
var shapes = func() (all [longestInSlot + 2]struct{ keep, add slot }) {
	for length := range longestInSlot + 1 {
		copy(all[length].keep.bytes()[:], bytes.Repeat([]byte{0xFF}, length))
		all[length].add.bytes()[longestInSlot] = byte(length + 1)
	}
	all[longestInSlot+1].add.bytes()[longestInSlot] = longLabel - 1
	return all
}()

// hasher is a multiply-and-fold hash, seeded at random.
type hasher struct {
	secrets [4]uint64
	seed    maphash.Seed
}

const finalFactor = 0x9E3779B97F4A7C15

func newHasher() hasher {
	return hasher{[4]uint64{rand.Uint64(), rand.Uint64(), rand.Uint64(), rand.Uint64()}, maphash.MakeSeed()}
}

// setPattern makes the pattern of a label. It may read past the label, within its capacity.
func (h *hasher) setPattern(pattern *slot, label []byte) {
	if len(label) > longestInSlot {
		*pattern = slot{hashWord: maphash.Bytes(h.seed, label), lengthWord: uint64(len(label)), lastWord: longLabel << 24}
		return
	}
	if cap(label) >= slotBytes {
		*pattern.bytes() = [slotBytes]byte(label[:slotBytes]) // a copy of fixed size compiles to a few moves
	} else {
		copy(pattern.bytes()[:], label)
	}
	shape := &shapes[len(label)]
	for i := range pattern {
		pattern[i] = pattern[i]&shape.keep[i] | shape.add[i]
	}
}

func (h *hasher) hash(s *slot) uint64 {
	if s.long() {
		return s[hashWord]
	}
	first := fold(s[0]^h.secrets[0], s[1]^h.secrets[1])
	return fold(first^fold(s[2]^h.secrets[2], uint64(uint32(s[lastWord]))^h.secrets[3]), finalFactor)
}

func fold(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return high ^ low
}
