package spill

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/storage"
)

// RecordSorter sorts more records than fit in memory, by key and then by text. Each worker fills a
// buffer, which is sorted and spilled as a run when it is full, and the runs are merged at the end.
// Call Add for every record, and then Sort, MakeRoom and Each, in that order.
type RecordSorter struct {
	ws      *extsort.Workspace
	buffers []*buffer // one for each worker
	runs    []storage.Run
}

// NewRecordSorter takes some memory for as long as the workspace lasts, and gives each worker an equal share.
func NewRecordSorter(ws *extsort.Workspace, memory int64) (*RecordSorter, error) {
	s := &RecordSorter{ws: ws}
	for range ws.Threads {
		b, err := newBuffer(ws, memory/int64(ws.Threads))
		if err != nil {
			return nil, err
		}
		s.buffers = append(s.buffers, b)
	}
	return s, nil
}

// Add takes a record. Different workers may call it at once.
func (s *RecordSorter) Add(worker int, key uint64, record []byte) error {
	return s.buffers[worker].add(key, record)
}

// Sort ends the input, and sorts the records that are still in the buffers.
func (s *RecordSorter) Sort() {
	_ = parallel.Run(len(s.buffers), func(worker int) error {
		s.buffers[worker].sort()
		return nil
	})
}

// Longest is the length of the longest record.
func (s *RecordSorter) Longest() (length int) {
	for _, b := range s.buffers {
		length = max(length, b.longest)
	}
	return length
}

// ReaderBytes is the most memory that a [RecordReader] takes, given the length of the longest record.
// While its buffer grows, it holds both the old and the new.
func ReaderBytes(longest int) int64 { return int64(2 * (StreamBytes + longest)) }

// MakeRoom spills buffers and merges runs, until Each can run and leave spare bytes of the ledger for its visitor.
func (s *RecordSorter) MakeRoom(ctx context.Context, spare int64) error {
	perRun := ReaderBytes(s.Longest())
	isRoom := func() bool { return int64(len(s.runs))*perRun+spare <= s.ws.Memory.Free() }
	s.takeRuns()
	if isRoom() {
		return nil
	}
	err := parallel.Run(len(s.buffers), func(worker int) error {
		defer s.buffers[worker].memory.Free()
		return s.buffers[worker].spill()
	})
	if err != nil {
		return err
	}
	s.takeRuns()
	for len(s.runs) > 1 && !isRoom() {
		free := s.ws.Memory.Free()
		excess := int64(len(s.runs)) - (free-spare)/perRun
		ways := min(max(min(excess+1, free/perRun-1), 2), int64(len(s.runs)))
		oldest := s.runs[:ways]
		merged, err := WriteRecords(s.ws, func(write RecordVisitor) error { return merge(ctx, s.ws, oldest, nil, write) })
		if err != nil {
			return err
		}
		if err := s.ws.Store.Remove(oldest...); err != nil {
			return err
		}
		s.runs = append(s.runs[ways:], merged)
	}
	return nil
}

func (s *RecordSorter) takeRuns() {
	for _, b := range s.buffers {
		s.runs = append(s.runs, b.runs...)
		b.runs = nil
	}
}

// Each visits all the records in order.
func (s *RecordSorter) Each(ctx context.Context, visit RecordVisitor) error {
	return merge(ctx, s.ws, s.runs, s.buffers, visit)
}

// cursor is the current record of a run or of a sorted buffer.
type cursor struct {
	key    uint64
	record []byte

	run      *RecordReader // or nil
	buffer   *buffer
	position int
}

// advance returns io.EOF after the last record.
func (c *cursor) advance() error {
	if c.run != nil {
		err := c.run.Next()
		c.key = c.run.Key
		c.record = c.run.Text
		return err
	}
	if c.position == len(c.buffer.sorted) {
		return io.EOF
	}
	c.key, c.record = c.buffer.at(c.position)
	c.position++
	return nil
}

func (c *cursor) isBefore(other *cursor) bool {
	if c.key != other.key {
		return c.key < other.key
	}
	return bytes.Compare(c.record, other.record) < 0
}

func merge(ctx context.Context, ws *extsort.Workspace, runs []storage.Run, buffers []*buffer, visit RecordVisitor) error {
	var cursors, heap []*cursor
	for _, run := range runs {
		reader := NewRecordReader(ws, run)
		defer reader.Close()
		cursors = append(cursors, &cursor{run: reader})
	}
	for _, b := range buffers {
		cursors = append(cursors, &cursor{buffer: b})
	}
	for _, c := range cursors {
		if err := c.advance(); err == nil {
			heap = append(heap, c)
		} else if !errors.Is(err, io.EOF) {
			return err
		}
	}
	for i := range slices.Backward(heap) {
		siftDown(heap, i)
	}

	const checkEvery = 1 << 12
	for visited := 0; len(heap) > 0; visited++ {
		if visited%checkEvery == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err := visit(heap[0].key, heap[0].record); err != nil {
			return err
		}
		if err := heap[0].advance(); err != nil {
			if !errors.Is(err, io.EOF) {
				return err
			}
			heap[0] = heap[len(heap)-1]
			heap = heap[:len(heap)-1]
		}
		siftDown(heap, 0)
	}
	return nil
}

func siftDown(heap []*cursor, at int) {
	for child := 2*at + 1; child < len(heap); child = 2*at + 1 {
		if child+1 < len(heap) && heap[child+1].isBefore(heap[child]) {
			child++
		}
		if !heap[child].isBefore(heap[at]) {
			return
		}
		heap[at], heap[child] = heap[child], heap[at]
		at = child
	}
}
