// Package clusters turns a clustering into what people act on: their own table with the clusters added, a
// representative of each, a summary, and numbers that last from one run to the next.
//
// It works in any budget. Whatever has a value for each vertex or cluster is an array on disk, which
// package spill reads and writes at random a window at a time. A table is joined to the vertices by one sort.
package clusters

import (
	"context"
	"io"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// Request says what to make of a clustering. All but Table, NameByFirst and Visit need it to have one level.
type Request struct {
	Rows             Output
	NoGuard          bool
	NameByFirst      bool
	HasProbabilities bool

	Table, ID string
	Best      string // a column of the table, perhaps with :min
	Only      string // "", "best" or "rest"
	Of        string // a label
	Summary   Output

	Previous string
	NextID   int64 // 0 for one above the highest old number
	Events   Output

	// Visit receives what each row says. Its arguments are valid until it returns.
	Visit func(label []byte, clusters []int64, probability float64) error
}

// IsPlain reports whether the request is for nothing but a row for each label, which an analysis writes faster by itself.
func (r *Request) IsPlain() bool {
	return r.Table == "" && r.Only == "" && r.Of == "" && r.Previous == "" && r.Summary.Writer == nil && r.Visit == nil
}

// Check fails early if a table cannot be opened, or lacks a column.
func (r *Request) Check(ctx context.Context, j *job.Job) error {
	w := &work{Request: r, Forest: &analysis.Forest{Vertices: analysis.Vertices{Workspace: j.Workspace}}, job: j}
	previous, err := w.previousSide(ctx)
	if err != nil {
		return err
	}
	for _, s := range []side{w.tableSide(), previous} {
		if s.path == "" {
			continue
		}
		table, err := w.openTable(ctx, s)
		if err != nil {
			return err
		}
		table.Close()
	}
	return nil
}

// Output is where a table goes, if anywhere.
type Output struct {
	Writer io.Writer
	Format string // one of write.TableFormats; "" is text, or for a table's own rows the table's format
}

// work is one request on one job.
type work struct {
	*Request
	*analysis.Forest // in which ranks are positions
	job              *job.Job

	records []storage.Run // for each position, if there is a table
	rows    int
	digest  uint64 // of the table's ids in order, to notice if it changes between its two readings
	levels  []*level
}

// level is an assignment, with what has been found out about its clusters.
type level struct {
	analysis.Assignment
	descriptions []storage.Run // for each cluster, if any are needed
	numbers      []storage.Run // an int64 for each cluster, unless they keep their own
}

// Deliver calls assign for the clusters of a forest, and does what the request asks. It returns the first
// number that is still unused, if there are previous ones.
func (r *Request) Deliver(
	ctx context.Context, j *job.Job, f *analysis.Forest, assign func(*analysis.Forest) ([]analysis.Assignment, error),
) (nextID int64, err error) {
	w := &work{Request: r, Forest: new(*f), job: j}
	if err := f.Dictionary.CheckListable(); err != nil {
		return 0, err
	}
	if r.Table != "" {
		err = w.addRecords(ctx)
	} else {
		err = w.usePositions(ctx)
	}
	if err != nil {
		return 0, err
	}
	assignments, err := assign(w.Forest)
	if err != nil {
		return 0, err
	}
	for _, assignment := range assignments {
		l := &level{Assignment: assignment}
		w.levels = append(w.levels, l)
		if r.NameByFirst || r.Best != "" || r.Only != "" || r.Summary.Writer != nil {
			if err := w.describe(ctx, l); err != nil {
				return 0, err
			}
		}
	}
	var past *history
	if r.Previous != "" {
		past, err = w.followPrevious(ctx, w.levels[0])
		if err != nil {
			return 0, err
		}
		nextID = past.nextID
	}
	// A strict job must fail before it writes anything, since a pipe cannot be taken back.
	if err := j.CheckStrict(fault.Sentences(j.Warnings())); err != nil {
		return 0, err
	}
	if err := w.writeRows(ctx); err != nil {
		return 0, err
	}
	if err := w.writeSummary(ctx, w.levels[0]); err != nil {
		return 0, err
	}
	return nextID, w.writeEvents(ctx, past)
}

func (w *work) usePositions(ctx context.Context) error {
	runs, err := w.Dictionary.ToPositions(ctx, w.Runs)
	if err != nil {
		return err
	}
	w.Runs = runs
	w.Dictionary, err = w.Dictionary.Positional(ctx)
	return err
}

// writeTable writes a table, if it has somewhere to go.
func (w *work) writeTable(out Output, layout write.Layout, fill func(write.Table) error) error {
	memory := w.Memory.Scope()
	defer memory.Close()
	if out.Format != "" {
		layout.Format = out.Format
	} else if layout.Format == "" {
		layout.Format = "text"
	}
	layout.NoGuard = w.NoGuard
	table, err := write.NewTable(w.Within(memory, w.Threads), out.Writer, layout)
	if err != nil {
		return err
	}
	if err := fill(table); err != nil {
		return err
	}
	return w.EndTable(table)
}

// labelsAt returns a run of records with the label at each position that produce gives.
func (w *work) labelsAt(ctx context.Context, produce func(add func(position uint32) error) error) (storage.Run, error) {
	// The dictionary's bulk lookup is for the ends of edges.
	loops, err := spill.Collect(w.Workspace, func(add func(graph.Edge) error) error {
		return produce(func(position uint32) error { return add(graph.Edge{U: position, V: position}) })
	})
	if err != nil {
		return storage.Run{}, err
	}
	return spill.WriteRecords(w.Workspace, func(add spill.RecordVisitor) error {
		return dictionary.DecodeEach(ctx, w.Workspace, w.Dictionary.Labels, loops, func(label, _ []byte, _ uint64) error { return add(0, label) })
	})
}
