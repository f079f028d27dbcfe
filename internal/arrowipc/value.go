package arrowipc

import (
	"encoding/binary"
	"math"
)

// This file has the form in which one value travels from a reader to a writer, under --keep.
//
// A number or a string is its bytes as Arrow stores them, and a boolean is one byte.
// A list is an item for each element, and a record an item for each child. An item
// is four bytes that are 0 for a null and otherwise 1 more than its length, and then its value.

// ItemBytes is what an item adds to its value.
const ItemBytes = 4

// BeginItem appends a null item. If a value is appended next, [EndItem] must follow.
func BeginItem(text []byte) (_ []byte, start int) {
	return append(text, 0, 0, 0, 0), len(text)
}

// EndItem gives the item at start all the bytes that follow it.
func EndItem(text []byte, start int) {
	binary.LittleEndian.PutUint32(text[start:], uint32(len(text)-start-ItemBytes+1))
}

// CutItem returns the first item of a list or a record.
func CutItem(items []byte) (value []byte, isNull bool, rest []byte) {
	length := binary.LittleEndian.Uint32(items)
	rest = items[ItemBytes:]
	if length == 0 {
		return nil, true, rest
	}
	return rest[:length-1], false, rest[length-1:]
}

// Unsigned widens a value of 1, 2, 4 or 8 bytes.
func Unsigned(value []byte) uint64 {
	switch len(value) {
	case 1:
		return uint64(value[0])
	case 2:
		return uint64(binary.LittleEndian.Uint16(value))
	case 4:
		return uint64(binary.LittleEndian.Uint32(value))
	}
	return binary.LittleEndian.Uint64(value)
}

// Signed is [Unsigned] for a value in two's complement.
func Signed(value []byte) int64 {
	unused := 64 - 8*len(value)
	return int64(Unsigned(value)<<unused) >> unused
}

// Days is a value of a Date, as a count of days since 1970.
func Days(value []byte) int64 {
	const millisecondsInDay = 24 * 60 * 60 * 1000
	if len(value) == 4 {
		return Signed(value)
	}
	return int64(math.Floor(float64(Signed(value)) / millisecondsInDay))
}
