package solve

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/keep"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/internal/write/picture"
	"github.com/mstx/mstx/storage"
)

// SequenceFormats are those that an [EdgeWriter] writes.
var SequenceFormats = slices.Concat(write.TableFormats, []string{write.GeoJSON, "svg", "html"})

// EdgeWriter writes a sequence of edges: as a table or a map, with any columns that the job keeps, or as a picture.
type EdgeWriter struct {
	Output  io.Writer
	Format  string
	NoGuard bool
	Shape   keep.Shape      // of a table; nil for a row for each edge
	Subject picture.Subject // of a picture

	keeper *keep.Keeper
}

// StepsOf is the sequence in some runs.
func StepsOf(ctx context.Context, v *analysis.Vertices, runs []storage.Run) keep.Steps {
	return func(visit func(keep.Step) error) error {
		ranked := spill.NewReader[graph.Edge](v.Store, runs)
		return v.Dictionary.DecodeEach(ctx, runs, func(from, to []byte, _ uint64) error {
			e, err := ranked.Must()
			return cmp.Or(err, visit(keep.Step{Edge: e, From: from, To: to}))
		})
	}
}

// Layout is that of the table, without any kept columns.
func (w *EdgeWriter) Layout(codec weight.Codec) write.Layout {
	layout := write.Layout{Format: cmp.Or(w.Format, "text"), NoGuard: w.NoGuard, Own: write.EdgeColumns(codec)}
	if w.Shape != nil {
		return w.Shape.Layout(layout)
	}
	return layout
}

// Begin must be called before the job has read anything.
func (w *EdgeWriter) Begin(j *job.Job) (err error) {
	if len(j.Config.Read.Keep) > 0 {
		w.keeper, err = keep.Begin(j)
	}
	return err
}

// Write is the job's last step, since it may free the labels.
func (w *EdgeWriter) Write(ctx context.Context, j *job.Job, v *analysis.Vertices, steps keep.Steps) error {
	switch {
	case picture.Draws(w.Format):
		return w.drawSteps(ctx, j, v, steps)
	case w.Format == write.GeoJSON:
		return w.writeMap(ctx, j, v, steps)
	case w.keeper != nil:
		count, err := w.keeper.TakeSequence(ctx, steps, w.Shape)
		if err != nil {
			return err
		}
		warnings, err := w.keeper.Write(ctx, count, w.Output, w.Format, write.Style{Codec: v.Weights, NoGuard: w.NoGuard})
		for _, warning := range warnings {
			j.Warn(warning)
		}
		return err
	}
	table, err := write.NewTable(v.Workspace, w.Output, w.Layout(v.Weights))
	if err != nil {
		return err
	}
	err = steps(func(s keep.Step) error {
		if w.Shape != nil {
			return w.Shape.Add(table, s)
		}
		write.AddEdge(table, v.Weights, s.From, s.To, s.W)
		return table.EndRow()
	})
	if err != nil {
		return err
	}
	return v.EndTable(table)
}

func (w *EdgeWriter) drawSteps(ctx context.Context, j *job.Job, v *analysis.Vertices, steps keep.Steps) error {
	edges, err := spill.Collect(v.Workspace, func(add func(graph.Edge) error) error {
		return steps(func(s keep.Step) error { return add(graph.Edge{W: s.W, U: min(s.U, s.V), V: max(s.U, s.V)}) })
	})
	if err != nil {
		return err
	}
	// Without its longest leg a tour is a tree, which is what a picture is made from.
	inTree := extsort.Items(edges)
	if w.Subject.IsTour {
		inTree--
	}
	f := &analysis.Forest{Vertices: *v}
	f.Runs, err = spill.Collect(v.Workspace, func(add func(graph.Edge) error) error {
		return spill.Sort(ctx, v.Workspace, edges, func(sorted []graph.Edge) (err error) {
			for _, e := range sorted {
				if inTree--; inTree < 0 {
					w.Subject.LastLeg = &e
				} else {
					err = cmp.Or(err, add(e))
				}
			}
			return err
		})
	})
	if err != nil {
		return err
	}
	return w.draw(ctx, j, f)
}

func (w *EdgeWriter) draw(ctx context.Context, j *job.Job, f *analysis.Forest) error {
	if w.keeper != nil {
		w.Subject.WriteKept = func(edges []storage.Run, out io.Writer) error {
			rows := &EdgeWriter{Output: out, Format: "csv", NoGuard: true, Shape: onlyKept{}, keeper: w.keeper}
			return rows.Write(ctx, j, &f.Vertices, StepsOf(ctx, &f.Vertices, edges))
		}
	}
	return picture.Write(ctx, f, w.Subject, w.Format, w.Output)
}

// onlyKept is the [keep.Shape] that has a header, and none of an edge's own columns.
type onlyKept struct{}

func (onlyKept) Layout(usual write.Layout) write.Layout {
	return write.Layout{Format: usual.Format, NoGuard: usual.NoGuard, Kept: usual.Kept, Header: true}
}

func (onlyKept) Add(table write.Table, step keep.Step) error {
	step.AddKept(table)
	return table.EndRow()
}
