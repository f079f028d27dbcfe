package arrow

import (
	"errors"
	"io"
	"slices"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/source"
)

// These number the buffers of an array. Views have further ones like the last.
const (
	validity = iota
	values   // or the offsets, views or indexes that lead to them
	contents // of strings

	windowsInSlot
)

const (
	// A cursor's windows take at most allWindows together, unless each is at its least.
	allWindows                = 512 * budget.KiB
	leastWindow, widestWindow = 64, 32 * budget.KiB
)

var errOutside = damaged("a value lies outside its buffer")

// cursor reads buffers, wherever they are held. It is for one worker.
//
// It trusts no offset. After a fault it gives zeros, and keeps the first error for
// its user to check, so that the loops over values need no checks of their own.
type cursor struct {
	windows     []window
	windowBytes int64
	failure     error
	zeros       [arrowipc.ViewBytes]byte
}

// window is the part of a buffer on disk that was read last.
type window struct {
	of    *buffer
	from  int64
	bytes []byte
}

func newCursor(slots int) *cursor {
	return &cursor{
		windows:     make([]window, slots*windowsInSlot),
		windowBytes: min(max(allWindows/int64(max(slots*windowsInSlot, 1)), leastWindow), widestWindow),
	}
}

func (c *cursor) fail(err error) {
	if c.failure == nil {
		c.failure = err
	}
}

// has reports whether a buffer has some bytes, and fails if it does not.
func (c *cursor) has(b *buffer, from, length int64) bool {
	if from < 0 || length < 0 || length > b.size-from {
		c.fail(errOutside)
		return false
	}
	return true
}

// peek returns at most as many bytes as a view has. They are valid until that buffer is next read.
func (c *cursor) peek(a *array, which int, from, length int64) []byte {
	b := &a.buffers[which]
	switch {
	case !c.has(b, from, length):
		return c.zeros[:length]
	case b.file == nil:
		return b.resident[from : from+length]
	}
	return c.throughWindow(a, which, from, length)
}

// throughWindow reads ahead only while the reading goes in order.
func (c *cursor) throughWindow(a *array, which int, from, length int64) []byte {
	b := &a.buffers[which]
	w := &c.windows[a.slot*windowsInSlot+min(which, contents)]
	end := w.from + int64(len(w.bytes))
	if w.of != b || from < w.from || from+length > end {
		size := max(length, leastWindow)
		if w.of == b && from >= w.from && from <= end+leastWindow {
			size = c.windowBytes
		}
		w.of = b
		w.from = from
		w.bytes = c.appendFromDisk(w.bytes[:0], b, from, min(size, b.size-from))
	}
	return w.bytes[from-w.from:][:length]
}

// appendBytes appends any number of bytes of a buffer.
func (c *cursor) appendBytes(text []byte, a *array, which int, from, length int64) []byte {
	switch b := &a.buffers[which]; {
	case !c.has(b, from, length):
		return text
	case b.file == nil:
		return append(text, b.resident[from:from+length]...)
	case length <= c.windowBytes:
		return append(text, c.throughWindow(a, which, from, length)...)
	default:
		return c.appendFromDisk(text, b, from, length)
	}
}

// items returns some items of a fixed width, in *scratch unless they are in memory. It returns nil after a fault.
func (c *cursor) items(a *array, first, count int64, width int, scratch *[]byte) []byte {
	b := &a.buffers[values]
	from, length := first*int64(width), count*int64(width)
	switch {
	case !c.has(b, from, length):
		return nil
	case b.file == nil:
		return b.resident[from : from+length]
	}
	*scratch = c.appendFromDisk((*scratch)[:0], b, from, length)
	return *scratch
}

func (c *cursor) appendFromDisk(text []byte, b *buffer, from, length int64) []byte {
	start := len(text)
	text = slices.Grow(text, int(length))[:start+int(length)]
	n, err := b.file.ReadAt(text[start:], b.offset+from)
	if int64(n) < length {
		if errors.Is(err, io.EOF) {
			err = source.ErrShrank
		}
		c.fail(err)
		clear(text[start:])
	}
	return text
}

func (c *cursor) bit(a *array, which int, row int64) byte {
	return c.peek(a, which, row/8, 1)[0] >> (row % 8) & 1
}

// offset is where a string or a list starts, which is where the one before it ends.
func (c *cursor) offset(a *array, row int64) int64 {
	width := int64(a.OffsetWidth())
	return arrowipc.Signed(c.peek(a, values, row*width, width))
}
