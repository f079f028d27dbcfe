package mstx

import (
	"context"

	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/store"
)

// Change describes what [Import], [Remove], [Follow] or the like did to a store. As JSON it is their commands' --report.
type Change struct {
	// InputSummary describes the edges or pairs that were given. Its Vertices
	// counts those that the store had already, too.
	InputSummary

	// Created says that there was no store before.
	Created bool `json:"created"`

	EdgesAdded   int64 `json:"edges_added"`
	EdgesRemoved int64 `json:"edges_removed"`
	// ForestEdgesRemoved is how many of the removed edges were in the forest.
	ForestEdgesRemoved int64 `json:"forest_edges_removed"`
	// ForestGained and ForestLost count the + and - lines of the forest's changes.
	ForestGained int64 `json:"forest_gained"`
	ForestLost   int64 `json:"forest_lost"`
	// VerticesRemoved is how many labels went with a batch, or were erased.
	VerticesRemoved int64 `json:"vertices_removed"`
	// PairsNotFound is how many different pairs [Remove] found no edge between.
	PairsNotFound int64 `json:"pairs_not_found"`
	// Repeated says that the same edges had been imported already, so none was added.
	Repeated bool `json:"repeated"`

	// Store is the store after the change.
	Store StoreSummary `json:"store"`

	// PeakRSSBytes is the largest resident set that the process has had.
	PeakRSSBytes int64 `json:"peak_rss_bytes"`
}

// StoreSummary describes the graph in a store.
type StoreSummary struct {
	Vertices   int64 `json:"vertices"`
	Edges      int64 `json:"edges"`
	Components int64 `json:"components"`
}

// editFunc does the work of a job that changes a store.
type editFunc = func(context.Context, *job.Job) (store.Change, error)

// changeStore runs a job that edits the store at path.
func changeStore(ctx context.Context, path string, config job.Config, edit editFunc) (*Change, error) {
	if path == "" {
		return nil, fault.New("name its directory", "there is no store")
	}
	config.Store = path
	var done store.Change
	err := job.Run(ctx, config, func(ctx context.Context, j *job.Job) (err error) {
		done, err = edit(ctx, j)
		return err
	})
	if err != nil {
		return nil, err
	}
	return &Change{
		InputSummary:       newInputSummary(done.Input),
		Created:            done.Created,
		EdgesAdded:         done.Added,
		EdgesRemoved:       done.Removed,
		ForestEdgesRemoved: done.ForestRemoved,
		ForestGained:       done.Gained,
		ForestLost:         done.Lost,
		VerticesRemoved:    done.VerticesRemoved,
		PairsNotFound:      done.NotFound,
		Repeated:           done.Repeated,
		Store:              StoreSummary(done.After.Summary()),
		PeakRSSBytes:       budget.PeakRSS(),
	}, nil
}
