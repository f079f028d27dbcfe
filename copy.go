package mstx

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/store"
	"github.com/mstx/mstx/internal/store/manifest"
)

// Copy makes a new store in the directory to, with the batches of the one in from as they were at its
// last commit. It checks all that it copies, and may run beside [Follow] and any readers.
func Copy(ctx context.Context, from, to string, options Options) (*Change, error) {
	if isWithin(to, from) {
		return nil, fault.New("name a directory outside it", "a store cannot be copied into itself").At(to, 0)
	}
	config, err := options.configWithoutInput()
	if err != nil {
		return nil, err
	}
	original, m, err := manifest.Open(ctx, from, options.Wait)
	if err != nil {
		return nil, err
	}
	defer func() { _ = original.Close() }() // nothing was written
	config.CreateStore = true
	return changeStore(ctx, to, config, store.Copy{From: original, Manifest: m}.Run)
}

func isWithin(path, dir string) bool {
	path, pathErr := filepath.Abs(path)
	dir, dirErr := filepath.Abs(dir)
	return pathErr == nil && dirErr == nil && strings.HasPrefix(path+string(filepath.Separator), dir+string(filepath.Separator))
}
