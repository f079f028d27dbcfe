package store

import (
	"context"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/seeded"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// Import is a job that adds its input to its store.
type Import struct {
	Replace bool      // the input's pairs lose their earlier edges
	Changes io.Writer // if set, receives what the forest gained and lost
	Batch   string    // if set, the input takes the place of any batch of this name
}

// Run does the job.
func (how Import) Run(ctx context.Context, j *job.Job) (Change, error) {
	e, l, err := lookUpInput(ctx, j, how.Changes, func([]graph.Edge) {})
	if err != nil {
		return Change{}, err
	}
	if err := e.insertLabels(ctx, l); err != nil {
		return Change{}, err
	}
	j.Encoder.FreeLabels()
	// A strict job must fail before it writes any change, since a pipe cannot be taken back.
	err = e.add(ctx, l, how, func() error {
		if how.Replace {
			warnOfLostWeights(j, e.change.Removed)
		}
		if how.Batch != "" && len(l.edges) == 0 && e.change.Removed > 0 {
			j.Warn("the input has no edges, so the batch " + fault.Quote(how.Batch) + " has lost all of its own")
		}
		return e.summarize(ctx, j)
	})
	if err == nil && e.change.VerticesRemoved > 0 {
		err = e.summarize(ctx, j)
	}
	if err != nil {
		return Change{}, err
	}
	return e.change, e.Commit(e.Store)
}

// add files an addition whose labels are in, and brings the forest up to date. It calls check before that last step.
func (e *editor) add(ctx context.Context, l *lookup, how Import, check func() error) error {
	edges, err := l.translate(ctx, l.edges, numberOf)
	if err != nil {
		return err
	}
	digest, err := digestOf(ctx, e.Workspace, edges)
	if err != nil {
		return err
	}
	batch := e.batchNamed(how.Batch)
	batchExisted := how.Batch != "" && !batch.Imported.IsZero()
	e.change.Repeated = !how.Replace && l.newLabels == 0 && slices.Contains(batch.Imports, digest)
	dropsOldEdges := batchExisted && !e.change.Repeated
	if dropsOldEdges {
		e.change.Removed += extsort.Items(batch.Edges)
		batch.Edges = nil
		batch.Imports = nil
	}
	if how.Replace {
		if err := e.removeListed(ctx, l, l.edges, edges, nil); err != nil {
			return err
		}
	}
	if err := e.recordVertices(ctx, batch, l); err != nil {
		return err
	}
	if !e.change.Repeated {
		e.change.Added = extsort.Items(edges)
		recordImport(batch, edges, digest)
	}
	if err := check(); err != nil {
		return err
	}

	switch {
	case dropsOldEdges || e.change.ForestRemoved > 0:
		if l.newLabels > 0 {
			e.Forest, err = spill.Renumber(ctx, e.Workspace, e.Forest, l.oldLabels, l.newRanks(ctx))
		}
		if err == nil {
			err = e.solveAfresh(ctx)
		}
	case !e.change.Repeated:
		err = e.extendForest(ctx, l)
	}
	if dropsOldEdges {
		e.change.ForestRemoved = min(e.change.Lost, e.change.Removed)
	}
	if err == nil && batchExisted {
		err = e.deleteUnmentioned(ctx)
	}
	if err != nil {
		return err
	}
	return e.tidy(ctx, batch)
}

// warnOfLostWeights catches a list of pairs that was meant for a removal.
func warnOfLostWeights(j *job.Job, replaced int64) {
	for _, reading := range j.Reader.Totals().Readings {
		if replaced > 0 && reading.Unweighted {
			j.Warn(reading.Name + ": it has no weights, so the edges that it replaces now weigh 1; mstx remove takes pairs out")
		}
	}
}

// digestOf identifies some edges whose ends are numbers, whatever their order. It is two independent sums of their hashes.
func digestOf(ctx context.Context, ws *extsort.Workspace, edges []storage.Run) (string, error) {
	var low, high atomic.Uint64
	err := (&extsort.Staged{Runs: edges}).Each(ctx, ws, func(batch []graph.Edge) error {
		var lows, highs uint64
		for _, e := range batch {
			first := seeded.Mix(e.W ^ seeded.Mix(e.Ends()))
			lows += first
			highs += seeded.Mix(first ^ e.Ends())
		}
		low.Add(lows)
		high.Add(highs)
		return nil
	})
	return fmt.Sprintf("%016x%016x", low.Load(), high.Load()), err
}
