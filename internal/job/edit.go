package job

import (
	"context"
	"errors"
	"os"
	"slices"

	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/store/manifest"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/storage"
)

// adoptWeights takes the kind of weight from the stores that a job changes or reads.
// A store that is changed keeps its direction and kind. Exact integers from a store
// that is only read stay exact, unless the options say otherwise.
func (c *Config) adoptWeights(ctx context.Context) error {
	asked := &c.Read.Weights
	if c.Store != "" && (!c.CreateStore || storage.Exists(c.Store)) {
		own, err := manifest.CodecOf(ctx, c.Store, c.Read.Wait)
		switch {
		case err == nil:
			return c.adoptStore(own)
		case !c.CreateStore || fault.Is(err, manifest.StillBusy):
			return err
		} // otherwise opening it to write will mend it, or say why not
	}
	for _, input := range slices.Concat(c.Prelude, c.Inputs) {
		if !input.IsStore {
			continue
		}
		own, err := manifest.CodecOf(ctx, input.Name, c.Read.Wait)
		if err != nil {
			return err
		}
		if asked.Kind == weight.Auto {
			asked.Kind = own.Kind
		}
	}
	return nil
}

// adoptStore takes the weights of the store being changed, and refuses options that differ.
func (c *Config) adoptStore(own weight.Codec) error {
	asked := &c.Read.Weights
	if asked.Max && !own.Max || asked.Kind != weight.Auto && (asked.Kind == weight.Int) != (own.Kind == weight.Int) {
		return fault.New("leave them out, or import into a new store", "it was created with another --max or --weights").At(c.Store, 0)
	}
	asked.Max = own.Max
	if own.Kind == weight.Int {
		asked.Kind = weight.Int
	} else if !c.CreateStore {
		asked.Kind = weight.Float // a removal ignores weights
	}
	return nil
}

// openForEditing opens the store that a job changes. Its scratch data goes there too.
func (j *Job) openForEditing(ctx context.Context, options storage.Options) (*storage.Store, error) {
	path := j.Config.Store
	entries, err := os.ReadDir(path)
	j.madeStore = errors.Is(err, os.ErrNotExist)
	if !j.madeStore && (err != nil || len(entries) > 0 && !storage.Exists(path)) {
		return nil, fault.New("name a store, or a new or empty directory, before the inputs", "it exists and is not a store").At(path, 0)
	}
	store, m, err := manifest.OpenWith(ctx, path, j.Config.Read.Wait, storage.Open, options)
	if _, isRefusal := errors.AsType[*fault.Input](err); err != nil && j.madeStore && !isRefusal && ctx.Err() == nil {
		_ = disk.Destroy(path) // the first error says more
	}
	if err != nil {
		return nil, err
	}
	j.Manifest = m
	if m.Kind != "" && !m.Codec().SameKeys(j.Config.Read.Weights) {
		_ = store.Close() // nothing was written
		return nil, fault.New("run the command again", "another process has just created it").At(path, 0)
	}
	j.madeStore = j.madeStore && j.Manifest.Kind == ""
	return store, nil
}
