package ingest

import (
	"context"
	"errors"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/labels/piles"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/read"
)

// Read calls use with the edges of reader, for work that needs the labels in memory.
// Several readers can be read in turn and share one numbering, provided that the
// graph's own comes last.
//
// If the labels do not fit, Read returns a [budget.Shortfall]. Need, which may be nil,
// gives the memory that the work itself takes, so that the error asks for enough.
func (g *Graph) Read(ctx context.Context, reader *read.Reader, need func(vertices, edges int64) int64, use func(graph.Source) error) error {
	g.beginReading(reader)
	if err := use(g.source); err != nil && !errors.Is(err, budget.ErrFull) || !g.source.overflowed.Load() {
		return err
	}
	g.Rank()
	if err := g.rankOnDisk(ctx, nil); err != nil {
		return err
	}
	shortfall := &budget.Shortfall{What: "the table of labels", Need: tableBytes(g.state.Ranked)}
	if need != nil {
		shortfall.Need = max(shortfall.Need, need(int64(g.state.Ranked.Count), reader.Totals().Edges))
	}
	return shortfall
}

// beginReading makes the source go on with a reader.
func (g *Graph) beginReading(reader *read.Reader) {
	g.ws.Progress.Begin("read", progress.Bytes, reader.Size())
	g.source.switchTo(reader, reader == g.reader)
}

// Scan is [Graph.Read] into a sink, which is called from all threads at once.
func (g *Graph) Scan(ctx context.Context, reader *read.Reader, sink graph.Sink) error {
	return g.Read(ctx, reader, nil, func(source graph.Source) error { return extsort.Drain(ctx, source, g.ws.Threads, sink) })
}

// LoadLabels starts the numbering from a saved one.
func (g *Graph) LoadLabels(ctx context.Context, saved *labels.Saved) error {
	err := g.source.Load(ctx, g.streams, saved)
	if errors.Is(err, budget.ErrFull) {
		return &budget.Shortfall{What: "the store's table of labels", Need: 3 * saved.MemoryBytes()}
	}
	return err
}

// SaveLabels brings a saved numbering up to date.
func (g *Graph) SaveLabels(saved *labels.Saved) error { return g.source.Save(g.streams, saved) }

// tableBytes is a generous estimate of the memory that some labels would take in a
// [labels.Table], so that a budget based on it is sure to be enough.
func tableBytes(r *piles.Ranked) int64 {
	return int64(r.Count*labels.Bytes(0)) + r.LabelBytes()*9/8 + 4*budget.MiB
}

// Peek returns the input as a source, for a caller that will not read it all.
func (g *Graph) Peek() graph.Source {
	g.ws.Progress.Begin("read", progress.Bytes, g.reader.Size())
	return g.source
}

// LabelOf returns a copy of the label of a vertex number from [Graph.Scan].
func (g *Graph) LabelOf(vertex uint32) []byte { return g.source.Label(vertex) }

// Rank puts the labels in order after a scan, as [Graph.EachLabel] needs.
func (g *Graph) Rank() graph.Order { return extsort.OrderOf(g.ws, g.source) }
