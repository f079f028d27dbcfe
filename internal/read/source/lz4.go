package source

import (
	"bytes"

	"github.com/mstx/mstx/internal/platform/budget"
)

const (
	lz4Magic       = "\x04\x22\x4d\x18"
	lz4LegacyMagic = "\x02\x21\x4c\x18"
)

// lz4Heap is what unpacking the lz4 frames that open with start will take. The
// decoder holds one block as it is stored and one unpacked. Both are counted at
// the largest size, since a later frame may have larger blocks than the first.
func lz4Heap(start []byte) int64 {
	const (
		largestBlock, legacyBlock = 4 * budget.MiB, 8 * budget.MiB
		flagsOffset, sizeOffset   = 4, 5
		independentBlocks         = 1 << 5

		// Unless blocks are independent, the decoder copies each for the next to refer
		// to. So many copies may be resident before the runtime gives them back.
		copies = 6
	)
	if bytes.HasPrefix(start, []byte(lz4LegacyMagic)) {
		return (2+copies)*legacyBlock + budget.MiB
	}
	heap := int64(2*largestBlock + budget.MiB)
	if len(start) <= sizeOffset { // it lies beyond a long skippable frame
		return heap + copies*largestBlock
	}
	if start[flagsOffset]&independentBlocks == 0 {
		block := int64(256) << (2 * (start[sizeOffset] >> 4 & 7))
		heap += copies * block
	}
	return heap
}
