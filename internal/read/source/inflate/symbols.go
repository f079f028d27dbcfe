package inflate

import "encoding/binary"

// decodeSymbols is the inner loop. It stops at the end of the block, of the input or of the room for output.
// It calls nothing that is not inlined, so that its state stays in registers.
func (d *Decoder) decodeSymbols() (err error) {
	at := uint(d.Bit/8-d.inputAt) + 1 // the first byte of input that count does not cover
	count := uint(8 - d.Bit%8)        // of the bits in next
	next := uint64(d.input[at-1]) >> (8 - count)
	length := d.length
	for at < inputBytes-8 && length < outputFull {
		// This tops next up to 56 bits or more, without a branch.
		next |= binary.LittleEndian.Uint64(d.input[at:at+8]) << (count & 63)
		at += (63 - count) >> 3
		count |= 56

		e := d.literals[next&rootMask]
		if e&isLiteral != 0 {
			next >>= e.width()
			count -= e.width()
			d.output[length] = uint16(e >> 16)
			length++
			e = d.literals[next&rootMask]
		}
		if e&isLink != 0 {
			e = d.literals.follow(e, next)
		}
		if e&isLiteral != 0 {
			next >>= e.width()
			count -= e.width()
			d.output[length] = uint16(e >> 16)
			length++
			continue
		}
		end := length + e.value(next)
		next >>= e.width()
		count -= e.width()
		if e&(isEnd|isInvalid) != 0 {
			d.block.isCoded = false
			if e&isInvalid != 0 {
				err = ErrDamaged
			}
			break
		}

		const widestDistance = longestCode + 13
		if count < widestDistance {
			next |= uint64(d.input[at]) << (count & 63)
			at++
			count += 8
		}
		e = d.distances[next&rootMask]
		if e&isLink != 0 {
			e = d.distances.follow(e, next)
		}
		from := length - e.value(next)
		next >>= e.width()
		count -= e.width()
		if e&isInvalid != 0 || from < d.floor {
			return ErrDamaged
		}

		// Most matches are one step of eight symbols. The next symbol overwrites any excess.
		if length-from >= 8 {
			for {
				*(*[8]uint16)(d.output[length : length+8]) = *(*[8]uint16)(d.output[from : from+8])
				length += 8
				from += 8
				if length >= end {
					break
				}
			}
		} else {
			for ; length < end; length++ {
				d.output[length] = d.output[from]
				from++
			}
		}
		length = end
	}
	d.Bit = 8*(d.inputAt+int64(at)) - int64(count)
	d.length = length
	return err
}
