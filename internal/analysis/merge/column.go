package merge

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/storage"
)

// layout divides the vertices into windows, and says where columns are kept.
type layout struct {
	ws       *extsort.Workspace
	vertices int
	width    int            // of a window
	memory   *budget.Ledger // holds the columns, or is nil if they are on disk
}

// bytesPerVertex is the most that any step takes for each vertex of a window.
const bytesPerVertex = 16

// streamBytes is the memory that a step leaves free for reading and writing runs.
const streamBytes = 4 * storage.BlockBytes

// newLayout keeps some columns in memory if that leaves a quarter of it for whatever reads them.
func newLayout(ws *extsort.Workspace, vertices, columns int) (_ *layout, err error) {
	const narrowest = 1 << 10
	free := ws.Memory.Free() - streamBytes
	l := &layout{ws: ws, vertices: vertices, width: max(vertices, 1)}
	if int64(vertices+narrowest)*int64(4*columns+12) <= free*3/4 {
		l.memory, err = ws.Memory.Share(0, ws.Memory.Limit())
		return l, err
	}
	l.width = int(min(int64(l.width), max(free/bytesPerVertex, narrowest)))
	return l, nil
}

func (l *layout) windows() int { return (l.vertices + l.width - 1) / l.width }

func (l *layout) bounds(window int) (base uint32, count int) {
	return uint32(window * l.width), min(l.width, l.vertices-window*l.width)
}

func (l *layout) close() {
	if l.memory != nil {
		l.memory.Close()
	}
}

// Column has a number for each vertex.
type Column struct {
	*layout
	values []uint32      // if it is in memory
	runs   []storage.Run // by window, if it is not
}

func (l *layout) newColumn() (c *Column, err error) {
	c = &Column{layout: l}
	if l.memory == nil {
		c.runs = make([]storage.Run, l.windows())
		return c, nil
	}
	c.values, err = budget.Slice[uint32](l.memory, l.vertices)
	return c, err
}

// put sets the values of a window.
func (c *Column) put(window int, values []uint32) error {
	if c.memory != nil {
		copy(c.values, values)
		return nil
	}
	writer, err := c.ws.Store.Create()
	if err != nil {
		return err
	}
	if _, err := writer.Write(budget.AsBytes(values)); err != nil {
		return err
	}
	old := c.runs[window]
	c.runs[window], err = writer.Finish()
	if err != nil || old.Items == 0 {
		return err
	}
	return c.ws.Store.Remove(old)
}

// get returns the values of a window, in room if they are on disk.
func (c *Column) get(window int, room []uint32) ([]uint32, error) {
	if c.memory != nil {
		return c.values, nil
	}
	_, count := c.bounds(window)
	run, err := c.ws.Store.Open(c.runs[window])
	for bytes := budget.AsBytes(room)[:0]; err == nil && len(bytes) < 4*count; {
		bytes, err = run.AppendBytes(bytes)
	}
	if errors.Is(err, io.EOF) {
		err = errShort
	}
	return room[:count], err
}

var errShort = fmt.Errorf("a run of clusters is %w: it ends early", storage.ErrDamaged)

// Reader gives a column's values in order of vertex.
type Reader struct {
	unread []uint32
	room   *budget.Array[uint32]
	store  *storage.Store
	runs   []storage.Run
	run    *storage.Reader
	failed error
}

// Open returns a reader, which must be closed.
func (c *Column) Open() *Reader {
	r := &Reader{unread: c.values, room: budget.NewArray[uint32](c.ws.Memory), store: c.ws.Store, runs: slices.Clone(c.runs)}
	if c.memory == nil {
		r.failed = r.room.Resize(storage.BlockBytes / 4)
	}
	return r
}

// Next returns the next vertex's value. After a failure it returns 0, and Err tells of it.
func (r *Reader) Next() uint32 {
	if len(r.unread) == 0 && !r.refill() {
		return 0
	}
	value := r.unread[0]
	r.unread = r.unread[1:]
	return value
}

func (r *Reader) refill() (ok bool) {
	for r.failed == nil && len(r.unread) == 0 {
		switch {
		case r.run != nil:
			bytes, err := r.run.AppendBytes(budget.AsBytes(r.room.Items)[:0])
			if errors.Is(err, io.EOF) {
				r.run = nil
				continue
			}
			r.failed = err
			r.unread = r.room.Items[:len(bytes)/4]
		case len(r.runs) > 0:
			r.run, r.failed = r.store.Open(r.runs[0])
			r.runs = r.runs[1:]
		default:
			r.failed = errShort
		}
	}
	return r.failed == nil
}

// Err is the first failure, if there has been one.
func (r *Reader) Err() error { return r.failed }

// Close frees the reader's memory.
func (r *Reader) Close() { r.room.Free() }
