package merge

import (
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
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

// narrowest is the least width of a window.
const narrowest = 1 << 10

// Fits reports whether some columns can be kept in memory, and leave a quarter of it for whatever reads them.
func Fits(ws *extsort.Workspace, vertices, columns int) bool {
	return int64(vertices+narrowest)*int64(4*columns+12) <= (ws.Memory.Free()-streamBytes)*3/4
}

// newLayout keeps the columns in memory if they fit.
func newLayout(ws *extsort.Workspace, vertices, columns int) *layout {
	free := ws.Memory.Free() - streamBytes
	l := &layout{ws: ws, vertices: vertices, width: max(vertices, 1)}
	if Fits(ws, vertices, columns) {
		l.memory = ws.Memory.Scope()
		return l
	}
	l.width = int(min(int64(l.width), max(free/bytesPerVertex, narrowest)))
	return l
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
	values []uint32        // if it is in memory
	runs   [][]storage.Run // by window, if it is not
}

func (l *layout) newColumn() (c *Column, err error) {
	c = &Column{layout: l}
	if l.memory == nil {
		c.runs = make([][]storage.Run, l.windows())
		return c, nil
	}
	c.values, err = budget.Slice[uint32](l.memory, l.vertices)
	return c, err
}

// Values has the number of each vertex, or is nil if the column is on disk.
func (c *Column) Values() []uint32 { return c.values }

// Save returns the values as runs, which outlast the column.
func (c *Column) Save() ([]storage.Run, error) {
	if c.memory == nil {
		return slices.Concat(c.runs...), nil
	}
	return spill.Save(c.ws.Store, c.values)
}

// put sets the values of a window.
func (c *Column) put(window int, values []uint32) (err error) {
	if c.memory != nil {
		copy(c.values, values)
		return nil
	}
	if err := c.ws.Store.Remove(c.runs[window]...); err != nil {
		return err
	}
	c.runs[window], err = spill.Save(c.ws.Store, values)
	return err
}

// get returns the values of a window, in room if they are on disk.
func (c *Column) get(window int, room []uint32) ([]uint32, error) {
	if c.memory != nil {
		return c.values, nil
	}
	_, count := c.bounds(window)
	return room[:count], spill.Load(c.ws.Store, c.runs[window], room[:count])
}

// Reader gives a column's values in order of vertex.
type Reader struct {
	unread []uint32
	memory *budget.Ledger
	blocks *spill.Reader[uint32] // nil if the column is in memory
	failed error
}

// Open returns a reader, which must be closed.
func (c *Column) Open() *Reader {
	r := &Reader{unread: c.values, memory: c.ws.Memory.Scope()}
	if c.memory != nil {
		return r
	}
	var readers []spill.Reader[uint32]
	readers, r.failed = spill.NewReaders[uint32](c.ws.Within(r.memory, 1), slices.Concat(c.runs...))
	if r.failed == nil {
		r.blocks = &readers[0]
	}
	return r
}

// Next returns the next vertex's value. After a failure it returns 0, and Err tells of it.
func (r *Reader) Next() (value uint32) {
	switch {
	case len(r.unread) > 0:
		value = r.unread[0]
		r.unread = r.unread[1:]
	case r.failed != nil:
	case r.blocks == nil:
		r.failed = spill.ErrShort
	default:
		value, r.failed = r.blocks.Must()
	}
	return value
}

// Err is the first failure, if there has been one.
func (r *Reader) Err() error { return r.failed }

// Close frees the reader's memory.
func (r *Reader) Close() { r.memory.Close() }
