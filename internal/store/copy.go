package store

import (
	"context"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/store/manifest"
	"github.com/mstx/mstx/storage"
)

// Copy is a job that fills its new store from another, as that was at its last commit.
type Copy struct {
	From     *storage.Store
	Manifest *manifest.Manifest
}

// Run does the job. Reading every block checks it, so damage is not copied.
func (how Copy) Run(ctx context.Context, j *job.Job) (Change, error) {
	if j.Manifest.Kind != "" {
		return Change{}, fault.New("name a new or empty directory", "it is a store already").At(j.Config.Store, 0)
	}
	j.Encoder.FreeLabels()
	m := how.Manifest
	j.Store.Borrow(how.From, m.Runs()...)
	borrowed := map[storage.Run]bool{}
	for _, run := range m.Runs() {
		borrowed[*run] = true
	}
	if err := m.Upgrade(ctx, j.Workspace); err != nil {
		return Change{}, err
	}
	edges := slices.Concat(m.Edges(), m.Forest)
	for _, run := range m.Runs() {
		var err error
		if borrowed[*run] && slices.Contains(edges, *run) {
			err = copyRun[graph.Edge](ctx, j.Workspace, run)
		} else if borrowed[*run] {
			err = copyRun[byte](ctx, j.Workspace, run)
		}
		if err != nil {
			return Change{}, err
		}
	}
	return Change{After: m, Created: true, Input: job.Summary{Vertices: m.Vertices}}, m.Commit(j.Store)
}

// copyRun replaces a run with a copy that has the same blocks.
func copyRun[T any](ctx context.Context, ws *extsort.Workspace, run *storage.Run) error {
	w, err := ws.Store.Create()
	if err != nil {
		return err
	}
	err = spill.Each(ctx, ws, []storage.Run{*run}, func(block []T) (err error) {
		if edges, ok := any(block).([]graph.Edge); ok {
			return w.WriteEdges(edges)
		}
		_, err = w.Write(budget.AsBytes(block))
		return err
	})
	if err == nil {
		*run, err = w.Finish()
	}
	return err
}
