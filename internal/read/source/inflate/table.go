package inflate

import (
	"math/bits"
	"slices"
)

const (
	longestCode = 15
	rootBits    = 10
	rootMask    = 1<<rootBits - 1
	linkedSize  = 1 << (longestCode - rootBits)
	tableSize   = 1 << 13 // holds the root, and a linked part for every two symbols
)

// An entry says all about a symbol, so that one lookup decodes it. From the lowest bit, it has the length
// of the code with its extra bits (8 bits), that of the code alone (4), flags (4), and a value (16).
type entry uint32

const (
	isLiteral entry = 1 << (12 + iota)
	isLink          // the code is longer than rootBits, and the value is where to look for the rest
	isEnd           // of the block
	isInvalid
)

func (e entry) width() uint { return uint(e & 63) }

// value adds the extra bits to the entry's own value. Next are the bits that open with its code.
func (e entry) value(next uint64) int {
	return int(e>>16) + int(next&(1<<e.width()-1)>>(e>>8&15))
}

// A table decodes a Huffman code. It is indexed by the next rootBits of the input.
type table [tableSize]entry

func (t *table) follow(link entry, next uint64) entry {
	return t[(uint64(link>>16)+next>>rootBits%linkedSize)%tableSize]
}

// build makes the table of the canonical code with these lengths, and reports whether there is one.
func (t *table) build(lengths []uint8, alphabet []entry) bool {
	var counts, nextCode [longestCode + 1]int
	for _, length := range lengths {
		counts[length]++
	}
	used := 0 // of the codes of each length
	for length := 1; length <= longestCode; length++ {
		nextCode[length] = 2 * used
		used = 2*used + counts[length]
	}
	// Only a code of no symbols, or of one with a single bit, may be incomplete.
	isSingle := counts[1] == 1 && used == 1<<(longestCode-1)
	if used != 1<<longestCode && used != 0 && !isSingle {
		return false
	}
	// Short codes need only the start of the root, which the rest then repeats.
	root := t[:1<<min(max(slices.Max(lengths), 1), rootBits)]
	for i := range root {
		root[i] = isInvalid
	}
	free := len(root)
	for symbol, length := range lengths {
		if length == 0 {
			continue
		}
		code := int(bits.Reverse16(uint16(nextCode[length])) >> (16 - length))
		nextCode[length]++
		part := root
		step := 1 << length
		if length > rootBits {
			link := &root[code&rootMask]
			if *link == isInvalid {
				*link = isLink | entry(free)<<16
				free += linkedSize
			}
			part = t[*link>>16:][:linkedSize]
			code >>= rootBits
			step >>= rootBits
		}
		for ; code < len(part); code += step {
			part[code] = alphabet[symbol] + entry(length)<<8 + entry(length)
		}
	}
	for size := len(root); size < 1<<rootBits; size *= 2 {
		copy(t[size:], t[:size])
	}
	return true
}

// The alphabets have the entry of each symbol, less the length of its code.
var literalAlphabet, distanceAlphabet = alphabets()

func alphabets() (literals, distances []entry) {
	for c := range entry(endOfBlock) {
		literals = append(literals, c<<16|isLiteral)
	}
	literals = append(literals, isEnd)
	literals = appendRanges(literals, 28, 3, 4)
	literals = append(literals, 258<<16, isInvalid, isInvalid)
	distances = appendRanges(nil, mostDistances, 1, 2)
	return literals, append(distances, isInvalid, isInvalid)
}

// appendRanges adds symbols for the values from first on. After two groups of symbols, each group has one more extra bit.
func appendRanges(alphabet []entry, count, first, group int) []entry {
	for i := range count {
		extra := max(i/group-1, 0)
		alphabet = append(alphabet, entry(first<<16|extra))
		first += 1 << extra
	}
	return alphabet
}
