package store

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// Remove is a job that takes every edge between the pairs in its input out of its store. Their vertices stay.
type Remove struct {
	Changes  io.Writer // if set, receives what the forest gained and lost
	NotFound io.Writer // if set, receives the pairs that had no edge
}

// Run does the job. If the forest loses an edge, it is solved again.
func (how Remove) Run(ctx context.Context, j *job.Job) (change Change, err error) {
	change = begin(j)
	listed, err := j.Encoder.AddTo(ctx, &j.Manifest.Labels, func(source graph.Source) ([]storage.Run, error) {
		return formRuns(ctx, j.Workspace, source, dropWeights)
	})
	if err != nil {
		return change, err
	}
	e := &editor{j.Workspace, j.Manifest, &listed.Numbering}
	oldForest := e.Forest
	pairs, err := e.merge(ctx, listed.Runs)
	if err != nil {
		return change, err
	}
	notFound := extsort.NewSpool(e.Store)
	if err := e.removePairs(ctx, pairs, &change, notFound.Write); err != nil {
		return change, err
	}
	if change.NotFound, err = how.nameNotFound(ctx, j, e, notFound); err != nil {
		return change, err
	}
	change.Input, err = j.Summarize(ctx)
	if err != nil || change.Removed == 0 {
		return change, err
	}
	if change.ForestRemoved > 0 {
		if err := e.solve(ctx, e.Edges); err != nil {
			return change, err
		}
		if err := e.reportChanges(ctx, j, oldForest, &change, how.Changes); err != nil {
			return change, err
		}
	}
	return change, e.Commit(e.Store)
}

func dropWeights(batch []graph.Edge) {
	for i := range batch {
		batch[i].W = 0
	}
}

// nameNotFound warns of the first few pairs that had no edge, writes them all, and counts them.
func (how Remove) nameNotFound(ctx context.Context, j *job.Job, e *editor, spool *extsort.Spool) (count int64, err error) {
	const namedInWarning = 10
	pairs, err := spool.Finish()
	if err != nil || len(pairs) == 0 {
		return 0, err
	}
	ranks, err := e.asRanks(ctx, pairs)
	if err != nil {
		return 0, err
	}
	out := bufio.NewWriter(cmp.Or(how.NotFound, io.Discard))
	var named []string
	var line []byte
	err = decodeEach(ctx, j, ranks, func(u, v []byte, _ uint64) error {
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

// asRanks copies some runs into one that holds ranks.
func (e *editor) asRanks(ctx context.Context, runs []storage.Run) ([]storage.Run, error) {
	ranked, err := e.Ranked(ctx, e.Workspace, runs)
	if err != nil {
		return nil, err
	}
	run, err := extsort.WriteRun(e.Store, func(write graph.Sink) error {
		return extsort.ReadRuns(ctx, e.Workspace, ranked, func(batch []graph.Edge) error {
			e.Order.ToRanks(batch)
			return write(batch)
		})
	})
	return []storage.Run{run}, err
}
