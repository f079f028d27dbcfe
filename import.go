package mstx

import (
	"context"
	"io"

	"github.com/mstx/mstx/internal/store"
)

// ImportOptions tune [Import].
type ImportOptions struct {
	// Replace takes the earlier edges between the input's pairs out of the store, so that a weight can rise.
	Replace bool
	// Changes, if set, receives what the forest gained and lost, as [Diff] writes it.
	// That is before the change is committed, so it holds only if there is no error.
	Changes io.Writer
	// Batch, if set, files the edges under a name, in place of any that had it. See [RemoveBatch].
	Batch string
}

// Import adds input to the store in the directory path, which it creates if need be,
// and brings the store's forest up to date. The change is made whole or not at all.
// Max and [WeightsInt] are fixed when a store is created.
//
// A store is an input to every function: name it with [Files].
func Import(ctx context.Context, path string, input Input, options Options, how ImportOptions) (*Change, error) {
	config, err := options.config(input)
	if err != nil {
		return nil, err
	}
	config.CreateStore = true
	return changeStore(ctx, path, config, store.Import(how).Run)
}
