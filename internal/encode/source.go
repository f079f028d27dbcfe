package encode

import (
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read"
)

// source numbers the edges of a reader. It ends early if its table fills.
type source struct {
	*labels.Table
	reader  *read.Reader
	memory  *budget.Ledger // the table's
	buffers *budget.Ledger // the workers'
	sureOf  int64          // of memory, from the start
	workers []worker
	growth  *growth // if set, the source may end as soon as it is clear that its table will fill

	firstBatch sync.Mutex
	started    atomic.Bool
	more       bool // another reader will follow this one
	overflowed atomic.Bool
	ended      atomic.Int64 // workers that have met the end of the input
}

type worker struct {
	batch   *labels.Batch
	pending bool // the batch is parsed, but did not fit in the table
	ended   bool
}

// newSource takes from memory a batch for each thread, and a share for the labels.
func newSource(reader *read.Reader, memory *budget.Ledger, threads int) (_ *source, err error) {
	s := &source{reader: reader, workers: make([]worker, threads), buffers: memory.Scope()}
	for i := range s.workers {
		s.workers[i].batch, err = labels.NewBatch(s.buffers)
		if err != nil {
			s.buffers.Close()
			return nil, err
		}
	}
	room := memplan.ForLabels(memory.Free(), threads)
	s.sureOf = room.Floor
	s.memory, err = memory.Share(room.Floor, room.Limit)
	if err != nil {
		s.buffers.Close()
		return nil, err
	}
	s.Table = labels.NewTable(s.memory, threads, reader.Size()/4)
	return s, nil
}

func (s *source) close() {
	s.buffers.Close()
	s.memory.Close()
}

// Next implements [graph.Source].
func (s *source) Next(index int) ([]graph.Edge, error) {
	if !s.started.Load() {
		// The first batch decides how labels are numbered, so it must not be
		// whichever wins a race.
		s.firstBatch.Lock()
		if s.started.Load() {
			s.firstBatch.Unlock()
		} else {
			defer s.firstBatch.Unlock()
		}
	}
	w := &s.workers[index]
	if w.ended || s.overflowed.Load() {
		return nil, io.EOF
	}
	if !w.pending {
		if err := s.reader.Read(w.batch); errors.Is(err, io.EOF) {
			s.end(w)
			return nil, io.EOF
		} else if err != nil {
			return nil, err
		}
	}
	err := s.Resolve(w.batch)
	w.pending = errors.Is(err, budget.ErrFull)
	if w.pending {
		s.overflow()
		return nil, io.EOF
	}
	if len(w.batch.Edges) > 0 {
		s.started.Store(true)
	}
	if s.growth != nil && !w.batch.Numeric() && s.reader.SamplesEvenly() && s.growth.follow(s.Table, s.reader.Size()) {
		s.overflow()
	}
	return w.batch.Edges, err
}

// end frees what only reading needs, once the last worker is done.
func (s *source) end(w *worker) {
	w.ended = true
	if s.ended.Add(1) == int64(len(s.workers)) && !s.more {
		s.buffers.Close()
		s.Seal()
	}
}

// switchTo goes on with another reader, and keeps the labels numbered so far.
func (s *source) switchTo(reader *read.Reader, last bool) {
	s.reader = reader
	s.more = !last
	s.ended.Store(0)
	for i := range s.workers {
		s.workers[i].ended = false
	}
}

// overflow ends the source, and tells progress of the phases that labels on disk add.
func (s *source) overflow() {
	s.overflowed.Store(true)
	if s.growth != nil {
		for _, phase := range []string{"read", "label", "name"} {
			s.growth.progress.Expect(phase, 1)
		}
	}
}
