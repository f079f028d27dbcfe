package mstx

import (
	"cmp"
	"context"
	"io"

	"github.com/mstx/mstx/internal/platform/fault"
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

// RemoveBatch takes the edges that were imported under a name out of the store in the directory path,
// with the vertices that no other batch mentions. A batch that is not there draws a warning.
// Of how, it uses only Changes.
func RemoveBatch(ctx context.Context, path, batch string, options Options, how RemoveOptions) (*Change, error) {
	if batch == "" {
		return nil, fault.New("name one that was given to --batch", "the batch without a name cannot be removed")
	}
	options.Vertices = ""
	return changeWithoutGraph(ctx, path, options, store.RemoveBatch{Name: batch, Changes: how.Changes}.Run)
}

// Erase takes the labels that a file lists, one a line, out of the store in the directory path,
// with their edges. No file of the store then holds them. Of how, it uses only Changes.
func Erase(ctx context.Context, path, labels string, options Options, how RemoveOptions) (*Change, error) {
	if labels == "" {
		return nil, fault.New("name a file, or - for standard input", "there is no list of labels")
	}
	options.Vertices = labels
	options.Comments = cmp.Or(options.Comments, "none") // or a label such as #tag would stay, in silence
	return changeWithoutGraph(ctx, path, options, store.Erase{Changes: how.Changes}.Run)
}

func changeWithoutGraph(ctx context.Context, path string, options Options, edit editFunc) (*Change, error) {
	config, err := options.configWithoutInput()
	if err != nil {
		return nil, err
	}
	config.HasNoEdges = true
	return changeStore(ctx, path, config, edit)
}
