package knn

import (
	"cmp"
	"context"

	"github.com/cespare/xxhash/v2"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

const checkpointPart = "neighbours"

// state is how far the work has come. Checkpoints store it as JSON. The points are read again, and are no part of it.
type state struct {
	Checksum uint64 // of the points, since a stream has no other identity
	Round    int
	Parts    int // of that round's first split, that are done
	Recall   float64
	IsDone   bool
	Lists    []storage.Run
}

// resume fills the lists from the last checkpoint, or with no edges.
func (b *builder) resume(ctx context.Context) error {
	if b.Checkpoint == nil {
		return b.lists.Fill(b.set.Len(), points.NoEdge)
	}
	hash := xxhash.New()
	err := b.set.Rows.Each(func(rows []byte) error {
		_, _ = hash.Write(rows) // it never fails
		return context.Cause(ctx)
	})
	if err != nil {
		return err
	}
	if _, err := b.Checkpoint.Restore(checkpointPart, &b.state); err != nil {
		return err
	}
	b.Checkpoint.Track(checkpointPart, b.lastSnapshot)
	if b.Checksum != hash.Sum64() {
		b.state = state{Checksum: hash.Sum64(), Lists: b.Lists}
		return b.lists.Fill(b.set.Len(), points.NoEdge)
	}
	saved := spill.NewReader[byte](b.Store, b.Lists)
	list := make([]graph.Edge, b.listed)
	for i := 0; i < b.set.Len() && err == nil; i++ {
		err = cmp.Or(saved.Fill(budget.AsBytes(list)), b.lists.Append(list...), context.Cause(ctx))
	}
	return cmp.Or(err, b.lists.Flush())
}

// isSaveDue may be called on any thread. The lists are large, so they are saved only as often as is worth a pause.
func (b *builder) isSaveDue() bool {
	return b.Checkpoint != nil && (b.Checkpoint.Eager || b.Checkpoint.Overdue())
}

// save takes a checkpoint. The lists are written within it, so that it knows its own cost.
func (b *builder) save() error {
	defer b.Checkpoint.Track(checkpointPart, b.lastSnapshot)
	b.Checkpoint.Track(checkpointPart, b.snapshot)
	return b.Checkpoint.Take()
}

func (b *builder) snapshot() (any, error) {
	out, err := b.Store.Create()
	if err != nil {
		return nil, err
	}
	out.Uncompressed = true
	err = b.lists.Each(func(lists []graph.Edge) error {
		_, err := out.Write(budget.AsBytes(lists))
		return err
	})
	if err != nil {
		return nil, err
	}
	run, err := out.Finish()
	if err != nil {
		return nil, err
	}
	earlier := b.Lists
	b.Lists = []storage.Run{run}
	return &b.state, b.Store.Remove(earlier...)
}

// lastSnapshot is for the checkpoints of the job's later steps, when the lists are final.
func (b *builder) lastSnapshot() (any, error) { return &b.state, nil }
