package disk

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"golang.org/x/sys/unix"

	"github.com/mstx/mstx/internal/platform/fault"
)

// FormatFile marks a durable store, and is the file that is locked. Every store
// has it, so a reader never needs to write.
const FormatFile = "MSTX-FORMAT"

const claimPrefix = "WRITER-"

var claimName = regexp.MustCompile(`^` + claimPrefix + ownerPattern + `-[0-9a-f]{16}$`)

// lock holds a directory. The kernel drops its flocks if the process dies.
type lock struct {
	dir   *os.File // all that the first release locks; NFS keeps this lock per host
	file  *os.File // a regular file in it, whose lock NFS takes to the server
	reach Reach    // of the lock on file
	claim string   // the path of a writer's claim, if it made one
	pin   *os.File // see [Dir.Pin]
}

// Lock opens the existing directory of a durable store, for this process alone
// or shared with other readers. A writer makes an empty [FormatFile] if need be.
func Lock(path string, shared bool, options Options) (*Dir, error) {
	held, err := takeLock(path, FormatFile, shared)
	if err != nil {
		return nil, err
	}
	if err := held.settleClaims(shared); err != nil {
		_ = held.release() // the first error says more
		return nil, err
	}
	return newDir(path, held, options), nil
}

// takeLock locks a directory and the named file in it, as far as the filesystem can.
func takeLock(path, name string, shared bool) (*lock, error) {
	dir, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	held := &lock{dir: dir}
	if err := held.take(filepath.Join(path, name), shared); err != nil {
		_ = held.release() // the first error says more
		if errors.Is(err, ErrBusy) {
			return nil, fmt.Errorf("%s %w", path, ErrBusy)
		}
		return nil, err
	}
	return held, nil
}

func (l *lock) take(filePath string, shared bool) (err error) {
	how := unix.LOCK_EX
	if shared {
		how = unix.LOCK_SH
	}
	// EBADF is from filesystems that lock only what is open for writing, as no directory can be.
	err = tryLock(l.dir, how)
	if err != nil && !errors.Is(err, errNoLocks) && !errors.Is(err, unix.EBADF) {
		return err
	}
	if shared {
		l.file, err = os.Open(filePath)
	} else {
		l.file, err = openToLockAlone(filePath, os.O_CREATE)
	}
	if err != nil {
		return err
	}
	err = tryLock(l.file, how)
	if errors.Is(err, errNoLocks) {
		return nil
	}
	l.reach = Here.Reach(l.dir.Name())
	return err
}

// settleClaims keeps out the writers that locks cannot. Each makes a claim, an
// empty file, and then looks for others, so of two at least one sees the other.
// Even one whose locks work does so, since another host's mount may have none.
//
// Readers make no claim. Runs never change and are checksummed, so the worst
// that an unseen writer can do to a reader is to make it fail.
func (l *lock) settleClaims(shared bool) error {
	path := l.dir.Name()
	if !shared && l.reach != LocalDisk {
		l.claim = filepath.Join(path, claimPrefix+self(l.reach).uniqueName())
		if err := os.WriteFile(l.claim, nil, 0o600); err != nil {
			return err
		}
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		claim := filepath.Join(path, entry.Name())
		match := claimName.FindStringSubmatch(entry.Name())
		if match == nil || claim == l.claim {
			continue
		}
		if writer := owner(match[1]); !writer.lockShows(l.reach) && !writer.exited() {
			return fault.New("wait for it, or if it has died, delete "+claim,
				"another mstx process is writing to it, or was, and locks here cannot tell which").At(path, 0)
		}
		if !shared {
			_ = os.Remove(claim) // failing that, the next writer will
		}
	}
	return nil
}

func (l *lock) release() error { return errors.Join(l.releaseFile(), l.dir.Close()) }

func (l *lock) releaseFile() (err error) {
	if l.claim != "" {
		err = os.RemoveAll(l.claim)
	}
	for _, held := range []*os.File{l.file, l.pin} {
		if held != nil {
			err = errors.Join(err, held.Close())
		}
	}
	return err
}

// destroy deletes the directory and releases it. What keeps others out goes last,
// and is closed before the directory goes, because NFS keeps a deleted file that
// is open under a hidden name.
func (l *lock) destroy() error {
	path := l.dir.Name()
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		if inside := filepath.Join(path, entry.Name()); inside != l.file.Name() && inside != l.claim {
			err = errors.Join(err, os.RemoveAll(inside))
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		return l.release()
	}
	if err == nil {
		err = os.RemoveAll(l.file.Name())
	}
	err = errors.Join(err, l.releaseFile())
	if err == nil {
		err = removeUnlessRetaken(path)
	}
	return errors.Join(err, l.dir.Close())
}

// removeUnlessRetaken deletes a directory that was emptied. Whatever is in it
// now belongs to a process on another host that has just opened it.
func removeUnlessRetaken(path string) error {
	err := os.Remove(path)
	if errors.Is(err, unix.ENOTEMPTY) || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
