package inflate

import (
	"io"
	"math/bits"
)

// Guess starts at the first place between two offsets that looks like the start of a dynamic block, and reports
// whether there is one. Only a decoder that comes from the start of the stream can confirm it.
func (d *Decoder) Guess(file *io.SectionReader, from, to int64) bool {
	const stride = 48 // bits that are screened at once
	d.Start(file, Place{})
	end := 8 * min(to, file.Size())
	for base := 8 * from; base < end; base += stride {
		d.Bit = base
		if d.load() != nil {
			return false
		}
		// After the bit that marks the last block, a dynamic one has a 0 and a 1.
		next := d.peek()
		for starts := ^next >> 1 & (next >> 2) & (1<<stride - 1); starts != 0; starts &= starts - 1 {
			start := base + int64(bits.TrailingZeros64(starts))
			if !d.hasCompletePrecode(start) {
				continue
			}
			d.Bit = start
			if d.readHeader() == nil {
				d.Place = Place{Bit: start}
				return true
			}
		}
	}
	return false
}

// hasCompletePrecode cheaply rules out nearly every false start: the codes of the precode must fill their space exactly.
func (d *Decoder) hasCompletePrecode(start int64) bool {
	const countAt, lengthsAt = 13, 17
	count := 4 + d.bitsAt(start+countAt)&15
	lengths := d.bitsAt(start+lengthsAt) & (1<<(3*count) - 1)
	var space uint16
	for range 5 {
		space += precodeSpace[lengths&0xFFF]
		lengths >>= 12
	}
	return space == 128
}

// precodeSpace is the space, in 128ths, that four codes take whose lengths have three bits each.
var precodeSpace = func() (space [1 << 12]uint16) {
	for four := range space {
		for lengths := four; lengths > 0; lengths >>= 3 {
			space[four] += 128 >> (lengths & 7) % 128
		}
	}
	return space
}()
