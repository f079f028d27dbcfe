// Package encode turns an input's labels into vertex numbers, in any budget.
//
// Labels are numbered in a hash table as they are read, and the edges go straight to a consumer as
// a [graph.Source]. If the table outgrows its memory, that source simply ends. The consumer keeps
// what it still needs of the edges so far: for a forest, that is just their forest. Those edges and
// the rest of the input are then ranked on disk, and the consumer reads them all from there.
// overflow.go does that for every consumer.
//
// Either way the outcome is a [dictionary.Dictionary], and edges whose ends are its ranks.
package encode

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/labels/external"
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/internal/spill"
)

// Encoder numbers the labels of a job's input, which it can read once.
type Encoder struct {
	ws      *extsort.Workspace
	streams *extsort.Workspace // room to read or write labels while a consumer holds the rest
	reader  *read.Reader
	source  *source
	inputs  []*Input
	state   state
	replay  *external.Source // while an algorithm reads state.Ranked

	dictionary    *dictionary.Dictionary // once it has been asked for
	favoursLabels bool
}

// Open returns the encoder of what reader holds. It reads nothing yet, but takes the memory
// that reading needs, until [Encoder.Close].
func Open(ws *extsort.Workspace, reader *read.Reader) (*Encoder, error) {
	streams, err := ws.Memory.Share(2*spill.StreamBytes, ws.Memory.Limit())
	if err != nil {
		return nil, err
	}
	source, err := newSource(reader, ws.Memory, ws.Threads)
	return &Encoder{streams: ws.Within(streams, 1), ws: ws, reader: reader, source: source}, err
}

// Close frees the labels, and the memory for streaming them.
func (e *Encoder) Close() {
	e.source.close()
	e.streams.Memory.Close()
}

// FavourLabels lets the labels take nearly all the memory, if that keeps them off the disk.
// It is for a job whose algorithm, and whatever follows it, can work in very little.
func (e *Encoder) FavourLabels() { e.favoursLabels = true }

func (e *Encoder) newGrowth() *growth {
	memory := e.source.memory
	most := memory.Limit()
	if e.favoursLabels {
		most = max(most, memplan.ForLabels(e.ws.Memory.Free()+e.source.sureOf, e.ws.Threads).Widest)
	}
	return &growth{progress: e.ws.Progress, memory: memory, usual: e.source.Floor(), most: most}
}

// seen is the labels so far, wherever they are.
func (e *Encoder) seen() dictionary.Labels {
	if e.state.Ranked != nil {
		return &e.state.Ranked.Labels
	}
	return dictionary.InMemory{Table: e.source.Table}
}

// Vertices counts the labels so far, and bounds their numbers.
func (e *Encoder) Vertices() (count, span int) {
	if e.dictionary != nil {
		return e.dictionary.Labels.Vertices()
	}
	return e.seen().Vertices()
}

// DenseIntegers reports whether the labels take next to no memory.
func (e *Encoder) DenseIntegers() bool { return e.state.Ranked == nil && e.source.Integers() }

// overflowed reports whether the source has ended early, and the rest is yet to be ranked on disk.
func (e *Encoder) overflowed() bool { return e.source.overflowed.Load() && e.state.Ranked == nil }

// rank puts the labels that are in memory in order.
func (e *Encoder) rank() graph.Order { return extsort.OrderOf(e.ws, e.source) }

// Dictionary returns the vertices, once the input has been read.
func (e *Encoder) Dictionary(ctx context.Context) (_ *dictionary.Dictionary, err error) {
	if e.dictionary != nil {
		return e.dictionary, nil
	}
	if e.state.Ranked == nil && !e.source.IsRanked() {
		e.rank()
	}
	return e.Adopt(ctx, e.seen(), e.reader.Totals().Declared)
}

// Adopt makes the job's dictionary that of other labels, such as a store's, in place of those that were read.
func (e *Encoder) Adopt(ctx context.Context, seen dictionary.Labels, declared []dictionary.Range) (_ *dictionary.Dictionary, err error) {
	e.dictionary, err = dictionary.New(ctx, e.ws, e.streams, seen, declared)
	return e.dictionary, err
}

// FreeLabels returns the memory of the labels that were read, once others have been adopted.
func (e *Encoder) FreeLabels() { e.source.close() }
