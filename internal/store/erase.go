package store

import (
	"context"
	"fmt"
	"io"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
)

// Erase is a job that takes the labels in its list of vertices out of its store, with their edges.
type Erase struct {
	Changes io.Writer // if set, receives what the forest gained and lost
}

// Run does the job. The commit deletes the segments that held the labels, and the job's own copy of the list.
func (how Erase) Run(ctx context.Context, j *job.Job) (Change, error) {
	e, l, err := lookUpInput(ctx, j, how.Changes, func([]graph.Edge) {})
	if err != nil {
		return Change{}, err
	}
	if l.newLabels > 0 {
		j.Warn(fmt.Sprintf("the store does not hold %d of the listed labels", l.newLabels))
	}
	if err := e.warnOfDeclared(ctx, j, l.addition); err != nil {
		return Change{}, err
	}
	j.Encoder.FreeLabels()
	// A strict job must fail before it writes any change, since a pipe cannot be taken back.
	if err := j.CheckStrict(fault.Sentences(j.Warnings())); err != nil {
		return Change{}, err
	}
	if err := e.erase(ctx, l); err != nil {
		return Change{}, err
	}
	if e.labelCount() == l.oldLabels {
		err = e.summarize(ctx, j)
		return e.change, err
	}
	return e.commitRemoval(ctx, j)
}

// warnOfDeclared tells of labels that a file has declared by their count, since those stay vertices.
func (e *editor) warnOfDeclared(ctx context.Context, j *job.Job, listed *addition) error {
	vertices, err := dictionary.New(ctx, e.Workspace, e.Workspace, &e.Labels, e.Declared())
	if err != nil || vertices.Declared == nil {
		return err
	}
	_, span := listed.labels.Vertices()
	return listed.labels.Each(ctx, e.Workspace, 0, uint32(span), func(_ uint32, label []byte) error {
		if vertices.IsDeclared(label) {
			j.Warn("a file has declared some of these labels by a count of its vertices, so they stay as vertices without edges")
		}
		return nil
	})
}

func (e *editor) erase(ctx context.Context, l *lookup) error {
	ws := e.borrow()
	defer ws.Close()
	gone, err := newVertexSet(ws, int(e.NextNumber))
	if err != nil {
		return err
	}
	err = l.each(ctx, func(m match) error {
		if !l.isNew(m) {
			gone.add(m.number)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := e.removeEdges(ctx, func(edge graph.Edge) bool { return gone.has(edge.U) || gone.has(edge.V) }); err != nil {
		return err
	}
	if e.change.Removed > 0 {
		if err := e.solveAfresh(ctx); err != nil {
			return err
		}
	}
	return e.deleteLabels(ctx, gone.has)
}
