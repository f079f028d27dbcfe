package format

import (
	"math"
	"math/bits"
	"sync/atomic"
)

// Stripes is an order in which to visit the blocks of a file: long stripes that
// leap through it by the golden ratio. Any prefix of that order is an even
// sample, so no order of rows defeats the sieve, and the stripes are long enough
// for spinning disks.
type Stripes struct {
	Blocks int64
	Turns  atomic.Int64 // how far the order has been followed

	length   int64 // of a stripe, in blocks
	count    int64 // of stripes
	scatters bool
	leap     int64 // from one stripe to the next; it shares no factor with count
}

// NewStripes returns the order for a file of so many blocks.
func NewStripes(blocks int64) *Stripes {
	const usualCount, longest = 512, 128
	s := &Stripes{Blocks: blocks, length: min(max(blocks/usualCount, 1), longest)}
	s.count = (blocks + s.length - 1) / s.length
	s.leap = max(int64(float64(s.count)/math.Phi), 1)
	for greatestDivisor(s.leap, s.count) > 1 {
		s.leap++
	}
	return s
}

// Stripes returns the order in which the options ask for so many blocks.
func (o *Options) Stripes(blocks int64) *Stripes {
	if o.Scatter {
		return &Stripes{Blocks: blocks, length: 1, count: blocks, scatters: true}
	}
	return NewStripes(blocks)
}

// scatter is a pseudo-random permutation of the numbers below count, which starts at 0.
// It mixes their bits until the result is one of them.
func scatter(turn, count int64) int64 {
	width := bits.Len64(uint64(count))
	x := uint64(turn)
	for {
		for range 3 {
			x = x * 0x9E3779B97F4A7C15 & (1<<width - 1)
			x ^= x >> (width/2 + 1)
		}
		if x < uint64(count) {
			return int64(x)
		}
	}
}

func greatestDivisor(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Next returns a block that has not been visited. It may be called concurrently.
func (s *Stripes) Next() (block int64, ok bool) {
	for {
		turn := s.Turns.Add(1) - 1
		if turn >= s.count*s.length {
			return 0, false
		}
		if s.scatters {
			return scatter(turn, s.count), true
		}
		stripe := turn / s.length * s.leap % s.count
		block = stripe*s.length + turn%s.length
		if block < s.Blocks {
			return block, true
		}
	}
}
