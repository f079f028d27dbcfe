package mstx

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/analysis/dendrogram"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
)

// LinkageOptions tune [Linkage]. The zero value is a good default.
type LinkageOptions struct {
	// JoinAt is the height at which the components of a graph that is not connected
	// are merged; nil is infinity, or under Options.Max minus infinity.
	JoinAt *float64
	// Top is how many of the last merges an SVG shows, up to 5,000; 0 is 40.
	Top int
	// Labels, if set, receives the leaves' labels in order, one a line.
	Labels io.Writer
}

// Dendrogram describes what [Linkage] wrote.
type Dendrogram struct {
	// JoinAt is the height at which components were merged, if there were several.
	JoinAt float64
	// Rising says that the heights rise from 0 or more, as SciPy demands.
	Rising bool
}

// Linkage writes the single-linkage dendrogram of input to options.Output. Leaf i is
// the i-th vertex in order of label. The OutputFormat is SciPy's linkage matrix as
// "text" (the default) or "npy", a tree as "newick", or a drawing as "svg".
//
// The report is that of [Solve], with Dendrogram set.
func Linkage(ctx context.Context, input Input, options Options, linkage LinkageOptions) (*Report, error) {
	const mostDrawn = 5000
	format := cmp.Or(options.OutputFormat, "text")
	known := slices.Contains([]string{"text", "npy", "newick", "svg"}, format)
	if !known || linkage.Top > mostDrawn || math.IsNaN(linkage.joinAt(false)) {
		return nil, fault.New("see mstx linkage --help",
			"--output-format is unknown, --top is above %d, or --join-at is not a number", mostDrawn)
	}
	if linkage.Top < 0 {
		return nil, fault.New("pass --top=1 or more", "%d is not a number of merges", linkage.Top)
	}
	report := &Report{}
	return options.solve(ctx, input, report, func(ctx context.Context, j *job.Job, f *analysis.Forest) error {
		joinAt := linkage.joinAt(f.Weights.Max)
		tree, err := dendrogram.NewLinkage(ctx, f, joinAt)
		if err != nil {
			return err
		}
		defer tree.Close()
		report.Dendrogram = &Dendrogram{JoinAt: joinAt, Rising: tree.Valid()}
		if !tree.Valid() && (format == "text" || format == "npy") {
			j.Warn("the heights are the weights, but SciPy expects them to rise from 0 or more; transform the third column first")
		}
		if _, err := j.Summarize(ctx); err != nil { // which stops a strict job
			return err
		}
		j.Progress.Begin("write", progress.Rows, int64(max(tree.Leaves-1, 0)))
		if err := linkage.write(ctx, tree, format, options.output()); err != nil || linkage.Labels == nil {
			return err
		}
		return tree.WriteLabels(ctx, linkage.Labels)
	})
}

func (l LinkageOptions) joinAt(maximum bool) float64 {
	switch {
	case l.JoinAt != nil:
		return *l.JoinAt
	case maximum:
		return math.Inf(-1)
	}
	return math.Inf(1)
}

func (l LinkageOptions) write(ctx context.Context, tree *dendrogram.Linkage, format string, out io.Writer) error {
	const defaultTop = 40
	switch format {
	case "text":
		return tree.WriteText(ctx, out)
	case "npy":
		return tree.WriteNPY(ctx, out)
	case "newick":
		return tree.WriteNewick(ctx, out)
	case "svg":
		return tree.WriteSVG(ctx, out, cmp.Or(l.Top, defaultTop))
	}
	return fmt.Errorf("a dendrogram cannot be written as %s", format)
}
