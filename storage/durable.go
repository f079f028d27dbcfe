package storage

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/mstx/mstx/internal/platform/disk"
)

// FormatVersion is the format of runs and of the catalogue, and the one that a new store is marked with.
const FormatVersion = 1

// newestFormat is the newest that this package opens. Format 2 differs only in the state that the store of a graph commits.
const newestFormat = 2

const formatLayout = "mstx format %d\n"

// formatFile marks the directory of a durable store, and gives its version.
const formatFile = disk.FormatFile

// ErrNewer is wrapped by the error for a store that a later release wrote.
var ErrNewer = errors.New("written by a newer mstx")

// ErrBusy is wrapped by the error for a store that another process has open.
var ErrBusy = disk.ErrBusy

var (
	runName = regexp.MustCompile(`^\d{8,}\.run$`)
	// An empty file names the last commit. Pebble takes damage at the end of its
	// log for a crash, and would silently go back to an earlier one.
	commitName = regexp.MustCompile(`^COMMIT-(\d{1,18})$`)
)

// Open opens the durable store in a directory, which it makes if need be. The
// store is as its last [Store.Commit] left it, whatever has happened since.
func Open(path string, options Options) (*Store, error) {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, err
	}
	return open(path, options, synced)
}

// OpenReadOnly opens a durable store, beside any other readers.
func OpenReadOnly(path string, options Options) (s *Store, err error) {
	// A writer that admits readers changes the catalogue in short bursts, so a later try falls between two.
	const tries = 100
	for try := range tries {
		time.Sleep(time.Duration(try) * time.Millisecond)
		s, err = open(path, options, readOnly)
		if !errors.Is(err, errMoved) {
			return s, err
		}
	}
	return nil, fmt.Errorf("%s %w: %w", path, ErrBusy, err)
}

func open(path string, options Options, mode mirrorMode) (_ *Store, err error) {
	s := newStore(options)
	s.durable = true
	s.readOnly = mode == readOnly
	dirOptions := options.forDir()
	dirOptions.Durable = true
	s.dir, err = disk.Lock(path, s.readOnly, dirOptions)
	if err != nil {
		if _, dirErr := os.Stat(path); dirErr == nil && s.readOnly && errors.Is(err, os.ErrNotExist) {
			return nil, damagedFormat(path)
		}
		return nil, err
	}
	if err := s.recover(mode); err != nil {
		_ = s.Close() // the first error says more
		return nil, err
	}
	return s, nil
}

// recover loads the last commit. Unless the store is read-only, it also deletes
// the runs that the commit does not hold, which a crash may have left.
func (s *Store) recover(mode mirrorMode) error {
	files, err := s.dir.List(".")
	if err != nil {
		return err
	}
	s.marked = markedCommit(files)
	if err := s.checkFormat(files[formatFile], mode); err != nil {
		return err
	}
	s.catalog, err = openCatalog(s.dir, mode)
	if err != nil {
		return err
	}
	var entries []entry
	s.last, entries, err = s.catalog.load()
	if err != nil {
		return err
	}
	if s.last.Number < s.marked {
		return s.catalog.damaged(fmt.Errorf("it ends at commit %d of %d", s.last.Number, s.marked))
	}
	for _, e := range entries {
		s.lastID = max(s.lastID, e.ID)
		if slices.Contains(s.last.Runs, e.ID) {
			s.live[e.ID] = e.Run
			delete(files, fileName(e.ID))
		} else if mode != readOnly {
			err = errors.Join(err, s.catalog.delete(e.ID))
		}
	}
	if len(s.live) < len(s.last.Runs) {
		return s.catalog.damaged(errors.New("it has lost a run"))
	}
	if mode == readOnly {
		return s.pinLastCommit()
	}
	for name := range files {
		if err == nil && (runName.MatchString(name) || pinPattern.MatchString(name)) {
			err = s.dir.Remove(name)
		}
	}
	return err
}

// markedCommit is the number in the name of the COMMIT file, or 0 if there is none.
func markedCommit(files map[string]int64) (marked int64) {
	for name := range files {
		if match := commitName.FindStringSubmatch(name); match != nil {
			number, _ := strconv.ParseInt(match[1], 10, 64)
			marked = max(marked, number)
		}
	}
	return marked
}

// checkFormat reads the format file, which has size bytes, or writes it if the store is new.
func (s *Store) checkFormat(size int64, mode mirrorMode) error {
	text := make([]byte, min(size, 64))
	if size > 0 {
		if err := s.dir.ReadAt(formatFile, text, 0); err != nil {
			return err
		}
	}
	var version int
	_, err := fmt.Sscanf(string(text), formatLayout, &version)
	switch {
	case err == nil && version > newestFormat:
		return fmt.Errorf("%s was %w: its format is %d, and this release reads up to %d", s.dir.Path(), ErrNewer, version, newestFormat)
	case err == nil && version > 0:
		s.format = version
		return nil
	case s.marked > 0 || mode == readOnly:
		return damagedFormat(s.dir.Path())
	}
	// The store is new, or its making was cut short.
	return inTurn(
		func() error { return s.dir.Create(formatFile) },
		func() error { return s.dir.Append(formatFile, fmt.Appendf(nil, formatLayout, FormatVersion)) },
		func() error { return s.dir.Sync(formatFile) },
		func() error { return s.dir.SyncDir(".") },
		func() error { return s.dir.SyncDir("..") },
	)
}

// RaiseFormat is for this module's stores of graphs. It has the store marked with a later format
// when it is closed, so that earlier releases refuse it as newer.
func (s *Store) RaiseFormat(version int) { s.wantedFormat = version }

// writeWantedFormat replaces the format file. That file carries the lock, so nothing may be changed afterwards.
func (s *Store) writeWantedFormat() error {
	if s.wantedFormat <= s.format {
		return nil
	}
	const draft = formatFile + ".part"
	return inTurn(
		func() error { return s.dir.Create(draft) },
		func() error { return s.dir.Append(draft, fmt.Appendf(nil, formatLayout, s.wantedFormat)) },
		func() error { return s.dir.Sync(draft) },
		func() error { return s.dir.Rename(draft, formatFile) },
		func() error { return s.dir.SyncDir(".") },
	)
}

func damagedFormat(path string) error {
	return fmt.Errorf("%s in %s is %w", formatFile, path, ErrDamaged)
}

// inTurn runs steps until one fails.
func inTurn(steps ...func() error) error {
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// Runs lists the runs that are finished and not removed, oldest first.
func (s *Store) Runs() []Run {
	return slices.SortedFunc(maps.Values(s.live), func(a, b Run) int { return cmp.Compare(a.ID, b.ID) })
}

// Exists reports whether a directory holds a durable store.
func Exists(path string) bool {
	_, err := os.Stat(filepath.Join(path, formatFile))
	return err == nil
}
