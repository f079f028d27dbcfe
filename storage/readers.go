package storage

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/mstx/mstx/internal/platform/disk"
)

// A writer that admits readers keeps an empty file for each commit that may still be read. A reader
// pins the file of the commit that it has loaded, and the writer deletes no run of a pinned commit.
var pinPattern = regexp.MustCompile(`^READ-\d+$`)

func pinName(commit int64) string { return fmt.Sprint("READ-", commit) }

// errMoved means that a writer changed the store while a reader was opening it.
var errMoved = errors.New("it changes faster than it can be opened")

// AdmitReaders is for this module's follower. It lets other processes open the store for reading
// while this one goes on committing. Each sees the last commit before it came, for as long as it stays.
func (s *Store) AdmitReaders() error {
	if err := s.dir.Create(pinName(s.last.Number)); err != nil {
		return err
	}
	s.admitsReaders = true
	return s.dir.AdmitReaders()
}

// pinLastCommit keeps the runs of the commit that a reader has loaded.
func (s *Store) pinLastCommit() error {
	if err := s.dir.Pin(pinName(s.last.Number)); !errors.Is(err, disk.ErrGone) {
		return err
	}
	// Either no writer is at work, and none can start now, or it has marked a later commit.
	// A listing may miss the mark while that is being renamed.
	files, err := s.dir.List(".")
	if marked := markedCommit(files); err == nil && (marked > s.last.Number || marked < s.marked) {
		return errMoved
	}
	return err
}

// forgetRetired deletes the runs that only earlier commits hold, unless a reader has pinned one of those.
func (s *Store) forgetRetired() error {
	var pinned []commit
	var runs []uint64
	for _, old := range s.retired {
		isFree := true
		if s.admitsReaders {
			var err error
			if isFree, err = s.dir.RemoveUnlessPinned(pinName(old.Number)); err != nil {
				return err
			}
		}
		if isFree {
			runs = append(runs, old.Runs...)
		} else {
			pinned = append(pinned, old)
		}
	}
	s.retired = pinned

	slices.Sort(runs)
	for _, id := range slices.Compact(runs) {
		holds := func(c commit) bool { return slices.Contains(c.Runs, id) }
		if !holds(s.last) && !slices.ContainsFunc(pinned, holds) {
			if err := s.delete(id); err != nil {
				return err
			}
		}
	}
	return nil
}

// dismissReaders clears away what no reader is using. The next writer deletes the rest.
func (s *Store) dismissReaders() {
	if s.admitsReaders && !s.inDoubt && s.forgetRetired() == nil {
		_, _ = s.dir.RemoveUnlessPinned(pinName(s.last.Number))
	}
}
