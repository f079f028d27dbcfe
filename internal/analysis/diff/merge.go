// Package diff says what one forest gained and lost against another.
//
// [Keep] puts the old forest on disk with its labels, and a [Merge] compares the new
// one with it as that goes by. Both are in edge order, so neither is ever in memory.
// [Run] does all of this for the forests of two inputs.
package diff

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// MergeBytes is the most that [Keep] or a [Merge] takes from its workspace's ledger.
// A reader of records holds two buffers while it moves to a larger one.
const MergeBytes = 2 * (labels.LongestLine + 2*spill.StreamBytes)

// edge is a forest edge, with the smaller label first.
type edge struct {
	u, v []byte
	key  uint64
}

// compare gives the order in which a forest is written.
func (e edge) compare(other edge) int {
	if e.key != other.key {
		return cmp.Compare(e.key, other.key)
	}
	return cmp.Or(labels.Compare(e.u, other.u), labels.Compare(e.v, other.v))
}

// Keep makes a run of the forest that produce gives to its visitor, in edge order.
// Each record has an edge's key, and as its text the length of one label and then both.
func Keep(ws *extsort.Workspace, produce func(write.Visitor) error) (storage.Run, error) {
	return spill.WriteRecords(ws, func(add spill.RecordVisitor) error {
		var text []byte
		return produce(func(u, v []byte, key uint64) error {
			text = binary.AppendUvarint(text[:0], uint64(len(u)))
			text = append(append(text, u...), v...)
			return add(key, text)
		})
	})
}

// Counts are the edges that a forest gained and lost.
type Counts struct{ Added, Removed int64 }

// Merge compares a new forest with one that was kept. It writes a line for each
// edge that only one of them has: + or -, a tab, and the edge as a forest's text has it.
type Merge struct {
	Counts

	ctx   context.Context
	codec weight.Codec
	out   *bufio.Writer

	line, weight []byte // are reused for each edge

	reader   *spill.RecordReader
	old      edge // the first old edge that has not been dealt with
	oldEnded bool
}

// NewMerge starts a comparison with a run from [Keep]. The keys of both forests
// must be those of codec. The caller closes the Merge.
func NewMerge(ctx context.Context, ws *extsort.Workspace, old storage.Run, codec weight.Codec, out io.Writer) (*Merge, error) {
	m := &Merge{ctx: ctx, codec: codec, out: bufio.NewWriterSize(out, 64<<10), reader: spill.NewRecordReader(ws, old)}
	if err := m.nextOld(); err != nil {
		m.Close()
		return nil, err
	}
	return m, nil
}

// Add takes the next edge of the new forest. It is a [write.Visitor].
func (m *Merge) Add(u, v []byte, key uint64) error {
	next := edge{u, v, key}
	for !m.oldEnded {
		order := m.old.compare(next)
		if order == 0 {
			return m.nextOld()
		}
		if order > 0 {
			break
		}
		if err := m.removeOld(); err != nil {
			return err
		}
	}
	m.Added++
	return m.writeLine(write.Gained, next)
}

// End writes the old edges that come after all of the new, and completes the output.
func (m *Merge) End() error {
	for !m.oldEnded {
		if err := m.removeOld(); err != nil {
			return err
		}
	}
	return m.out.Flush()
}

// Close frees the merge's memory.
func (m *Merge) Close() { m.reader.Close() }

// removeOld writes the current old edge as lost, and moves on.
func (m *Merge) removeOld() error {
	// Any number of these may pass between two new edges, so a signal must be noticed here.
	const checkEvery = 1 << 12
	m.Removed++
	if m.Removed%checkEvery == 0 && m.ctx.Err() != nil {
		return context.Cause(m.ctx)
	}
	if err := m.writeLine(write.Lost, m.old); err != nil {
		return err
	}
	return m.nextOld()
}

func (m *Merge) nextOld() error {
	err := m.reader.Next()
	if errors.Is(err, io.EOF) {
		m.oldEnded = true
		return nil
	}
	if err != nil {
		return err
	}
	length, lengthBytes := binary.Uvarint(m.reader.Text)
	ends := m.reader.Text[lengthBytes:]
	m.old = edge{u: ends[:length], v: ends[length:], key: m.reader.Key}
	return nil
}

func (m *Merge) writeLine(sign byte, e edge) error {
	m.weight = m.codec.Append(m.weight[:0], e.key)
	m.line = write.AppendSigned(m.line[:0], sign, e.u, e.v, m.weight)
	_, err := m.out.Write(m.line)
	return err
}
