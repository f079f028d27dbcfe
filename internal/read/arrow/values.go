package arrow

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/mstx/mstx/internal/arrowipc"
)

// This file reads one value of any type, in the form that package arrowipc describes.

// find follows a row to its value, through any dictionary. It returns a nil array for a null.
func (c *cursor) find(a *array, row int64) (_ *array, at int64) {
	switch {
	case row < 0 || row >= a.Length:
		c.fail(errOutside)
		return nil, 0
	case a.Type == arrowipc.Null, a.Nulls != 0 && c.bit(a, validity, row) == 0:
		return nil, 0
	case !a.isIndexes:
		return a, row
	}
	stored := c.peek(a, values, row*int64(a.Width), int64(a.Width))
	index := int64(arrowipc.Unsigned(stored))
	if a.Signed {
		index = arrowipc.Signed(stored)
	}
	i, _ := slices.BinarySearchFunc(a.entries, index+1, func(c chunk, end int64) int { return cmp.Compare(c.end, end) })
	if i == len(a.entries) {
		c.fail(damaged("an index lies outside its dictionary"))
		return nil, 0
	}
	found := a.entries[i]
	return c.find(found.columns[0], index-(found.end-found.rows))
}

// appendValue appends a value that [cursor.find] has found. It stops once text reaches a length of limit.
func (c *cursor) appendValue(text []byte, a *array, row int64, limit int) []byte {
	room := int64(max(limit-len(text), 0))
	switch a.Layout() {
	case arrowipc.Bits:
		return append(text, c.bit(a, values, row))
	case arrowipc.Fixed:
		return c.appendBytes(text, a, values, row*int64(a.Width), min(int64(a.Width), room))
	case arrowipc.Strings:
		from := c.offset(a, row)
		return c.appendBytes(text, a, contents, from, min(c.offset(a, row+1)-from, room))
	case arrowipc.Views:
		return c.appendViewed(text, a, c.peek(a, values, row*arrowipc.ViewBytes, arrowipc.ViewBytes), room)
	case arrowipc.Records:
		for _, child := range a.children {
			text = c.appendItem(text, child, row, limit)
		}
		return text
	}
	from, to := c.elements(a, row, row+1)
	for element := from; element < to && len(text) < limit; element++ {
		text = c.appendItem(text, a.children[0], element, limit)
	}
	return text
}

func (c *cursor) appendItem(text []byte, a *array, row int64, limit int) []byte {
	text, start := arrowipc.BeginItem(text)
	if found, at := c.find(a, row); found != nil {
		text = c.appendValue(text, found, at, limit)
		arrowipc.EndItem(text, start)
	}
	return text
}

// appendViewed appends what a view stands for. That is its length, and then either the value
// itself, or its first four bytes and the buffer and offset that have all of it.
func (c *cursor) appendViewed(text []byte, a *array, view []byte, room int64) []byte {
	length := int64(binary.LittleEndian.Uint32(view))
	if length <= arrowipc.LongestInView {
		return append(text, view[4:4+length]...)
	}
	which := contents + int(binary.LittleEndian.Uint32(view[8:]))
	if which >= len(a.buffers) {
		c.fail(errOutside)
		return text
	}
	return c.appendBytes(text, a, which, int64(binary.LittleEndian.Uint32(view[12:])), min(length, room))
}

// elements is the rows of its child that some rows of an array of lists hold.
func (c *cursor) elements(a *array, fromRow, toRow int64) (from, to int64) {
	if a.Layout() == arrowipc.FixedLists {
		from, to = fromRow*int64(a.ListSize), toRow*int64(a.ListSize)
	} else {
		from, to = c.offset(a, fromRow), c.offset(a, toRow)
	}
	if from < 0 || to < from || to > a.children[0].Length {
		c.fail(errOutside)
		return 0, 0
	}
	return from, to
}

// textBytes is at least the length of the values in some rows, and seldom far more. It stops counting at tooMuch.
func (c *cursor) textBytes(a *array, from, to int64) (size int64) {
	const tooMuch = 1 << 30
	rows := to - from
	switch layout := a.Layout(); {
	case rows == 0, layout == arrowipc.NoBuffers:
	case a.isIndexes:
		size = rows * a.longestEntry
	case layout == arrowipc.Bits, layout == arrowipc.Fixed:
		size = rows * int64(max(a.Width, 1))
	case layout == arrowipc.Strings:
		size = max(c.offset(a, to)-c.offset(a, from), 0)
	case layout == arrowipc.Views:
		for row := from; row < to && size < tooMuch && c.failure == nil; row++ {
			size += int64(binary.LittleEndian.Uint32(c.peek(a, values, row*arrowipc.ViewBytes, 4)))
		}
	case layout == arrowipc.Records:
		for _, child := range a.children {
			size += rows*arrowipc.ItemBytes + c.textBytes(child, from, to)
		}
	default:
		from, to = c.elements(a, from, to)
		size = (to-from)*arrowipc.ItemBytes + c.textBytes(a.children[0], from, to)
	}
	return min(size, tooMuch)
}

// longestValue is at least the length of any value in an array.
func (c *cursor) longestValue(a *array) (longest int64) {
	rows := a.Length
	if a.Layout() <= arrowipc.Fixed {
		rows = min(rows, 1) // they are all alike
	}
	for row := int64(0); row < rows && c.failure == nil; row++ {
		longest = max(longest, c.textBytes(a, row, row+1))
	}
	return longest
}
