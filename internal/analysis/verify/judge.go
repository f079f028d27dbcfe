package verify

import (
	"context"
	"errors"
	"io"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// judge decides on a forest from sorted runs of ranks, in any memory. It links the forest's
// edges in order of weight, and asks of each edge of the input whether its ends are joined by then.
type judge struct {
	*Task
	forest []storage.Run
	input  []storage.Run
	absent *graph.Edge // the first edge of the forest that is not in the input
}

// verdict returns what is wrong with the forest, or nil.
func (j *judge) verdict(ctx context.Context) error {
	j.Progress.Begin("check", progress.Edges, extsort.Items(j.input))
	// Two cursors each keep a block on the heap.
	cursorBytes := budget.HeapCost(2 * blockBytes)
	if err := j.Memory.Reserve(cursorBytes); err != nil {
		return err
	}
	defer j.Memory.Release(cursorBytes)
	if err := j.mergeForest(ctx); err != nil {
		return err
	}
	failed, err := j.replay(ctx, func(take func(step) error) error { return j.interleave(ctx, take) })
	switch {
	case err != nil:
		return err
	case failed.cycle != never:
		closing, err := j.edgeAt(ctx, &j.forest, failed.cycle)
		if err != nil {
			return err
		}
		return j.reject(ctx, "its edge %s closes a cycle", closing)
	case j.absent != nil:
		return j.reject(ctx, "its edge %s is not in the input", *j.absent)
	case failed.apart != never:
		offender, err := j.edgeAt(ctx, &j.input, failed.apart)
		if err != nil {
			return err
		}
		return j.explain(ctx, offender)
	}
	return nil
}

// mergeForest makes the forest one run, so that it can be read in order beside the input.
func (j *judge) mergeForest(ctx context.Context) error {
	if len(j.forest) <= 1 {
		return nil
	}
	runs := j.forest
	merged, err := extsort.WriteRun(j.Store, func(write graph.Sink) error {
		return extsort.Merge(ctx, j.Workspace, &runs, graph.Order{}, write)
	})
	if err != nil {
		return err
	}
	j.forest = []storage.Run{merged}
	return j.Store.Remove(runs...)
}

// replay takes steps that come from a merge, and leaves that a share of the memory.
func (j *judge) replay(ctx context.Context, produce steps) (failures, error) {
	_, span := j.Encoder.Vertices()
	return replay(ctx, j.Workspace, span, max(j.Memory.Free()/3, extsort.MergeBytes), produce)
}

// interleave gives a link for each edge of the forest and a question for each other edge of
// the input, in order of weight, with links first among equals. It also sets j.absent.
func (j *judge) interleave(ctx context.Context, take func(step) error) error {
	unlinked := newCursor(j.Store, j.forest)
	unmatched := newCursor(j.Store, j.forest)
	position := int64(-1)
	err := extsort.Merge(ctx, j.Workspace, &j.input, graph.Order{}, func(batch []graph.Edge) error {
		j.Progress.Add(int64(len(batch)))
		for _, e := range batch {
			position++
			// Both come in order, so this cursor stays for good at the first edge that the input lacks.
			if !unmatched.ended && unmatched.edge == e {
				unmatched.advance()
				continue
			}
			if err := unlinked.linkUpTo(ctx, e.W, take); err != nil {
				return err
			}
			if err := take(askStep(e, position)); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if unmatched.err != nil {
		return unmatched.err
	}
	if !unmatched.ended {
		j.absent = new(unmatched.edge)
	}
	return unlinked.linkUpTo(ctx, heaviestKey, take)
}

// explain rejects the forest for an edge of the input whose ends were not joined in time.
// If that edge is linked first, the forest's heaviest edge between its ends closes a cycle.
func (j *judge) explain(ctx context.Context, offender graph.Edge) error {
	failed, err := j.replay(ctx, func(take func(step) error) error {
		if err := take(linkStep(offender, 0)); err != nil {
			return err
		}
		return newCursor(j.Store, j.forest).linkUpTo(ctx, heaviestKey, take)
	})
	if err != nil {
		return err
	}
	if failed.cycle == never {
		return j.reject(ctx, "it does not connect the ends of the input edge %s", offender)
	}
	heaviest, err := j.edgeAt(ctx, &j.forest, failed.cycle)
	if err != nil {
		return err
	}
	better := "lighter"
	if j.Weights.Max {
		better = "heavier"
	}
	return j.reject(ctx, "the input edge %s is "+better+" than %s, on the forest's path between its ends", offender, heaviest)
}

// edgeAt returns the edge at a position in the order of some sorted runs.
func (j *judge) edgeAt(ctx context.Context, runs *[]storage.Run, position int64) (e graph.Edge, err error) {
	err = extsort.Merge(ctx, j.Workspace, runs, graph.Order{}, func(batch []graph.Edge) error {
		if position >= int64(len(batch)) {
			position -= int64(len(batch))
			return nil
		}
		e = batch[position]
		return extsort.ErrEnough
	})
	return e, err
}

// heaviestKey is a key that no edge exceeds.
const heaviestKey = ^uint64(0)

// cursor stands at one edge of the sorted forest.
type cursor struct {
	reader   *spill.Reader[graph.Edge]
	edge     graph.Edge
	position int64
	ended    bool
	err      error // if that is why it ended
}

func newCursor(store *storage.Store, forest []storage.Run) *cursor {
	c := &cursor{reader: spill.NewReader[graph.Edge](store, forest), position: -1}
	c.advance()
	return c
}

func (c *cursor) advance() {
	edge, err := c.reader.Next()
	c.edge = edge
	c.position++
	c.ended = err != nil
	if c.ended && !errors.Is(err, io.EOF) {
		c.err = err
	}
}

// linkUpTo gives a link for each further edge that is no heavier than key.
func (c *cursor) linkUpTo(ctx context.Context, key uint64, take func(step) error) error {
	for ; !c.ended && c.edge.W <= key; c.advance() {
		if c.position%storage.BlockEdges == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err := take(linkStep(c.edge, c.position)); err != nil {
			return err
		}
	}
	return c.err
}
