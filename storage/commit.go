package storage

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// commit is the catalogue's record of a durable state.
type commit struct {
	Number int64    `json:"number"`
	Runs   []uint64 `json:"runs"`
	State  []byte   `json:"state"`
}

// Commit makes state durable, together with every run that is finished and not
// removed. It happens whole or not at all, and must not run beside other calls.
func (s *Store) Commit(state []byte) error {
	if s.readOnly || !s.durable {
		return errors.New("only a store from Open can commit")
	}
	next := commit{Number: s.last.Number + 1, Runs: slices.Sorted(maps.Keys(s.live)), State: state}
	for _, id := range next.Runs {
		if _, synced := slices.BinarySearch(s.last.Runs, id); !synced {
			if err := s.dir.Sync(fileName(id)); err != nil {
				return err
			}
		}
	}
	record, err := json.Marshal(next)
	if err != nil {
		return err
	}
	if s.admitsReaders {
		if err := s.dir.Create(pinName(next.Number)); err != nil {
			return err
		}
	}
	s.inDoubt = true
	if err := inTurn(func() error { return s.dir.SyncDir(".") }, func() error { return s.catalog.commit(record) }); err != nil {
		return err
	}
	s.retired = append(s.retired, s.last)
	s.last = next
	s.inDoubt = false
	if s.admitsReaders {
		s.firstNewID = 0 // every run so far is in a commit, which a reader may pin, or is deleted
	}
	if err := s.mark(next.Number); err != nil {
		return err
	}
	return s.forgetRetired()
}

// mark records a commit's number in the name of an empty file; see commitName.
func (s *Store) mark(number int64) (err error) {
	name := func(number int64) string { return fmt.Sprint("COMMIT-", number) }
	if s.marked == 0 {
		err = s.dir.Create(name(number))
	} else {
		err = s.dir.Rename(name(s.marked), name(number))
	}
	if err == nil {
		s.marked = number
	}
	return err
}

// State is what the last commit recorded, or nil if there has been none.
func (s *Store) State() []byte { return s.last.State }

// dropUncommitted deletes the new runs that no commit holds, to free their disk
// before the next Open would. It deletes nothing after a commit that failed,
// since that commit may yet turn out to have reached the disk.
func (s *Store) dropUncommitted() {
	for id := s.firstNewID; id <= s.lastID && id > 0 && !s.inDoubt; id++ {
		if _, committed := slices.BinarySearch(s.last.Runs, id); !committed {
			_ = s.dir.Remove(fileName(id)) // many are gone already
		}
	}
}
