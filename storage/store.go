// Package storage keeps runs of edges, or of bytes, on disk.
//
// A run is a file of independent blocks, each delta-coded, compressed with zstd
// and checksummed, and read back by mapping one at a time. A Pebble catalogue
// records every run's length and identity, so one that is damaged, cut short,
// swapped or missing is an error and never a shorter graph.
// docs/keeping-a-store.md gives the format.
package storage

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// BytesPerThread bounds the memory that a store takes for each of its threads.
const BytesPerThread = 2560 << 10

// Run identifies a finished run in its store.
type Run struct {
	ID    uint64 `json:"id"`
	Items int64  `json:"items"` // edges, or bytes before compression
	Bytes int64  `json:"bytes"` // on disk
}

func fileName(id uint64) string { return fmt.Sprintf("%08d.run", id) }

// Options configure a store.
type Options struct {
	Threads  int   // blocks compressed or decompressed at once
	MaxBytes int64 // the most disk to hold at once; 0 for no limit

	// Hook runs before each filesystem call. It is for this module's tests.
	Hook disk.Hook
}

func (o Options) forDir() disk.Options { return disk.Options{Limit: o.MaxBytes, Hook: o.Hook} }

// Store is a directory of runs. It is safe for concurrent use; each of its
// Writers and Readers is for one goroutine at a time.
type Store struct {
	options  Options
	parent   string // where a scratch store will make its directory
	encoders *parallel.Queue[encoder]
	decoders chan *decoder

	mu      sync.Mutex
	dir     *disk.Dir
	catalog *catalog
	lastID  uint64
	live    map[uint64]Run // finished and not removed

	durable    bool
	readOnly   bool
	firstNewID uint64 // the first run created since the store was opened, or 0
	inDoubt    bool   // a commit failed, and may or may not be on disk
	last       commit
	marked     int64 // the number in the name of the COMMIT file

	format, wantedFormat int // in the format file, and for it to have
	lenders              []*Store

	admitsReaders bool
	retired       []commit // earlier commits whose runs are still on disk
}

func newStore(options Options) *Store {
	threads := max(options.Threads, 1)
	// With one encoder more than threads, the next block is copied in while the others work.
	s := &Store{options: options, live: map[uint64]Run{}, encoders: parallel.NewQueue(make([]encoder, threads+1))}
	s.decoders = make(chan *decoder, threads)
	for range threads {
		s.decoders <- nil // made when first used
	}
	return s
}

// NewScratch returns a store that makes a private directory under parent when
// its first run is created, and deletes it on Close.
func NewScratch(parent string, options Options) *Store {
	s := newStore(options)
	s.parent = parent
	return s
}

var errReadOnly = errors.New("the store is open only for reading")

func (s *Store) newRunID() (uint64, error) {
	if s.readOnly {
		return 0, errReadOnly
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	var err error
	if s.dir == nil {
		s.dir, err = disk.NewScratch(s.parent, s.options.forDir())
		if err != nil {
			return 0, err
		}
	}
	if s.catalog == nil {
		s.catalog, err = openCatalog(s.dir, unsynced)
		if err != nil {
			return 0, err
		}
	}
	s.lastID++
	s.firstNewID = cmp.Or(s.firstNewID, s.lastID)
	return s.lastID, nil
}

// NewSpill is for this module's readers. It makes a file that counts towards the store's
// limit but is no run, so it goes when the store is next opened, if not before.
func (s *Store) NewSpill() (*disk.Spill, error) {
	id, err := s.newRunID()
	if err != nil {
		return nil, err
	}
	return s.dir.NewSpill(fileName(id))
}

// Remove deletes runs. A run that the last commit holds stays on disk until the next commit.
func (s *Store) Remove(runs ...Run) error {
	if s.readOnly {
		return errReadOnly
	}
	for _, run := range runs {
		if run.ID>>lenderShift > 0 {
			continue
		}
		s.mu.Lock()
		delete(s.live, run.ID)
		s.mu.Unlock()
		if _, committed := slices.BinarySearch(s.last.Runs, run.ID); !committed {
			if err := s.delete(run.ID); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Store) delete(id uint64) error {
	if err := s.catalog.delete(id); err != nil {
		return err
	}
	return s.dir.Remove(fileName(id))
}

// Usage reports the bytes written in all, and the most held at once.
func (s *Store) Usage() (written, peak int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.dir == nil {
		return 0, 0
	}
	usage := s.dir.Usage()
	return usage.Written, usage.Peak
}

// Close releases the store.
func (s *Store) Close() error {
	_ = s.encoders.Wait() // only an unfinished run can have an unreported error
	if s.dir == nil {
		return nil
	}
	s.dismissReaders()
	var err error
	if s.catalog != nil {
		err = s.catalog.close()
	}
	if s.durable {
		s.dropUncommitted()
		_ = s.writeWantedFormat() // failing that, the next writer will
		return errors.Join(err, s.dir.Close())
	}
	return errors.Join(err, s.dir.Destroy())
}
