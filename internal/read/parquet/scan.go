package parquet

import (
	"io"
	"slices"
	"sync"

	"github.com/mstx/mstx/internal/platform/invariants"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
)

// scan is the [format.Table] of a Parquet file, which all workers read together.
//
// A worker first loads any page that there is room for, whatever its column or row group.
// It then takes the next rows from the loaded pages, and makes a batch of them. Only
// headers are read under the lock. Rows are taken in order, and where a batch ends depends
// on the file alone, so a checkpoint can count batches whatever the threads and the budget.
type scan struct {
	*table
	scalars   []format.Scalar // of the selected columns that are not nested
	isNested  []bool          // by selected column
	batchRows int             // the most in one batch
	idle      chan *worker    // as many as the budget allows

	mu        sync.Mutex
	changed   sync.Cond // a page has been loaded or released, or the scan has failed
	readers   []*columnReader
	nested    []*nestedReader
	rows      int64 // in all the row groups
	taken     int64
	failure   error // the earliest in the file, of those met so far
	failureAt int64 // the first row of its batch
}

// worker is the memory for making one batch.
type worker struct {
	firstRow  int64 // in the file, from 0
	excerpts  []excerpt
	gatherers []gatherer
	nested    nestedRows
	scratch   []byte
	rows      format.Rows
}

func (s *scan) Schema() format.Schema { return s.schema }

// Select leaves any error for Read to return.
func (s *scan) Select(selection format.Selection) {
	s.input.Describe("Parquet, %s", selection.Summary)
	s.input.OnClose(s)
	s.changed.L = &s.mu
	s.failure = s.start(selection)
}

func (s *scan) start(selection format.Selection) error {
	selected := selection.Columns
	var flat []int
	for position, column := range selected {
		leaf := s.columns[column].leaf
		s.isNested = append(s.isNested, isNested(leaf))
		if isNested(leaf) {
			reader, err := s.newNestedReader(leaf)
			if err != nil {
				return damaged(err)
			}
			reader.isList = s.columns[column].element != nil && position < len(selection.Used())
			s.nested = append(s.nested, reader)
			continue
		}
		scalar, err := typed.ReadAs(s.schema, selection, position, s.input.Options)
		if err != nil {
			return err
		}
		s.scalars = append(s.scalars, scalar)
		flat = append(flat, column)
	}
	plan, err := s.planScan(selected)
	if err != nil {
		return err
	}
	for i, column := range flat {
		reader, err := s.newColumnReader(s.columns[column].leaf, plan.sizes[i], plan.depth)
		if err != nil {
			return err
		}
		s.readers = append(s.readers, reader)
	}
	for _, group := range s.file.Metadata().RowGroups {
		s.rows += max(group.NumRows, 0)
	}
	s.batchRows = int(max(min(s.rows, int64(typed.BatchRows(len(selected)))), 1))
	s.idle = make(chan *worker, plan.workers)
	for range plan.workers {
		s.idle <- s.newWorker()
	}
	return nil
}

func (s *scan) newWorker() *worker {
	w := &worker{excerpts: make([]excerpt, len(s.scalars)), rows: format.Rows{Columns: make([]format.Values, len(s.isNested))}}
	for _, scalar := range s.scalars {
		w.gatherers = append(w.gatherers, newGatherer(scalar, s.batchRows))
	}
	return w
}

func (s *scan) Read(batch format.Batch) error {
	if s.idle == nil {
		return s.failure // of Select
	}
	w := <-s.idle
	defer func() { s.idle <- w }()
	rows, err := s.take(w)
	if err != nil {
		return err
	}
	err = s.add(w, batch, s.gather(w, batch), rows)
	if err != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.fail(w.firstRow, err)
	}
	return err
}

// take gives a worker the next rows, and counts them.
func (s *scan) take(w *worker) (rows int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.failure == nil && s.taken < s.rows {
		if reader := s.furthestBehind(); reader != nil {
			s.load(reader.plan())
			continue
		}
		if slices.ContainsFunc(s.readers, func(r *columnReader) bool { return r.front() == nil }) {
			s.changed.Wait()
			continue
		}
		rows, err = s.nextBatchRows()
		if err == nil && s.nested != nil {
			rows, err = w.nested.read(s.nested, rows)
		}
		if err != nil {
			s.fail(s.taken, err)
			break
		}
		for i, reader := range s.readers {
			w.excerpts[i] = reader.take(rows)
		}
		w.firstRow = s.taken
		s.taken += int64(rows)
		s.showProgress(float64(s.taken) / float64(s.rows))
		return rows, nil
	}
	if s.failure != nil {
		return 0, s.failure
	}
	return 0, io.EOF
}

// furthestBehind is the column whose next page is needed soonest, of those that have room for it.
func (s *scan) furthestBehind() (behind *columnReader) {
	for _, r := range s.readers {
		if r.plannedRows < s.rows && r.canPlan() && (behind == nil || r.plannedRows < behind.plannedRows) {
			behind = r
		}
	}
	return behind
}

// load gives up the lock while it works.
func (s *scan) load(p *page) {
	s.mu.Unlock()
	p.load(s.bytes)
	s.mu.Lock()
	p.loaded = true
	s.changed.Broadcast()
}

// nextBatchRows ends a batch where the first of the columns' pages does, or sooner if it would be too large.
func (s *scan) nextBatchRows() (int, error) {
	rows := int(min(int64(s.batchRows), s.rows-s.taken))
	for _, reader := range s.readers {
		p := reader.front()
		if p.err != nil {
			return 0, damaged(p.err)
		}
		rows = min(rows, p.rows-p.taken)
	}
	for rows > 1 && s.textBytes(rows) > typed.MostBatchText {
		rows /= 2
	}
	return rows, nil
}

// textBytes is about how much text the next rows have.
func (s *scan) textBytes(rows int) (size int) {
	for i, scalar := range s.scalars {
		if scalar.Class == format.String {
			size += s.readers[i].peek(rows).stringBytes()
		} else if scalar.IsFormatted() {
			size += rows * typed.FormattedBytes
		}
	}
	return size
}

// gather copies a worker's rows out of their pages, and releases those. Their text goes straight into the batch.
func (s *scan) gather(w *worker, batch format.Batch) []byte {
	defer s.release(w)
	lent := batch.Lend()[:0]
	text := lent
	for i, e := range w.excerpts {
		text = w.gatherers[i].gather(e, text, &w.scratch)
	}
	return typed.Hold(batch, lent, text)
}

func (s *scan) release(w *worker) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, e := range w.excerpts {
		e.page.readers--
	}
	s.changed.Broadcast()
}

// add gives a batch the gathered rows. It has room for them all, since it holds its text.
func (s *scan) add(w *worker, batch format.Batch, text []byte, rows int) error {
	for from := 0; from < rows; from += format.MostRows {
		to := min(from+format.MostRows, rows)
		w.rows.Count = to - from
		nested := 0 // columns so far
		for i, isNested := range s.isNested {
			if isNested {
				w.rows.Columns[i] = w.nested.values(s.nested[nested].kind(), nested, from, to)
				nested++
			} else {
				w.rows.Columns[i] = w.gatherers[i-nested].values(text, from, to)
			}
		}
		added, err := s.input.AddRows(batch, &w.rows, 0, w.firstRow+int64(from)+1)
		if err != nil {
			return err
		}
		invariants.Check(added == w.rows.Count, "a batch that holds its text takes all the rows of a Parquet scan")
	}
	return nil
}

// fail stops the scan. The caller holds the lock.
func (s *scan) fail(firstRow int64, err error) {
	if s.failure == nil || firstRow < s.failureAt {
		s.failure = err
		s.failureAt = firstRow
	}
	s.changed.Broadcast()
}

// Explain implements [format.Explainer]. Every batch before a bad one has been read to its end by now.
func (s *scan) Explain(_ format.Batch, err error) error {
	if s.failure != nil {
		return s.failure
	}
	return err
}

func (s *scan) Finish(int64) error { return format.ExpectRows(uint64(s.file.NumRows()), "")(s.rows) }

// Close frees the pages.
func (s *scan) Close() error {
	for _, reader := range s.readers {
		reader.close()
	}
	for _, reader := range s.nested {
		reader.close()
	}
	return nil
}
