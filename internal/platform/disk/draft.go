package disk

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"golang.org/x/sys/unix"
)

// The first release's drafts have no owner in their names.
var draftName = regexp.MustCompile(`^\.mstx-(?:` + ownerPattern + `-)?[0-9a-f]{16}\.part$`)

// NewDraft makes a hidden file in a directory, open for writing. The file is locked
// until it is closed, which tells other processes that it is not a leftover.
func (o Outputs) NewDraft(dir string) (*os.File, error) {
	reach := Here.Reach(dir)
	for range mostAttempts {
		path := filepath.Join(dir, ".mstx-"+self(reach).uniqueName()+".part")
		if err := o.Hook.before(OpCreate, path); err != nil {
			return nil, err
		}
		file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666) // mapping needs both
		if err != nil || reach == NoLocks {
			return file, err
		}
		switch err := tryLock(file, unix.LOCK_EX); {
		case err == nil:
			return file, nil
		case errors.Is(err, ErrBusy), errors.Is(err, fs.ErrNotExist):
			// Another process took it for a leftover before it was locked.
		default:
			reach = NoLocks // its name promises a lock that it did not get
		}
		_ = file.Close()
		_ = o.Remove(path)
	}
	return nil, errAlwaysTaken
}

// RemoveLeftoverDrafts deletes this user's drafts in a directory whose processes
// are sure to have died. It does what it can and reports nothing.
func (o Outputs) RemoveLeftoverDrafts(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		match := draftName.FindStringSubmatch(entry.Name())
		if match == nil || !entry.Type().IsRegular() || !ownedByUser(entry) {
			continue
		}
		maker := owner(match[1])
		if maker == "" {
			maker = anyHost
		}
		path := filepath.Join(dir, entry.Name())
		if maker.exited() {
			_ = o.Remove(path)
		} else if maker.lockShows(Here.Reach(dir)) {
			o.removeUnlessLocked(path)
		}
	}
}

func (o Outputs) removeUnlessLocked(path string) {
	file, err := openToLockAlone(path, 0)
	if err != nil {
		return
	}
	if tryLock(file, unix.LOCK_EX) == nil {
		_ = o.Remove(path)
	}
	_ = file.Close()
}
