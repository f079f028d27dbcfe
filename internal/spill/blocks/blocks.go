// Package blocks walks the blocks of some runs, one run after another.
// It stands apart from package spill so that extsort, which spill builds on, can use it too.
package blocks

import (
	"errors"
	"io"

	"github.com/mstx/mstx/storage"
)

// List is the unread blocks of some runs.
type List struct {
	store   *storage.Store
	runs    []storage.Run // that have not been begun
	current *storage.Reader
}

// Of returns the list of the blocks of some runs.
func Of(store *storage.Store, runs []storage.Run) List { return List{store: store, runs: runs} }

// Next locates the next block of edges, or returns io.EOF.
func (l *List) Next() (block storage.Block, err error) {
	err = l.read(func(run *storage.Reader) (err error) {
		block, err = run.Next()
		return err
	})
	return block, err
}

// AppendBytes appends the next block of bytes, or returns io.EOF.
func (l *List) AppendBytes(data []byte) ([]byte, error) {
	err := l.read(func(run *storage.Reader) (err error) {
		data, err = run.AppendBytes(data)
		return err
	})
	return data, err
}

// read calls take on each run in turn, until it does not meet the run's end.
func (l *List) read(take func(*storage.Reader) error) (err error) {
	for {
		if l.current != nil {
			if err := take(l.current); !errors.Is(err, io.EOF) {
				return err
			}
		}
		if len(l.runs) == 0 {
			return io.EOF
		}
		l.current, err = l.store.Open(l.runs[0])
		if err != nil {
			return err
		}
		l.runs = l.runs[1:]
	}
}
