package write

import (
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
)

// columnHeap covers what a table knows of one column, and the rounding of that column's buffers.
const columnHeap = 2 * budget.KiB

// batch counts the rows that wait in the columns of Parquet or Arrow, and pays for them.
// It is full at a size that the layout alone decides, so the output's bytes do not depend on the budget.
type batch struct {
	size    int // at which it is full
	copies  int // the most times that the heap holds each byte
	columns int

	rangeRows int // a batch also ends with each range of so many rows, unless that is 0
	inRange   int // the rows of the current range so far

	rows    int64
	pending int // about how many bytes those have
	rowFrom int // what pending was as the current row began

	memory  *budget.Ledger
	covered int // the most that may be pending without paying more
	pacer   budget.Pacer
	failed  error // the table's first error
}

// heap has room for the longest line of input in a batch that is all but full.
func (b *batch) heap() int64 {
	return budget.HeapCost(int64(b.copies*(b.size+labels.LongestLine) + b.columns*columnHeap + outputBuffer))
}

func (b *batch) reserve(memory *budget.Ledger) error {
	b.memory = memory
	b.covered = b.size + labels.LongestLine
	return memory.Reserve(b.heap())
}

func (b *batch) fail(err error) {
	if b.failed == nil {
		b.failed = err
	}
}

// admit counts some more bytes, and reports whether the table can go on.
func (b *batch) admit(size int) bool {
	b.pending += size
	if b.pending > b.covered && b.failed == nil {
		b.cover()
	}
	return b.failed == nil
}

func (b *batch) cover() {
	more := b.pending - b.covered + b.size/8
	if b.memory.Reserve(budget.HeapCost(int64(b.copies*more))) != nil {
		need := b.heap() + budget.HeapCost(int64(2*b.copies*b.pending))
		b.failed = &budget.Shortfall{What: "a row of the output", Need: need, AtLeast: true}
	}
	b.covered += more
}

// retain counts bytes that stay on the heap once, until the table ends.
func (b *batch) retain(size int) { b.covered -= size / b.copies }

// endRow reports whether the batch is now to be written.
func (b *batch) endRow() (isFull bool) {
	b.pacer.Drop(b.pending - b.rowFrom)
	b.rowFrom = b.pending
	b.rows++
	b.inRange++
	if b.inRange == b.rangeRows {
		b.inRange = 0
	}
	return (b.pending >= b.size || b.inRange == 0) && b.failed == nil
}

func (b *batch) empty() {
	b.rows = 0
	b.pending = 0
	b.rowFrom = 0
}

// emptied drops a buffer that the last batch hardly used. Otherwise every column could come to hold a whole batch.
func emptied(buffer []byte) []byte {
	if len(buffer) < cap(buffer)/2 {
		return nil
	}
	return buffer[:0]
}

func appendBit(bits []byte, index int64, isSet bool) []byte {
	if index%8 == 0 {
		bits = append(bits, 0)
	}
	if isSet {
		bits[index/8] |= 1 << (index % 8)
	}
	return bits
}
