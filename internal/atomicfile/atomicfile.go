// Package atomicfile writes a file that appears whole or not at all.
package atomicfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"

	"golang.org/x/sys/unix"

	"github.com/mstx/mstx/internal/budget"
	"github.com/mstx/mstx/internal/disk"
)

var draftName = regexp.MustCompile(`^\.mstx-[0-9a-f]{16}\.part$`)

// File is a draft beside its destination. A device or pipe is written directly.
type File struct {
	file    *os.File
	path    string
	draft   string // empty when there is none
	written int64
	flushed int64
}

// Create starts a file. A symbolic link is followed, and a file that is replaced
// keeps its permissions.
func Create(ctx context.Context, path string) (*File, error) {
	existing, err := os.Stat(path)
	if err == nil && !existing.Mode().IsRegular() {
		file, err := disk.OpenUntil(ctx, path, os.O_WRONLY)
		return &File{file: file, path: path}, err
	}
	path = followLinks(path)
	removeLeftovers(filepath.Dir(path))
	f := &File{path: path}
	for f.file == nil {
		if err := f.startDraft(); err != nil {
			return nil, f.explain(err)
		}
	}
	if existing != nil {
		_ = f.file.Chmod(existing.Mode().Perm()) // some filesystems have no permissions
	}
	return f, nil
}

// followLinks also follows one to a file that does not exist yet.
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

// startDraft leaves f.file nil if another process took the draft for a leftover
// before it was locked.
func (f *File) startDraft() error {
	f.draft = filepath.Join(filepath.Dir(f.path), fmt.Sprintf(".mstx-%016x.part", rand.Uint64()))
	file, err := os.OpenFile(f.draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_ = unix.Flock(int(file.Fd()), unix.LOCK_EX) // where there are no locks, nothing is cleaned up either
	if _, err := os.Stat(f.draft); err != nil {
		return file.Close()
	}
	f.file = file
	return nil
}

// removeLeftovers deletes the drafts of processes that were killed.
func removeLeftovers(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if !entry.Type().IsRegular() || !draftName.MatchString(entry.Name()) || !disk.OwnedByUser(entry) {
			continue
		}
		if file, err := os.Open(filepath.Join(dir, entry.Name())); err == nil {
			if unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB) == nil {
				_ = os.Remove(file.Name())
			}
			_ = file.Close()
		}
	}
}

func (f *File) Write(data []byte) (int, error) {
	const flushEvery = 8 * budget.MiB
	n, err := f.file.Write(data)
	if f.written += int64(n); f.draft != "" && f.written-f.flushed >= flushEvery {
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
	return f.explain(f.file.Sync())
}

// Commit makes the file durable and puts it in place.
func (f *File) Commit() error {
	if f.draft == "" {
		return f.explain(f.file.Close())
	}
	defer f.Discard()
	if err := f.Sync(); err != nil {
		return err
	}
	if err := os.Rename(f.draft, f.path); err != nil {
		return f.explain(err)
	}
	f.draft = ""
	dir, err := os.Open(filepath.Dir(f.path))
	if err != nil {
		return nil // a directory that can be written but not read
	}
	if err := cmp.Or(dir.Sync(), dir.Close()); !errors.Is(err, unix.EINVAL) {
		return f.explain(err)
	}
	return nil
}

// Discard deletes the draft. It does nothing after Commit, or to a nil File.
func (f *File) Discard() {
	if f == nil {
		return
	}
	if f.draft != "" {
		_ = os.Remove(f.draft) // failing that, the next run will
	}
	_ = f.file.Close()
}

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
