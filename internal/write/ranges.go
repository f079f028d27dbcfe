package write

import (
	"io"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// The rows in a range. They usually fit one batch, since any more are encoded while later ranges wait.
const (
	lineRangeRows    = 2048
	parquetRangeRows = 4096
	arrowRangeRows   = 8192
)

// rangeInputBytes allows each row of a range 16 bytes of input, in a slice that has grown.
const rangeInputBytes = 2 * 16 * arrowRangeRows

// Ranges adds rows to a new table on several threads. The table must have no kept columns.
//
// Such a table ends a batch after every so many rows, however they are added. A whole range can
// therefore be encoded by itself, on a [Branch], and the bytes are those that one thread would write.
// T is what a thread needs to make the rows of a range.
type Ranges[T any] struct {
	table Table
	queue *parallel.Queue[rangeSlot[T]]
	size  int // of a range
	begun int // the rows of the current range so far

	memory *budget.Ledger // pays for the branches, or is nil if there are none
}

type rangeSlot[T any] struct {
	input  T
	branch *Branch
}

// NewRanges uses as many threads as some spare bytes of the workspace allow. Call Free at the end.
func NewRanges[T any](ws *extsort.Workspace, table Table, spare int64) *Ranges[T] {
	size, heap := table.rangeCost()
	heap += budget.HeapCost(rangeInputBytes)
	r := &Ranges[T]{table: table, size: size}
	slots := min(2*int64(ws.Threads), spare/heap)
	if ws.Threads > 1 && slots > 1 {
		r.memory, _ = ws.Memory.Share(slots*heap, ws.Memory.Limit()) // failing that, one thread will do
	}
	if r.memory == nil {
		slots = 1
	}
	r.queue = parallel.NewQueue(make([]rangeSlot[T], slots))
	return r
}

// Room is how many rows the current range still lacks.
func (r *Ranges[T]) Room() int { return r.size - r.begun }

// Go calls fill, and then has add make the next rows in the background. Their count is at most [Ranges.Room].
func (r *Ranges[T]) Go(count int, fill func(*T), add func(rows Table, input T) error) error {
	r.begun = (r.begun + count) % r.size
	return r.queue.Go(func(s *rangeSlot[T]) { fill(&s.input) }, func(s *rangeSlot[T], turn func() error) (err error) {
		if count < r.size || r.memory == nil {
			if err := turn(); err != nil {
				return err
			}
			return add(r.table, s.input)
		}
		if s.branch == nil {
			s.branch = &Branch{}
			s.branch.Table, err = r.table.fork(s.branch, r.memory)
			if err != nil {
				return err
			}
		}
		s.branch.turn = turn
		if err := add(s.branch.Table, s.input); err != nil {
			return err
		}
		return s.branch.Join()
	})
}

// Finish waits for the rows given so far, as [parallel.Queue.Finish] does.
func (r *Ranges[T]) Finish(err *error) { r.queue.Finish(err) }

// Free returns the memory. It must follow Finish.
func (r *Ranges[T]) Free() {
	if r.memory != nil {
		r.memory.Close()
	}
}

func (t *lineTable) rangeCost() (rows int, heap int64) {
	return lineRangeRows, budget.HeapCost(BranchBytes + longestEscape*labels.LongestLine)
}

func (t *lineTable) fork(b *Branch, _ *budget.Ledger) (Table, error) {
	b.trunk = t
	b.own = &lineTable{dialect: t.dialect, out: branchOutput{b}, limit: BranchBytes - spareText}
	b.own.page.text = make([]byte, 0, BranchBytes)
	return b.own, nil
}

func (t *partsTable) fork(b *Branch, memory *budget.Ledger) (Table, error) {
	inner, err := t.Table.fork(b, memory)
	return &partsTable{Table: inner, parts: t.parts}, err
}

func (t *arrowTable) rangeCost() (rows int, heap int64) { return t.rangeRows, t.heap() }

func (t *arrowTable) fork(b *Branch, memory *budget.Ledger) (Table, error) {
	own := newArrowTable(io.Discard, t.layout)
	own.trunk = t
	own.branch = b
	return own, own.reserve(memory)
}

func (t *parquetTable) rangeCost() (rows int, heap int64) {
	forked := t.batch
	forked.copies++ // for the pages that wait
	return t.rangeRows, forked.heap()
}

func (t *parquetTable) fork(b *Branch, memory *budget.Ledger) (Table, error) {
	own := newParquetTable(io.Discard, t.layout)
	own.trunk = t
	own.branch = b
	own.copies++
	return own, own.reserve(memory)
}
