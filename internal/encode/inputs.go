package encode

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels/external"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/storage"
)

// Input is one of several lists of edges that share an encoder's numbers, but must be told
// apart, as a forest and the graph that it is checked against must.
//
// Scan each in the order that they were added, and set Kept. Then call [Encoder.Replay].
type Input struct {
	// Kept has the edges of the scan that still matter, as vertex numbers.
	Kept []storage.Run

	encoder    *Encoder
	reader     *read.Reader
	keepsLoops bool
	isRead     bool          // whether its scan reached its end
	end        external.Mark // of its edges, once they are on disk
}

// AddInput adds the edges of a reader. The job's own must come last, and it may lose its loops.
// The labels may take nearly all the memory.
func (e *Encoder) AddInput(reader *read.Reader) *Input {
	if len(e.inputs) == 0 {
		e.FavourLabels()
		e.source.memory.Widen(e.newGrowth().most)
	}
	input := &Input{encoder: e, reader: reader, keepsLoops: reader != e.reader}
	e.inputs = append(e.inputs, input)
	return input
}

// Scan gives sink the input's edges as vertex numbers, from all threads at once. It reports
// whether that was all of them, which it is not once the labels have outgrown memory.
func (in *Input) Scan(ctx context.Context, sink graph.Sink) (isWhole bool, err error) {
	e := in.encoder
	if e.overflowed() {
		return false, nil
	}
	e.beginReading(in.reader)
	err = extsort.Drain(ctx, e.source, e.ws.Threads, sink)
	e.source.memory.SetFloor(0) // a later input is expected to add few labels, so no more memory is kept for them
	in.isRead = !e.overflowed()
	return in.isRead, err
}

// Replay gives each input, as ranks, to one of uses in turn: its kept edges, and any
// that its scan did not reach. It deletes the kept runs.
func (e *Encoder) Replay(ctx context.Context, uses ...func(graph.Source) error) error {
	order := e.rank()
	if e.overflowed() {
		e.ws.Progress.Expect("read", 1)
		e.ws.Progress.Expect("label", 1)
		if err := e.overflow(ctx, order); err != nil {
			return err
		}
		return e.replayFromDisk(uses...)
	}
	var edges int64
	for _, input := range e.inputs {
		edges += extsort.Items(input.Kept)
	}
	e.ws.Progress.Begin("sort", progress.Edges, edges)
	count, span := e.Vertices()
	for i, input := range e.inputs {
		staged := extsort.Staged{Runs: input.Kept, Count: count, Span: span, Order: order}
		source, err := staged.Source(e.ws)
		if err != nil {
			return err
		}
		err = uses[i](source)
		source.Close()
		if err != nil {
			return err
		}
		if err := e.ws.Store.Remove(input.Kept...); err != nil {
			return err
		}
	}
	return nil
}

// beginReading makes the source go on with a reader.
func (e *Encoder) beginReading(reader *read.Reader) {
	e.ws.Progress.Begin("read", progress.Bytes, reader.Size())
	e.source.switchTo(reader, reader == e.reader)
}
