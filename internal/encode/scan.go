package encode

import (
	"context"
	"errors"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
)

// Read calls use with the input's edges, for work that needs the labels in memory.
//
// If the labels do not fit, Read returns a [budget.Shortfall]. Need gives the
// memory that the work itself takes, so that the error asks for enough.
func (e *Encoder) Read(ctx context.Context, need func(vertices, edges int64) int64, use func(graph.Source) error) error {
	e.beginReading(e.reader)
	if err := use(e.source); err != nil && !errors.Is(err, budget.ErrFull) || !e.overflowed() {
		return err
	}
	e.rank()
	if err := e.overflowAlone(ctx, nil); err != nil {
		return err
	}
	// The estimate is generous, so that a budget based on it is sure to be enough.
	count, bytes := e.state.Ranked.Labels.Size()
	forTable := int64(count*labels.Bytes(0)+bytes*9/8) + 4*budget.MiB
	return &budget.Shortfall{What: "the table of labels", Need: max(forTable, need(int64(count), e.reader.Totals().Edges))}
}

// Peek returns the input as a source, for a caller that will not read it all.
// It ends early if the labels outgrow memory.
func (e *Encoder) Peek() graph.Source {
	e.ws.Progress.Begin("read", progress.Bytes, e.reader.Size())
	return e.source
}
