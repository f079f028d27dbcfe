// Package dictionary relates a graph's labels to their ranks, once all are known.
//
// A vertex's rank is its index in order of label, so comparing two ranks compares their labels.
// Small integer labels are their own ranks, which may leave some ranks unused. A file may also
// declare vertices that no edge has, and those get no rank. A vertex's position is its index
// among all the vertices, with no gaps. Usually positions and ranks are the same.
package dictionary

import (
	"bytes"
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/storage"
)

// Labels are those that were seen, by rank. They are either [InMemory] or [Segments].
// Once made they do not change, so their methods may be called concurrently.
type Labels interface {
	// Vertices counts the labels, and bounds their ranks.
	Vertices() (count, span int)
	// HasFloatSpelling reports whether any label is [labels.SpeltAsFloat].
	HasFloatSpelling() bool
	// Each visits the labels whose ranks lie in a range, in order.
	Each(ctx context.Context, ws *extsort.Workspace, from, to uint32, visit labels.Visitor) error
	// Decode gives sink the edges of some runs, in their order, with the labels of their ranks.
	Decode(ctx context.Context, ws *extsort.Workspace, runs []storage.Run, sink labels.Sink) error
}

// Dictionary is all the vertices of a graph: those that were seen, and those that are only declared.
type Dictionary struct {
	Labels Labels
	Census

	ws      *extsort.Workspace
	streams *extsort.Workspace // room to read the labels in order, while other work has the rest of the memory
}

// New takes the census of some labels and of the vertices that files have declared.
func New(ctx context.Context, ws, streams *extsort.Workspace, seen Labels, declared []Range) (*Dictionary, error) {
	d := &Dictionary{Labels: seen, ws: ws, streams: streams}
	count, _ := seen.Vertices()
	census, err := TakeCensus(int64(count), declared, seen.HasFloatSpelling(), func(visit labels.Visitor) error { return d.EachLabel(ctx, visit) })
	if err != nil {
		return nil, err
	}
	d.Census = *census
	return d, nil
}

// Span is a bound on the ranks.
func (d *Dictionary) Span() int {
	_, span := d.Labels.Vertices()
	return span
}

// EachLabel visits the labels that were seen, in order.
func (d *Dictionary) EachLabel(ctx context.Context, visit labels.Visitor) error {
	return d.Labels.Each(ctx, d.streams, 0, uint32(d.Span()), visit)
}

// Find returns the rank of each of some labels that was seen. It makes one pass over all the labels.
func (d *Dictionary) Find(ctx context.Context, wanted map[string]bool) (map[string]uint32, error) {
	ranks := map[string]uint32{}
	return ranks, d.EachLabel(ctx, func(rank uint32, label []byte) error {
		if wanted[string(label)] {
			ranks[string(label)] = rank
		}
		return nil
	})
}

// Lookup returns the label of one rank. For many, use [Dictionary.Decode].
func (d *Dictionary) Lookup(ctx context.Context, rank uint32) (label []byte, err error) {
	err = d.Labels.Each(ctx, d.streams, rank, rank+1, func(_ uint32, found []byte) error {
		label = bytes.Clone(found)
		return nil
	})
	return label, err
}

// Decode gives sink the edges of some runs, in their order, with the labels of their ranks.
func (d *Dictionary) Decode(ctx context.Context, runs []storage.Run, sink labels.Sink) error {
	if len(runs) == 0 {
		return nil
	}
	d.ws.Progress.Begin("name", progress.Edges, extsort.Items(runs))
	return d.Labels.Decode(ctx, d.ws, runs, sink)
}

// EdgeVisitor receives an edge whose labels are valid until it returns.
type EdgeVisitor = func(u, v []byte, key uint64) error

// DecodeEach is [Dictionary.Decode] that calls visit on one thread.
func (d *Dictionary) DecodeEach(ctx context.Context, runs []storage.Run, visit EdgeVisitor) error {
	return d.Decode(ctx, runs, &visitingSink{visit: visit})
}

// DecodeEach is [Dictionary.DecodeEach] for labels whose census is not needed.
func DecodeEach(ctx context.Context, ws *extsort.Workspace, seen Labels, runs []storage.Run, visit EdgeVisitor) error {
	return (&Dictionary{Labels: seen, ws: ws}).DecodeEach(ctx, runs, visit)
}

// visitingSink is a [labels.Sink] that does its work at once.
type visitingSink struct {
	visit   EdgeVisitor
	scratch labels.Scratch
}

func (s *visitingSink) Write(edges []graph.Edge, names labels.Decoder) error {
	return labels.EachDecoded(edges, names, &s.scratch, s.visit)
}

func (*visitingSink) Wait() error { return nil }

// InMemory is the [Labels] of a table that has been ranked.
type InMemory struct{ *labels.Table }

// Each implements [Labels].
func (m InMemory) Each(_ context.Context, _ *extsort.Workspace, from, to uint32, visit labels.Visitor) error {
	return m.Table.Each(from, to, visit)
}

// Decode implements [Labels].
func (m InMemory) Decode(ctx context.Context, ws *extsort.Workspace, runs []storage.Run, sink labels.Sink) error {
	return decodeWith(ctx, ws, runs, m.Table, sink)
}

// decodeWith is [Labels.Decode] for labels that are all at hand.
func decodeWith(ctx context.Context, ws *extsort.Workspace, runs []storage.Run, names labels.Decoder, sink labels.Sink) (err error) {
	defer labels.Finish(sink, &err)
	return extsort.ReadRuns(ctx, ws, runs, func(batch []graph.Edge) error {
		ws.Progress.Add(int64(len(batch)))
		return sink.Write(batch, names)
	})
}
