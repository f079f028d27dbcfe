package arrow

import (
	"errors"
	"io"
	"sync"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/invariants"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
)

// scan is the [format.Table] of some Arrow data, which all workers read together.
//
// One worker loads the next body while the others take rows from the one before. Rows are
// taken in order, and where a batch ends depends on the data alone, so a checkpoint can
// count batches whatever the threads and the budget.
type scan struct {
	input   *format.File
	loader  *loader
	columns []column
	schema  format.Schema

	selected  []column
	batchRows int
	idle      chan *worker

	mu        sync.Mutex
	changed   sync.Cond // a body has been loaded or released
	cursor    *cursor   // for sampling, and for sizing batches
	queue     []*body   // that have rows left
	taken     int64     // rows of the first of those
	allTaken  int64
	reading   int // workers that hold a body
	isLoading bool
	ending    error // io.EOF, or the error that follows the queue
}

// worker is the memory for making one batch.
type worker struct {
	cursor    *cursor
	gatherers []*gatherer
	scratch   []byte
	rows      format.Rows
}

// excerpt is some rows of a body.
type excerpt struct {
	*body
	first    int64
	count    int
	firstRow int64 // in the whole input, from 0
}

func newScan(f *format.File, l *loader, p plan) *scan {
	s := &scan{input: f, loader: l, cursor: l.newCursor(), idle: make(chan *worker, p.workers)}
	s.changed.L = &s.mu
	return s
}

func (s *scan) Schema() format.Schema { return s.schema }

// Select leaves any error for Read to return.
func (s *scan) Select(selection format.Selection) {
	s.input.Describe("Arrow, %s", selection.Summary)
	clear(s.loader.wanted)
	for position, selected := range selection.Columns {
		scalar, err := typed.ReadAs(s.schema, selection, position, s.input.Options)
		if err != nil {
			s.dropQueue()
			s.ending = err
			break
		}
		c := s.columns[selected]
		c.scalar = scalar
		c.isList = scalar.Class == format.Nested && elementOf(c.field) != nil
		s.selected = append(s.selected, c)
		s.loader.wanted[c.index] = true
	}
	s.batchRows = typed.BatchRows(len(s.selected))
	for range cap(s.idle) {
		w := &worker{cursor: s.loader.newCursor(), rows: format.Rows{Columns: make([]format.Values, len(s.selected))}}
		for _, c := range s.selected {
			w.gatherers = append(w.gatherers, newGatherer(c, s.batchRows, w.cursor, &w.scratch))
		}
		s.idle <- w
	}
}

func (s *scan) Read(batch format.Batch) error {
	w := <-s.idle
	defer func() { s.idle <- w }()
	e, err := s.take()
	if err != nil {
		return err
	}
	text := s.gather(w, e, batch)
	if w.cursor.failure != nil {
		return w.cursor.failure
	}
	// The batch has room for all the rows, since it holds their text.
	for from := 0; from < e.count; from += format.MostRows {
		to := min(from+format.MostRows, e.count)
		w.rows.Count = to - from
		for i, g := range w.gatherers {
			w.rows.Columns[i] = g.Values(g.kind, text, from, to)
		}
		added, err := s.input.AddRows(batch, &w.rows, 0, e.firstRow+int64(from)+1)
		if err != nil {
			return err
		}
		invariants.Check(added == w.rows.Count, "a batch that holds its text takes all the rows of an Arrow scan")
	}
	return nil
}

// take returns the next rows, whose body must be released.
func (s *scan) take() (excerpt, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for {
		switch {
		case s.shouldLoad():
			s.load()
		case len(s.queue) > 0:
			return s.takeFromQueue()
		case s.ending != nil:
			return excerpt{}, s.ending
		default:
			s.changed.Wait()
		}
	}
}

// shouldLoad waits for the memory that a body holds, rather than send the next to disk.
func (s *scan) shouldLoad() bool {
	switch {
	case s.isLoading || s.ending != nil || len(s.queue) > 1:
		return false
	case len(s.queue) == 1:
		return cap(s.idle) > 1 && s.loader.holdings.hasRoomBeside(s.queue[0])
	}
	return s.reading == 0
}

// load gives up the lock while it works.
func (s *scan) load() {
	s.isLoading = true
	s.mu.Unlock()
	var b *body
	err := fault.Catch(func() (err error) { // or a panic would leave the others waiting
		b, err = s.loader.next()
		return err
	})
	s.mu.Lock()
	s.isLoading = false
	s.ending = err
	if err == nil {
		s.queue = append(s.queue, b)
	}
	s.changed.Broadcast()
}

func (s *scan) takeFromQueue() (excerpt, error) {
	b := s.queue[0]
	e := excerpt{body: b, first: s.taken, count: int(min(int64(s.batchRows), b.rows-s.taken)), firstRow: s.allTaken}
	for e.count > 1 && s.textBytes(e) > typed.MostBatchText {
		e.count /= 2
	}
	if s.cursor.failure != nil {
		return e, s.cursor.failure
	}
	b.holders.Add(1)
	s.reading++
	s.taken += int64(e.count)
	s.allTaken += int64(e.count)
	if s.taken == b.rows {
		s.queue[0] = nil
		s.queue = s.queue[1:]
		s.taken = 0
		s.loader.holdings.release(b)
	}
	return e, nil
}

// textBytes is about how much text some rows have.
func (s *scan) textBytes(e excerpt) (size int64) {
	for _, c := range s.selected {
		if c.scalar.Class == format.String || c.isList {
			size += s.cursor.textBytes(e.columns[c.index], e.first, e.first+int64(e.count))
		} else if c.scalar.IsFormatted() {
			size += int64(e.count) * typed.FormattedBytes
		}
	}
	return size
}

// gather copies rows out of their body, and releases it. Their text goes straight into the batch.
func (s *scan) gather(w *worker, e excerpt, batch format.Batch) []byte {
	defer s.release(e.body)
	lent := batch.Lend()[:0]
	text := lent
	for _, g := range w.gatherers {
		text = g.gather(e.columns[g.index], e.first, e.count, text, len(text)+typed.LongestText)
	}
	return typed.Hold(batch, lent, text)
}

func (s *scan) release(b *body) {
	s.loader.holdings.release(b)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.reading--
	s.changed.Broadcast()
}

// Explain implements [format.Explainer]. Every batch before a bad one has been read to its end by now.
func (s *scan) Explain(_ format.Batch, err error) error {
	if bad := s.input.Bad.FirstFatal; bad != nil {
		return bad.Problem.At(s.input.Name, bad.Line)
	}
	return err
}

func (s *scan) Finish(int64) error {
	if s.loader.messages.isUnended && errors.Is(s.ending, io.EOF) {
		s.input.Warn(fault.Warning("no_end_marker", "", "the Arrow stream has no end marker, so whatever wrote it may have stopped short"))
	}
	if random := s.input.Random; random != nil {
		s.input.AdvanceTo(random.Size())
	}
	return s.loader.holdings.failure
}

func (s *scan) dropQueue() {
	for _, b := range s.queue {
		s.loader.holdings.release(b)
	}
	s.queue = nil
}

// Close frees the bodies.
func (s *scan) Close() error {
	s.dropQueue()
	s.loader.close()
	return nil
}
