package mstx

import (
	"cmp"
	"context"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/analysis/path"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/solve"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// ErrNoPath is wrapped by the error of [Path] for two vertices that are not connected.
var ErrNoPath = path.ErrNone

// PathSummary describes the path that [Path] has found.
type PathSummary struct {
	Edges int64 `json:"edges"`
	// The weakest link is the edge that a cut would drop first: the heaviest, or under Options.Max the lightest.
	// Step is its place on the path, from 1, or 0 if the path has no edge.
	Step   int64  `json:"weakest_step"`
	From   string `json:"weakest_from"`
	To     string `json:"weakest_to"`
	Weight string `json:"weakest_weight"`
}

// Path writes the forest's edges from one label to another, in that order and direction, to options.Output.
// It takes Options.Keep, and the formats are those of [Cut]. The report is that of [Solve], with Path set.
func Path(ctx context.Context, input Input, options Options, from, to string) (*Report, error) {
	if err := options.checkOutputFormat(write.TableFormats...); err != nil {
		return nil, err
	}
	config, err := options.config(input)
	if err != nil {
		return nil, err
	}
	out := options.edgeWriter()
	config.ResultBytes = func(vertices, limit int64) int64 {
		return vertices*path.BytesPerVertex + out.Layout(config.Read.Weights).Bytes(limit)
	}
	report := &Report{}
	derive := func(ctx context.Context, j *job.Job, f *analysis.Forest) error {
		edges, err := path.Find(ctx, f, from, to)
		if err != nil {
			return err
		}
		report.Path, err = summarizePath(ctx, f, edges)
		if err != nil {
			return err
		}
		return out.Write(ctx, j, &f.Vertices, solve.StepsOf(ctx, &f.Vertices, edges))
	}
	return options.run(ctx, config, report, solve.Request{Begin: out.Begin, Derive: derive, DeriveKeeps: true})
}

func summarizePath(ctx context.Context, f *analysis.Forest, edges []storage.Run) (*PathSummary, error) {
	s := &PathSummary{}
	var weakest graph.Edge
	undirected := func(e graph.Edge) graph.Edge { return graph.Edge{W: e.W, U: min(e.U, e.V), V: max(e.U, e.V)} }
	err := spill.EachItem(ctx, f.Workspace, edges, func(e graph.Edge) error {
		s.Edges++
		if s.Step == 0 || undirected(weakest).Less(undirected(e)) {
			weakest = e
			s.Step = s.Edges
		}
		return nil
	})
	if err != nil || s.Edges == 0 {
		return s, err
	}
	from, fromErr := f.Dictionary.Lookup(ctx, weakest.U)
	to, toErr := f.Dictionary.Lookup(ctx, weakest.V)
	s.From = string(from)
	s.To = string(to)
	s.Weight = string(f.Weights.Append(nil, weakest.W))
	return s, cmp.Or(fromErr, toErr)
}

// edgeWriter returns a writer to the options' output.
func (o *Options) edgeWriter() *solve.EdgeWriter {
	return &solve.EdgeWriter{Output: o.output(), Format: o.OutputFormat, NoGuard: o.NoFormulaGuard}
}
