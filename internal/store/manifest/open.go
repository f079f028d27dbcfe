package manifest

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/storage"
)

// StillBusy is the kind of error for a store that stayed busy for all the time that a job would wait.
const StillBusy fault.Kind = "still_busy"

// Open opens a store for reading. It waits so long for one that is busy.
func Open(ctx context.Context, path string, wait time.Duration) (*storage.Store, *Manifest, error) {
	if !storage.Exists(path) {
		return nil, nil, fault.New("make one with mstx import", "it is not a store").At(path, 0)
	}
	store, m, err := OpenWith(ctx, path, wait, storage.OpenReadOnly, storage.Options{Threads: 1})
	if err == nil && m.Kind == "" {
		_ = store.Close() // nothing was written
		return nil, nil, fault.New("run the import again", "its first import never finished").At(path, 0)
	}
	return store, m, err
}

// OpenWith opens a store in either way, and reads its manifest.
func OpenWith(
	ctx context.Context, path string, wait time.Duration, open func(string, storage.Options) (*storage.Store, error), options storage.Options,
) (*storage.Store, *Manifest, error) {
	const pause = 50 * time.Millisecond
	deadline := time.Now().Add(wait)
	store, err := open(path, options)
	for errors.Is(err, storage.ErrBusy) && time.Now().Before(deadline) {
		select {
		case <-ctx.Done():
			return nil, nil, context.Cause(ctx)
		case <-time.After(pause):
		}
		store, err = open(path, options)
	}
	switch {
	case errors.Is(err, storage.ErrBusy) && wait > 0:
		return nil, nil, fault.Warning(StillBusy, "try again later, or raise --wait", "after %v, %v", wait, err).Err()
	case errors.Is(err, storage.ErrBusy):
		return nil, nil, fault.New("wait for it", "%v", err)
	case errors.Is(err, storage.ErrNewer):
		return nil, nil, fault.New("upgrade mstx", "%v", err)
	case err != nil:
		return nil, nil, fmt.Errorf("opening the store: %w", err)
	}
	m, err := Read(store)
	if problem, ok := errors.AsType[*fault.Input](err); ok {
		_ = store.Close() // the first error says more
		return nil, nil, problem.At(path, 0)
	}
	return store, m, err
}

// CodecOf returns the codec between weights and keys of the store at a path.
func CodecOf(ctx context.Context, path string, wait time.Duration) (weight.Codec, error) {
	store, m, err := Open(ctx, path, wait)
	if err != nil {
		return weight.Codec{}, err
	}
	return m.Codec(), store.Close()
}
