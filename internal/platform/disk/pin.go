package disk

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// ErrGone means that a file could not be pinned, because it is deleted or about to be.
var ErrGone = errors.New("the file has gone")

// AdmitReaders makes a writer's lock a shared one. Other writers stay out, since
// they need both the directory and its file alone, and one of the two is always held.
func (d *Dir) AdmitReaders() error {
	for _, held := range []*os.File{d.lock.dir, d.lock.file} {
		if err := tryLock(held, unix.LOCK_SH); err != nil && !errors.Is(err, errNoLocks) && !errors.Is(err, unix.EBADF) {
			return err
		}
	}
	return nil
}

// Pin keeps [Dir.RemoveUnlessPinned] from deleting a file, until the directory is closed or this process dies.
func (d *Dir) Pin(name string) (err error) {
	d.lock.pin, err = os.Open(filepath.Join(d.path, name))
	if err == nil {
		err = tryLock(d.lock.pin, unix.LOCK_SH)
	}
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, ErrBusy):
		return ErrGone
	case errors.Is(err, errNoLocks):
		return nil
	}
	return err
}

// RemoveUnlessPinned deletes a file, unless a process has pinned it.
func (d *Dir) RemoveUnlessPinned(name string) (removed bool, err error) {
	file, err := openToLockAlone(filepath.Join(d.path, name), 0)
	if err != nil {
		return false, err
	}
	defer func() { _ = file.Close() }() // nothing was written
	switch err := tryLock(file, unix.LOCK_EX); {
	case errors.Is(err, ErrBusy):
		return false, nil
	case err != nil && !errors.Is(err, errNoLocks):
		return false, err
	}
	return true, d.Remove(name)
}
