package mstx

import (
	"context"

	"github.com/mstx/mstx/internal/analysis/diff"
)

// DiffOptions tune [Diff].
type DiffOptions struct {
	// Saved says which inputs are forests that were saved earlier: "old", "new", "both"
	// or "none". The options that describe a table, such as Columns and Where, do not
	// apply to those. If it is "", a forest in text or CSV is known by its first lines.
	Saved string
}

// Difference describes two forests, and how they differ. As JSON it is the --report of mstx diff.
type Difference struct {
	EdgesAdded   int64  `json:"edges_added"`
	EdgesRemoved int64  `json:"edges_removed"`
	Old          Report `json:"old"`
	New          Report `json:"new"`
}

// Diff compares the forests of two graphs. For each edge that only one of them has,
// it writes a line to options.Output: "+" if it is after's or "-" if it is before's, a tab,
// and the edge as [Solve] writes it. The lines are in edge order. The only OutputFormat is "text".
func Diff(ctx context.Context, before, after Input, options Options, how DiffOptions) (*Difference, error) {
	if err := options.checkOutputFormat("text"); err != nil {
		return nil, err
	}
	oldJob, err := options.config(before)
	if err != nil {
		return nil, err
	}
	newJob, err := options.config(after)
	if err != nil {
		return nil, err
	}
	oldJob.Read.Neighbours = options.KNN
	newJob.Read.Neighbours = options.KNN
	result, err := diff.Run(ctx, diff.Request{Old: oldJob, New: newJob, Saved: how.Saved, Output: options.output()})
	if err != nil {
		return nil, err
	}
	difference := &Difference{EdgesAdded: result.Added, EdgesRemoved: result.Removed}
	difference.Old.fill(result.Old)
	difference.New.fill(result.New)
	return difference, nil
}
