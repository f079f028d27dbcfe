package mstx

import (
	"cmp"
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/analysis/path"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/keep"
	"github.com/mstx/mstx/internal/solve"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/weight"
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
	out := &edgeWriter{options: &options}
	config.ResultBytes = func(vertices, limit int64) int64 {
		return vertices*path.BytesPerVertex + out.layout(config.Read.Weights).Bytes(limit)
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
		return out.write(ctx, j, &f.Vertices, edges)
	}
	return options.run(ctx, config, report, solve.Request{Begin: out.begin, Derive: derive, DeriveKeeps: true})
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

// edgeWriter writes a sequence of edges as a table, with any columns that the options keep.
type edgeWriter struct {
	options *Options
	keeper  *keep.Keeper
}

func (w *edgeWriter) layout(codec weight.Codec) write.Layout {
	return write.Layout{Format: cmp.Or(w.options.OutputFormat, "text"), NoGuard: w.options.NoFormulaGuard, Own: write.EdgeColumns(codec)}
}

// begin must be called before the job has read anything.
func (w *edgeWriter) begin(j *job.Job) (err error) {
	if len(w.options.Keep) > 0 {
		w.keeper, err = keep.Begin(j)
	}
	return err
}

func (w *edgeWriter) write(ctx context.Context, j *job.Job, v *analysis.Vertices, edges []storage.Run) error {
	if w.keeper != nil {
		if err := w.keeper.TakeSequence(ctx, v.Dictionary, edges); err != nil {
			return err
		}
		style := write.Style{Codec: v.Weights, NoGuard: w.options.NoFormulaGuard}
		warnings, err := w.keeper.Write(ctx, extsort.Items(edges), w.options.output(), w.options.OutputFormat, style)
		for _, warning := range warnings {
			j.Warn(warning)
		}
		return err
	}
	table, err := write.NewTable(v.Workspace, w.options.output(), w.layout(v.Weights))
	if err != nil {
		return err
	}
	err = v.Dictionary.DecodeEach(ctx, edges, func(from, to []byte, key uint64) error {
		write.AddEdge(table, v.Weights, from, to, key)
		return table.EndRow()
	})
	if err != nil {
		return err
	}
	return v.EndTable(table)
}
