package mstx

import (
	"context"
	"io"

	"github.com/mstx/mstx/internal/store"
)

// RemoveOptions tune [Remove].
type RemoveOptions struct {
	// Changes is as in [ImportOptions].
	Changes io.Writer
	// NotFound, if set, receives a line for each pair that had no edge. A warning names the first few.
	NotFound io.Writer
}

// Remove takes every edge between the listed pairs of vertices out of the store in
// the directory path, and mends its forest. The change is made whole or not at all.
// Any weights in the list are ignored, and the vertices stay.
func Remove(ctx context.Context, path string, pairs Input, options Options, how RemoveOptions) (*Change, error) {
	config, err := options.config(pairs)
	if err != nil {
		return nil, err
	}
	config.Read.PairsOnly = true
	return changeStore(ctx, path, config, store.Remove(how).Run)
}
