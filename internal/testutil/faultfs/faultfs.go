// Package faultfs fails filesystem calls for tests, and shows what a power cut
// would have left on the disk.
package faultfs

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"sync"
	"syscall"

	"github.com/mstx/mstx/internal/platform/disk"
)

// Failer fails call number At, counting from 0, with ENOSPC or EIO. If Sticky is set,
// it fails all later calls too.
type Failer struct {
	At     int
	Sticky bool

	mu    sync.Mutex
	calls int
}

// Hook is a [disk.Hook].
func (f *Failer) Hook(disk.Op, string) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	call := f.calls
	f.calls++
	if call == f.At || f.Sticky && call > f.At {
		return []error{syscall.ENOSPC, syscall.EIO}[f.At%2]
	}
	return nil
}

// Fired reports whether the job made enough calls for one to fail.
func (f *Failer) Fired() bool { return f.calls > f.At }

// Image is the files under a directory, by relative path.
type Image map[string][]byte

// Write recreates the files under a directory.
func (image Image) Write(root string) error {
	for name, data := range image {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return err
		}
		if err := os.WriteFile(path, data, 0o600); err != nil {
			return err
		}
	}
	return nil
}

// Read returns the files under a directory.
func Read(root string) (Image, error) {
	image := Image{}
	return image, fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			image[name], err = os.ReadFile(filepath.Join(root, name))
		}
		return err
	})
}

// Recorder watches the calls under Root, and collects every different state in
// which a power cut just before one of them could leave it. Data that was not
// synced is lost; names that were not synced are either all lost or all kept.
type Recorder struct {
	Root   string
	Calls  int
	Images []Image

	mu       sync.Mutex
	files    map[string]*file // by path, as the process sees them
	durable  map[string]*file // as of each directory's last sync
	renaming *file
	changed  bool
}

type file struct{ synced []byte }

// Hook is a [disk.Hook].
func (r *Recorder) Hook(op disk.Op, path string) (err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.files == nil {
		if err := r.start(); err != nil {
			return err
		}
	}
	r.Calls++
	if r.changed {
		r.collect(r.files)
		r.collect(r.durable)
	}
	r.changed = op != disk.OpRead && op != disk.OpWrite
	switch op {
	case disk.OpCreate:
		r.files[path] = &file{}
	case disk.OpRemove:
		delete(r.files, path)
	case disk.OpRename:
		r.renaming = r.files[path]
		delete(r.files, path)
	case disk.OpRenameTo:
		r.files[path] = r.renaming
	case disk.OpSync:
		r.files[path].synced, err = os.ReadFile(path)
	case disk.OpSyncDir:
		maps.DeleteFunc(r.durable, func(name string, _ *file) bool { return filepath.Dir(name) == path })
		for name, f := range r.files {
			if filepath.Dir(name) == path {
				r.durable[name] = f
			}
		}
	}
	r.changed = r.changed && op != disk.OpRename
	return err
}

// Count is how many images there are so far. Unlike Images, it may be read while calls are being made.
func (r *Recorder) Count() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.Images)
}

// start takes the files already under Root as durable.
func (r *Recorder) start() error {
	existing, err := Read(r.Root)
	r.files = map[string]*file{}
	for name, data := range existing {
		r.files[filepath.Join(r.Root, name)] = &file{data}
	}
	r.durable = maps.Clone(r.files)
	return err
}

// collect adds an image of the files' synced data, unless it has one like it.
func (r *Recorder) collect(files map[string]*file) {
	image := Image{}
	for path, f := range files {
		name, _ := filepath.Rel(r.Root, path)
		image[name] = f.synced
	}
	sameData := func(a, b []byte) bool { return len(a) == len(b) } // files only grow
	for _, earlier := range r.Images {
		if maps.EqualFunc(earlier, image, sameData) {
			return
		}
	}
	r.Images = append(r.Images, image)
}
