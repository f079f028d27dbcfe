// Package disk is the seam through which runs, their catalogue and output files
// reach the filesystem, so that a test's [Hook] can watch or fail each call.
//
// A [Dir] holds runs and their catalogue. It counts and bounds the space they
// use, and keeps within the open-file limit. [Outputs] makes the calls for files
// that the user has named. Inputs are only read, and do not pass through a Hook.
// Nor does making, locking or destroying a Dir as a whole.
package disk

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"syscall"

	"github.com/mstx/mstx/internal/platform/budget"
)

// Op names a filesystem call.
type Op string

// The calls that a Hook sees.
const (
	OpMkdir    Op = "mkdir"
	OpList     Op = "list"
	OpCreate   Op = "create"
	OpRead     Op = "read"
	OpWrite    Op = "write"
	OpSync     Op = "sync"
	OpSyncDir  Op = "sync directory"
	OpRename   Op = "rename"
	OpRenameTo Op = "rename to" // follows OpRename, with the new name
	OpRemove   Op = "remove"
)

// Hook runs before each call, which fails with any error that it returns.
type Hook func(op Op, path string) error

// before asks the hook, if there is one, whether a call may go ahead.
func (h Hook) before(op Op, path string) error {
	if h == nil {
		return nil
	}
	return h(op, path)
}

// Options configure a Dir. The zero value has no limit and no hook.
type Options struct {
	Limit int64 // the most bytes to hold at once
	Hook  Hook

	// Durable says that files will be synced, so they are best sent to disk early.
	Durable bool
}

var errLimit = errors.New("the --max-disk limit is reached")

// Dir is a locked directory. Its methods take names relative to it, and are
// safe for concurrent use.
type Dir struct {
	path    string
	options Options
	lock    *lock
	files   openFiles

	mu    sync.Mutex
	sizes map[string]int64
	usage Usage
}

func newDir(path string, held *lock, options Options) *Dir {
	dir := &Dir{path: path, options: options, lock: held, sizes: map[string]int64{}}
	dir.files.init()
	dir.files.locked = held.file
	return dir
}

// Usage counts bytes on disk.
type Usage struct{ Now, Peak, Written int64 }

// Path is where the directory is.
func (d *Dir) Path() string { return d.path }

// Usage reports the space taken so far.
func (d *Dir) Usage() Usage {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.usage
}

// call runs one filesystem call, and gives its error the context a user needs.
func (d *Dir) call(op Op, name string, do func(path string) error) error {
	path := filepath.Join(d.path, name)
	err := d.options.Hook.before(op, path)
	if err == nil {
		err = do(path)
	}
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	fix := ""
	switch {
	case errors.Is(err, errLimit):
		fix = "; raise --max-disk or --mem"
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		fix = "; free some space there, or choose another directory"
	}
	return fmt.Errorf("cannot %s %s in %s, where mstx is using %s: %w%s",
		op, name, d.path, budget.FormatSize(d.Usage().Now), err, fix)
}

// Mkdir makes a subdirectory unless it exists.
func (d *Dir) Mkdir(name string) error {
	return d.call(OpMkdir, name, func(path string) error { return os.MkdirAll(path, 0o700) })
}

// List returns the sizes of the files in a subdirectory, by base name, and
// counts them as space in use.
func (d *Dir) List(name string) (map[string]int64, error) {
	sizes := map[string]int64{}
	return sizes, d.call(OpList, name, func(path string) error {
		entries, err := os.ReadDir(path)
		for _, entry := range entries {
			info, err := entry.Info()
			if errors.Is(err, fs.ErrNotExist) {
				continue // a writer that admits readers has just deleted it
			}
			if err != nil {
				return err
			}
			if info.Mode().IsRegular() {
				sizes[entry.Name()] = info.Size()
				d.setSize(filepath.Join(name, entry.Name()), info.Size())
			}
		}
		return err
	})
}

// Create makes an empty file, replacing any of that name.
func (d *Dir) Create(name string) error {
	return d.call(OpCreate, name, func(path string) error {
		d.setSize(name, 0)
		return d.files.use(path, os.O_RDWR|os.O_CREATE|os.O_TRUNC, func(*os.File) error { return nil })
	})
}

// Append adds data to a file made by Create. Calls for one file must not overlap.
func (d *Dir) Append(name string, data []byte) error {
	return d.call(OpWrite, name, func(path string) error {
		offset, err := d.grow(name, int64(len(data)))
		if err != nil {
			return err
		}
		return d.files.use(path, os.O_RDWR, func(file *os.File) error {
			const step = 4 * budget.MiB
			_, err := file.WriteAt(data, offset)
			if end := offset + int64(len(data)); d.options.Durable && end/step > offset/step {
				StartWriteback(file, offset/step*step, step)
			}
			return err
		})
	})
}

// ReadAt fills data from a file.
func (d *Dir) ReadAt(name string, data []byte, offset int64) error {
	return d.Use(name, func(file *os.File) error {
		_, err := file.ReadAt(data, offset)
		return err
	})
}

// Use calls read with the named file, which stays open only until read returns.
func (d *Dir) Use(name string, read func(*os.File) error) error {
	return d.call(OpRead, name, func(path string) error { return d.files.use(path, os.O_RDONLY, read) })
}

// Sync makes a file's contents durable.
func (d *Dir) Sync(name string) error {
	return d.call(OpSync, name, func(path string) error {
		return d.files.use(path, os.O_RDONLY, (*os.File).Sync)
	})
}

// SyncDir makes the names in a subdirectory durable.
func (d *Dir) SyncDir(name string) error {
	return d.call(OpSyncDir, name, func(path string) error {
		return d.files.use(path, os.O_RDONLY, (*os.File).Sync)
	})
}

// Rename moves a file, replacing any of the new name.
func (d *Dir) Rename(from, to string) error {
	if err := d.call(OpRename, from, d.files.forget); err != nil {
		return err
	}
	return d.call(OpRenameTo, to, func(target string) error {
		if err := errors.Join(d.files.forget(target), os.Rename(filepath.Join(d.path, from), target)); err != nil {
			return err
		}
		d.setSize(to, d.setSize(from, 0))
		return nil
	})
}

// Remove deletes a file.
func (d *Dir) Remove(name string) error {
	return d.call(OpRemove, name, func(path string) error {
		if err := errors.Join(d.files.forget(path), os.Remove(path)); err != nil {
			return err
		}
		d.setSize(name, 0)
		return nil
	})
}

// Close unlocks the directory and leaves it in place.
func (d *Dir) Close() error { return errors.Join(d.files.closeAll(), d.lock.release()) }

// Destroy deletes the directory with all that it holds.
func (d *Dir) Destroy() error {
	_ = d.files.closeAll() // a late write error no longer matters
	return d.lock.destroy()
}

// setSize records a file's size, and returns the size that it had.
func (d *Dir) setSize(name string, size int64) (old int64) {
	d.mu.Lock()
	defer d.mu.Unlock()
	old = d.sizes[name]
	d.sizes[name] = size
	if size == 0 {
		delete(d.sizes, name)
	}
	d.usage.Now += size - old
	return old
}

// grow counts more bytes for a file, within the limit, and returns where they go.
func (d *Dir) grow(name string, by int64) (offset int64, err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.options.Limit > 0 && d.usage.Now+by > d.options.Limit {
		return 0, errLimit
	}
	offset = d.sizes[name]
	d.sizes[name] += by
	d.usage.Now += by
	d.usage.Written += by
	d.usage.Peak = max(d.usage.Peak, d.usage.Now)
	return offset, nil
}

// Destroy deletes a durable store that no other process has locked.
func Destroy(path string) error {
	dir, err := Lock(path, false, Options{})
	if err != nil {
		return err
	}
	return dir.Destroy()
}
