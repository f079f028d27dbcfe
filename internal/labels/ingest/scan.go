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

// Read calls use with the input's edges, for work that needs the labels in memory.
//
// If the labels do not fit, Read returns a [budget.Shortfall]. Need gives the
// memory that the work itself takes, so that the error asks for enough.
func (g *Graph) Read(ctx context.Context, need func(vertices, edges int64) int64, use func(graph.Source) error) error {
	g.beginReading(g.reader)
	if err := use(g.source); err != nil && !errors.Is(err, budget.ErrFull) || !g.source.overflowed.Load() {
		return err
	}
	g.Rank()
	if err := g.rankOnDisk(ctx, nil); err != nil {
		return err
	}
	forWork := need(int64(g.state.Ranked.Count), g.reader.Totals().Edges)
	return &budget.Shortfall{What: "the table of labels", Need: max(tableBytes(g.state.Ranked), forWork)}
}

// beginReading makes the source go on with a reader.
func (g *Graph) beginReading(reader *read.Reader) {
	g.ws.Progress.Begin("read", progress.Bytes, reader.Size())
	g.source.switchTo(reader, reader == g.reader)
}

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

// LabelOf returns a copy of the label of a vertex number from [Graph.Read].
func (g *Graph) LabelOf(vertex uint32) []byte { return g.source.Label(vertex) }

// Rank puts the labels in order after a scan, as [Graph.EachLabel] needs.
func (g *Graph) Rank() graph.Order { return extsort.OrderOf(g.ws, g.source) }
