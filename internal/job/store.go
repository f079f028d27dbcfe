package job

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"

	"github.com/mstx/mstx/internal/platform/checkpoint"
	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/storage"
)

// checkpointDir is a directory of our own inside the user's, so it can be private
// and can be deleted whole.
func (c *Config) checkpointDir() string { return filepath.Join(c.Checkpoint, "mstx-checkpoint") }

// defaultTempDir avoids /tmp where that is in memory, unless TMPDIR asks for it.
func defaultTempDir() string {
	const onDisk = "/var/tmp"
	if os.Getenv("TMPDIR") == "" && disk.InMemory(os.TempDir()) && !disk.InMemory(onDisk) && syscall.Access(onDisk, 0o3) == nil {
		return onDisk
	}
	return os.TempDir()
}

// openStore returns the job's store, and its checkpoint if it keeps one.
func (j *Job) openStore(ctx context.Context, threads int) (*storage.Store, *checkpoint.Checkpoint, error) {
	c := &j.Config
	options := storage.Options{Threads: threads, MaxBytes: c.MaxDisk, Hook: c.Seams.Hook}
	if c.Store != "" {
		store, err := j.openForEditing(ctx, options)
		return store, nil, err
	}
	if c.Checkpoint == "" {
		return storage.NewScratch(c.TempDir, options), nil, nil
	}
	identity := fmt.Sprintf("%x", sha256.Sum256([]byte(c.Identity+j.Reader.Identity())))
	store, err := storage.Open(c.checkpointDir(), options)
	reason := "is of another input or other options"
	if err == nil {
		saved, same := checkpoint.Open(store, identity)
		saved.Eager = c.Seams.Eager
		if same {
			err = store.Check(func(int64) error { return ctx.Err() })
			if err == nil {
				return store, saved, nil
			}
		}
		_ = store.Close() // it is about to be deleted, or err says more
	}
	switch {
	case errors.Is(err, storage.ErrBusy):
		return nil, nil, fault.New("wait for it, or choose another --checkpoint", "it is in use by another mstx process").At(c.Checkpoint, 0)
	case errors.Is(err, storage.ErrDamaged), errors.Is(err, storage.ErrNewer):
		reason = fmt.Sprintf("cannot be used (%v)", err)
	case err != nil:
		return nil, nil, err
	}
	j.Warn(fmt.Sprintf("the checkpoint in %s %s, so the job starts afresh", c.Checkpoint, reason))
	if err := disk.Destroy(c.checkpointDir()); err != nil {
		return nil, nil, err
	}
	store, err = storage.Open(c.checkpointDir(), options)
	if err != nil {
		return nil, nil, err
	}
	fresh, _ := checkpoint.Open(store, identity)
	fresh.Eager = c.Seams.Eager
	return store, fresh, nil
}

// closeStore keeps a checkpoint only if the job was stopped by something that may pass.
func (j *Job) closeStore(outcome error) error {
	err := j.Store.Close()
	if j.madeStore && j.Store.State() == nil {
		return disk.Destroy(j.Config.Store)
	}
	problem, badInput := errors.AsType[*fault.Input](outcome)
	badInput = badInput && problem.File != "" // mending the file makes it another job, so the checkpoint is useless
	if j.Checkpoint != nil && (outcome == nil || badInput || startsOver(outcome) || errors.Is(outcome, storage.ErrDamaged)) {
		return disk.Destroy(j.Config.checkpointDir())
	}
	return err
}

func (j *Job) warnOfTmpfs() {
	if dir := cmp.Or(j.Config.Store, j.Config.Checkpoint, j.Config.TempDir); disk.InMemory(dir) {
		j.Warn(dir + " is on tmpfs, so scratch data there takes RAM beyond --mem; choose a directory on a disk")
	}
}
