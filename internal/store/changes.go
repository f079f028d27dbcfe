package store

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// edgeList is some runs that are in order once their ends have been turned into ranks.
type edgeList struct {
	runs  []storage.Run
	order graph.Order
}

// compare counts as lost each edge that only the first list has, and as gained each that only the second has.
//
// If they are to be written, it returns them too, in order. A run has no room for a sign
// beside an edge, so a lost edge is marked by having its larger end first.
func (e *editor) compare(first, second edgeList) ([]storage.Run, error) {
	before := newCursor(e.Store, first)
	after := newCursor(e.Store, second)
	differences, err := spill.NewWriter[graph.Edge](e.Workspace)
	if err != nil {
		return nil, err
	}
	defer differences.Free()
	for err == nil && (len(before.unread) > 0 || len(after.unread) > 0) {
		var differing graph.Edge
		switch {
		case len(before.unread) > 0 && after.passIfAt(before.unread[0]):
			before.pass()
			continue
		case len(before.unread) == 0 || len(after.unread) > 0 && after.unread[0].Less(before.unread[0]):
			e.change.Gained++
			differing = after.pass()
		default:
			e.change.Lost++
			differing = before.pass()
			differing.U, differing.V = differing.V, differing.U
		}
		if e.changes != nil {
			err = differences.Add(differing)
		}
	}
	if err := cmp.Or(err, before.err, after.err); err != nil {
		return nil, err
	}
	return differences.Finish()
}

// writeChanges writes what compare has returned, as mstx diff does.
func (e *editor) writeChanges(ctx context.Context, differences []storage.Run) error {
	if len(differences) == 0 {
		return nil
	}
	lines := bufio.NewWriterSize(e.changes, storage.BlockBytes)
	codec := e.Codec()
	var line, weight []byte
	err := dictionary.DecodeEach(ctx, e.Workspace, &e.Labels, differences, func(u, v []byte, key uint64) error {
		weight = codec.Append(weight[:0], key)
		if labels.Compare(u, v) < 0 {
			line = write.AppendSigned(line[:0], write.Gained, u, v, weight)
		} else {
			line = write.AppendSigned(line[:0], write.Lost, v, u, weight)
		}
		_, err := lines.Write(line)
		return err
	})
	if err != nil {
		return err
	}
	return lines.Flush()
}

// cursor walks a list's edges as ranks.
type cursor struct {
	unread []graph.Edge // empty only at the end, or after an error
	err    error

	reader *spill.Reader[graph.Edge]
	order  graph.Order
}

func newCursor(store *storage.Store, list edgeList) *cursor {
	c := &cursor{reader: spill.NewReader[graph.Edge](store, list.runs), order: list.order}
	c.refill()
	return c
}

func (c *cursor) refill() {
	c.unread, c.err = c.reader.NextBlock()
	c.order.ToRanks(c.unread)
	if errors.Is(c.err, io.EOF) {
		c.err = nil
	}
}

// pass returns the next edge, and moves on.
func (c *cursor) pass() graph.Edge {
	edge := c.unread[0]
	c.unread = c.unread[1:]
	if len(c.unread) == 0 {
		c.refill()
	}
	return edge
}

// passIfAt moves on if an edge is the next, and reports whether it was.
func (c *cursor) passIfAt(edge graph.Edge) bool {
	isAt := len(c.unread) > 0 && c.unread[0] == edge
	if isAt {
		c.pass()
	}
	return isAt
}
