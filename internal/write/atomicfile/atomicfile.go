// Package atomicfile writes a file that appears whole or not at all.
//
// The data goes to a hidden draft beside the destination, which is synced and then
// renamed over it. Those calls are all made by [disk.Outputs], so tests can fail them.
package atomicfile

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// File is an output being written. A device or pipe cannot be replaced, so it is
// written directly and has no draft.
type File struct {
	outputs disk.Outputs
	file    *os.File
	path    string // the destination
	draft   string // empty when there is none
	written int64
	flushed int64 // bytes that the system has been asked to send to disk
	closed  bool  // by Commit or Discard

	windows *parallel.Queue[[]byte] // nil unless several threads write
	extent  *disk.Extent            // that they fill
	window  []byte                  // the bytes that come after those written
}

func create(ctx context.Context, outputs disk.Outputs, path string) (*File, error) {
	existing, err := os.Stat(path)
	if err == nil && !existing.Mode().IsRegular() {
		file, err := outputs.OpenStream(ctx, path)
		return &File{outputs: outputs, file: file, path: path}, err
	}
	f := &File{outputs: outputs, path: followLinks(path)}
	dir := filepath.Dir(f.path)
	outputs.RemoveLeftoverDrafts(dir)
	f.file, err = outputs.NewDraft(dir)
	if err != nil {
		return nil, f.explain(err)
	}
	f.draft = f.file.Name()
	if existing != nil {
		_ = f.file.Chmod(existing.Mode().Perm()) // some filesystems have no permissions
	}
	return f, nil
}

// followLinks returns where a chain of symbolic links ends, even if no file is there yet.
func followLinks(path string) string {
	const mostLinks = 40
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil && !filepath.IsAbs(target) {
			target = filepath.Join(dir, target)
		}
		path = target
	}
	return path
}

// Write appends data. It sends a draft to disk as it grows, so that Sync has little to wait for.
func (f *File) Write(data []byte) (int, error) {
	const flushEvery = 8 * budget.MiB
	if f.windows != nil {
		if err := f.gather(data); err != nil {
			return 0, f.explain(err)
		}
		return len(data), nil
	}
	n, err := f.outputs.Write(f.file, data)
	f.written += int64(n)
	if f.draft != "" && f.written-f.flushed >= flushEvery {
		disk.StartWriteback(f.file, f.flushed, f.written-f.flushed)
		f.flushed = f.written
	}
	return n, f.explain(err)
}

// Sync makes the draft durable, which is where a full disk may first show.
func (f *File) Sync() error {
	if f.draft == "" {
		return nil
	}
	if err := f.drain(); err != nil {
		return f.explain(err)
	}
	return f.explain(f.outputs.Sync(f.file))
}

// Commit makes the file durable and gives it its name.
func (f *File) Commit() error {
	if f.draft == "" {
		f.closed = true
		return f.explain(f.file.Close())
	}
	defer f.Discard()
	if err := f.Sync(); err != nil {
		return err
	}
	if err := f.outputs.Rename(f.draft, f.path); err != nil {
		return f.explain(err)
	}
	f.draft = ""
	return f.explain(f.outputs.SyncDir(filepath.Dir(f.path)))
}

// Discard deletes the draft. It does nothing after Commit, or to a nil File.
func (f *File) Discard() {
	if f == nil || f.closed {
		return
	}
	f.closed = true
	if f.windows != nil {
		_ = f.closeExtent()
	}
	if f.draft != "" {
		_ = f.outputs.Remove(f.draft) // failing that, the next run will
	}
	_ = f.file.Close()
}

// explain words an error in terms of the destination, which is the name that the user knows.
func (f *File) explain(err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if f.written > 0 {
		return fmt.Errorf("cannot write %s, after using %s in %s: %w",
			f.path, budget.FormatSize(f.written), filepath.Dir(f.path), err)
	}
	return fmt.Errorf("cannot write %s: %w", f.path, err)
}
