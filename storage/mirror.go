package storage

import (
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"path/filepath"
	"sync"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/mstx/mstx/internal/platform/disk"
)

// mirror is the filesystem that Pebble sees. When a write fails, Pebble may
// report success, retry for ever or crash the process, so it is never shown a
// failure. Its few small files live in memory, and each change is repeated on
// disk until the first error. That error is kept for our own calls to return,
// and the disk stays as a crash at that moment would have left it, which is a
// state that Pebble recovers from.
type mirror struct {
	vfs.FS
	dir  *disk.Dir
	mode mirrorMode

	mu     sync.Mutex
	failed error
}

type mirrorMode int

const (
	unsynced mirrorMode = iota // for scratch, which need not survive a power cut
	synced
	readOnly
)

// largestCatalogFile is far above what the catalogue writes, and keeps a stray
// file from being loaded.
const largestCatalogFile = 16 << 20

var errUnmirrored = errors.New("the catalogue does not support this operation")

func newMirror(dir *disk.Dir, mode mirrorMode) (*mirror, error) {
	m := &mirror{FS: vfs.NewMem(), dir: dir, mode: mode}
	m.repeat(func() error { return dir.Mkdir(catalogDir) })
	if mode == synced {
		m.repeat(func() error { return dir.SyncDir(".") })
	}
	if err := errors.Join(m.err(), m.MkdirAll(catalogDir, 0o700)); err != nil {
		return nil, err
	}
	sizes, err := m.list()
	if err != nil {
		return nil, err
	}
	for name, size := range sizes {
		if err == nil && size <= largestCatalogFile {
			err = m.load(filepath.Join(catalogDir, name), size)
		}
	}
	if mode != readOnly {
		return m, err
	}

	// Files only grow, so if none has changed, the copy is what a crash at one moment would have left.
	after, listErr := m.list()
	if listErr == nil && !maps.Equal(sizes, after) {
		return nil, errMoved
	}
	return m, cmp.Or(err, listErr)
}

func (m *mirror) list() (map[string]int64, error) {
	sizes, err := m.dir.List(catalogDir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return sizes, err
}

func (m *mirror) load(name string, size int64) error {
	data := make([]byte, size)
	if err := m.dir.ReadAt(name, data, 0); err != nil {
		return err
	}
	file, err := m.FS.Create(name, vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Close())
}

func (m *mirror) repeat(change func() error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.failed == nil && m.mode != readOnly {
		m.failed = change()
	}
}

func (m *mirror) fail(err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.failed == nil {
		m.failed = err
	}
}

func (m *mirror) err() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.failed
}

func (m *mirror) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	file, err := m.FS.Create(name, category)
	if err != nil {
		return nil, err
	}
	m.repeat(func() error { return m.dir.Create(name) })
	return &mirroredFile{File: file, mirror: m, name: name, sync: m.dir.Sync}, nil
}

func (m *mirror) OpenDir(name string) (vfs.File, error) {
	file, err := m.FS.OpenDir(name)
	if err != nil {
		return nil, err
	}
	return &mirroredFile{File: file, mirror: m, name: name, sync: m.dir.SyncDir}, nil
}

func (m *mirror) Remove(name string) error {
	err := m.FS.Remove(name)
	if err == nil {
		m.repeat(func() error { return m.dir.Remove(name) })
	}
	return err
}

func (m *mirror) Rename(from, to string) error {
	err := m.FS.Rename(from, to)
	if err == nil {
		m.repeat(func() error { return m.dir.Rename(from, to) })
	}
	return err
}

func (m *mirror) ReuseForWrite(from, to string, category vfs.DiskWriteCategory) (vfs.File, error) {
	if err := m.Remove(from); err != nil {
		return nil, err
	}
	return m.Create(to, category)
}

func (*mirror) Link(string, string) error { return errUnmirrored }
func (*mirror) RemoveAll(string) error    { return errUnmirrored }
func (*mirror) OpenReadWrite(string, vfs.DiskWriteCategory, ...vfs.OpenOption) (vfs.File, error) {
	return nil, errUnmirrored
}

type mirroredFile struct {
	vfs.File
	mirror *mirror
	name   string
	sync   func(name string) error
}

func (f *mirroredFile) Write(data []byte) (int, error) {
	// The disk goes first, since a vfs.File may scribble on what it is given.
	f.mirror.repeat(func() error { return f.mirror.dir.Append(f.name, data) })
	return f.File.Write(data)
}

func (*mirroredFile) WriteAt([]byte, int64) (int, error) { return 0, errUnmirrored }

func (f *mirroredFile) Sync() error {
	if f.mirror.mode == synced {
		f.mirror.repeat(func() error { return f.sync(f.name) })
	}
	return nil
}

func (f *mirroredFile) SyncData() error            { return f.Sync() }
func (f *mirroredFile) SyncTo(int64) (bool, error) { return true, f.Sync() }
