package pointset

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/spill"
)

// names is a list of texts, which goes to disk if it is long.
type names struct {
	text *spill.Table[byte]
	ends *spill.Table[int]
}

func (c *Cloud) newNames() names {
	limit := c.memory.Limit() / 16
	return names{spill.NewTable[byte](c.memory, limit, c.scratch, 1), spill.NewTable[int](c.memory, limit, c.scratch, 1)}
}

func (n names) add(name []byte) error {
	return cmp.Or(n.text.Append(name...), n.ends.Append(n.text.Len()))
}

func (n names) flush() error { return cmp.Or(n.text.Flush(), n.ends.Flush()) }

func (n names) free() {
	n.text.Free()
	n.ends.Free()
}

// read returns one name, in the memory of room.
func (n names) read(i int, room []byte) ([]byte, error) {
	var ends [2]int
	if err := n.ends.Read(max(i-1, 0), ends[1-min(i, 1):]); err != nil {
		return nil, err
	}
	room = slices.Grow(room[:0], ends[1]-ends[0])[:ends[1]-ends[0]]
	return room, n.text.Read(ends[0], room)
}

// each visits the names in order. It may append to them.
func (n names) each(visit func(name []byte) error) (err error) {
	var name []byte
	for i := 0; i < n.ends.Len() && err == nil; i++ {
		if name, err = n.read(i, name); err == nil {
			err = visit(name)
		}
	}
	return err
}

var errRepeated = errors.New("two points have one name")

// sortByName puts the names in order, and returns the row of each. That makes a point's
// index its rank, so that ties break by label. It checks that no name comes twice.
func (c *Cloud) sortByName(ctx context.Context) (*spill.Table[uint32], error) {
	const sortingBytes = 48 // for each name
	size := min(int64(c.nameBytes+sortingBytes*c.count)+8*budget.MiB, c.memory.Free()/2)
	memory, err := c.memory.Share(size, size)
	if err != nil {
		return nil, err
	}
	defer memory.Close()
	ws := &extsort.Workspace{Memory: memory, Threads: 1, Store: c.scratch, Progress: &progress.Tracker{}}
	sorter, err := spill.NewRecordSorter(ws, size-2*spill.StreamBytes)
	if err != nil {
		return nil, err
	}
	var row uint32
	err = c.names.each(func(name []byte) error {
		row++
		return cmp.Or(sorter.Add(0, uint64(len(name)), binary.BigEndian.AppendUint32(name, row-1)), context.Cause(ctx))
	})
	sorter.Sort()
	if err = cmp.Or(err, sorter.MakeRoom(ctx, 0)); err != nil {
		return nil, err
	}

	c.names.free()
	rows := spill.NewTable[uint32](c.memory, c.memory.Limit()/16, c.scratch, 1)
	var last []byte
	err = sorter.Each(ctx, func(length uint64, record []byte) error {
		if rows.Len() > 0 && bytes.Equal(last, record[:length]) {
			return errRepeated
		}
		last = append(last[:0], record[:length]...)
		return cmp.Or(c.names.add(last), rows.Append(binary.BigEndian.Uint32(record[length:])))
	})
	switch {
	case !errors.Is(err, errRepeated):
		return rows, cmp.Or(err, c.names.flush(), rows.Flush())
	case !c.namesGuessed:
		return nil, fault.New("choose another --label-column, or leave it out with --columns", "two points are called %s", fault.Quote(last))
	}
	rows.Free()
	c.dropNames()
	return nil, nil
}
