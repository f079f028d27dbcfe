package store

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/write"
)

// Remove is a job that takes every edge between the pairs in its input out of its store. Their vertices stay.
type Remove struct {
	Changes  io.Writer // if set, receives what the forest gained and lost
	NotFound io.Writer // if set, receives the pairs that had no edge
}

// Run does the job. If the forest loses an edge, it is solved again.
func (how Remove) Run(ctx context.Context, j *job.Job) (Change, error) {
	e, l, err := lookUpInput(ctx, j, how.Changes, dropWeights)
	if err != nil {
		return Change{}, err
	}
	pairs, err := spill.SortDistinct(ctx, e.Workspace, l.edges)
	if err != nil {
		return Change{}, err
	}
	numbered, err := l.translate(ctx, pairs, numberOf)
	if err != nil {
		return Change{}, err
	}
	notFound := extsort.NewSpool(e.Store)
	if err := e.removeListed(ctx, l, pairs, numbered, notFound.Write); err != nil {
		return Change{}, err
	}
	e.change.NotFound, err = how.writeNotFound(ctx, j, l.addition, notFound)
	if err != nil {
		return Change{}, err
	}
	j.Encoder.FreeLabels()
	if err := e.summarize(ctx, j); err != nil {
		return Change{}, err
	}
	e.change.Input.Vertices += int64(l.newLabels)
	if e.change.ForestRemoved > 0 {
		if err := e.solveAfresh(ctx); err != nil {
			return Change{}, err
		}
	}
	if e.change.Removed == 0 {
		return e.change, nil
	}
	return e.change, e.Commit(e.Store)
}

func dropWeights(batch []graph.Edge) {
	for i := range batch {
		batch[i].W = 0
	}
}

// writeNotFound warns of the first few pairs that had no edge, writes them all, and counts them.
func (how Remove) writeNotFound(ctx context.Context, j *job.Job, listed *addition, spool *extsort.Spool) (count int64, err error) {
	const namedInWarning = 10
	pairs, err := spool.Finish()
	if err != nil || len(pairs) == 0 {
		return 0, err
	}
	out := bufio.NewWriter(cmp.Or(how.NotFound, io.Discard))
	var named []string
	var line []byte
	err = dictionary.DecodeEach(ctx, j.Workspace, listed.labels, pairs, func(u, v []byte, _ uint64) error {
		if len(named) < namedInWarning {
			named = append(named, fault.Quote(u)+" "+fault.Quote(v))
		}
		line = append(write.AppendLabel(line[:0], u), '\t')
		line = append(write.AppendLabel(line, v), '\n')
		_, err := out.Write(line)
		return err
	})
	if err != nil {
		return 0, err
	}
	count = extsort.Items(pairs)
	if count > namedInWarning {
		named = append(named, fmt.Sprintf("and %d more, which --not-found FILE lists", count-namedInWarning))
	}
	j.Warn(fmt.Sprintf("the store has no edge for %d of the listed pairs: %s", count, strings.Join(named, ", ")))
	return count, out.Flush()
}

// RemoveBatch is a job that takes a batch out of its store, with the vertices that no other batch mentions.
type RemoveBatch struct {
	Name    string
	Changes io.Writer // if set, receives what the forest gained and lost
}

// Run does the job, which has no input.
func (how RemoveBatch) Run(ctx context.Context, j *job.Job) (Change, error) {
	j.Encoder.FreeLabels()
	e, err := newEditor(ctx, j, how.Changes)
	if err != nil {
		return Change{}, err
	}
	at := e.indexOfBatch(how.Name)
	if at < 0 {
		j.Warn("the store has no batch " + fault.Quote(how.Name))
		err = e.summarize(ctx, j)
		return e.change, err
	}
	e.change.Removed = extsort.Items(e.Batches[at].Edges)
	e.Batches = slices.Delete(e.Batches, at, at+1)
	if err := e.solveAfresh(ctx); err != nil {
		return Change{}, err
	}
	if err := e.deleteUnmentioned(ctx); err != nil {
		return Change{}, err
	}
	return e.commitRemoval(ctx, j)
}

// commitRemoval ends a job that has only taken edges and vertices out.
func (e *editor) commitRemoval(ctx context.Context, j *job.Job) (Change, error) {
	before := e.Vertices
	if err := e.summarize(ctx, j); err != nil {
		return Change{}, err
	}
	e.change.VerticesRemoved = before - e.Vertices
	e.change.ForestRemoved = e.change.Lost
	return e.change, e.Commit(e.Store)
}
