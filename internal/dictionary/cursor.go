package dictionary

import (
	"bytes"
	"errors"
	"io"
	"sort"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/spill"
)

// Cursor goes through sorted labels a chunk at a time, so that it can pass over most of them unseen.
type Cursor struct {
	// Rank is that of the next label, counted from where the cursor began.
	Rank uint32

	records *spill.RecordReader
	chunk   labels.Chunk
	at, end int // the index in chunk of the next label, and how many it has
	room    labels.LabelRoom
}

// NewCursor returns a cursor at the first label of some segments. It must be closed.
func NewCursor(ws *extsort.Workspace, segments ...Segment) *Cursor {
	return &Cursor{records: spill.NewRecordReader(ws, (&Segments{List: segments}).Runs()...)}
}

// Close frees the cursor's memory.
func (c *Cursor) Close() { c.records.Close() }

// load makes sure of a next label, or returns io.EOF.
func (c *Cursor) load() error {
	if c.at < c.end {
		return nil
	}
	if err := c.records.Next(); err != nil {
		return err
	}
	c.chunk = labels.Chunk{Key: c.records.Key, Data: c.records.Text}
	c.at = 0
	c.end = c.chunk.Len()
	return nil
}

func (c *Cursor) pass(count int) {
	c.at += count
	c.Rank += uint32(count)
}

// Seek passes over the labels that come before one, and reports whether the next is that label itself.
func (c *Cursor) Seek(label []byte) (found bool, err error) {
	isBefore := func(ahead int) bool { return labels.Compare(c.chunk.Label(c.at+ahead, &c.room), label) < 0 }
	for {
		if err := c.load(); errors.Is(err, io.EOF) {
			return false, nil
		} else if err != nil {
			return false, err
		}
		// The steps double, since the label is often near.
		step := 1
		for ; c.at+step <= c.end && isBefore(step-1); step *= 2 {
			c.pass(step)
		}
		c.pass(sort.Search(min(step-1, c.end-c.at), func(ahead int) bool { return !isBefore(ahead) }))
		if c.at < c.end {
			return bytes.Equal(c.chunk.Label(c.at, &c.room), label), nil
		}
	}
}

// CopyUpTo gives a writer the labels before a rank, or drops them if that is nil.
func (c *Cursor) CopyUpTo(rank uint32, w *SegmentWriter) error {
	for c.Rank < rank {
		if err := c.load(); errors.Is(err, io.EOF) {
			return spill.ErrShort
		} else if err != nil {
			return err
		}
		count := min(int(rank-c.Rank), c.end-c.at)
		if w != nil {
			if err := w.AddChunk(c.chunk.Slice(c.at, c.at+count)); err != nil {
				return err
			}
		}
		c.pass(count)
	}
	return nil
}
