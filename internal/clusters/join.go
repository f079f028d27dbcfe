package clusters

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"iter"
	"math"

	"github.com/cespare/xxhash/v2"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/platform/seeded"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/internal/read/roles"
	"github.com/mstx/mstx/internal/spill"
)

// record is what is kept of a table's row. Records compare by value, and then by fraction.
type record struct {
	value    uint64
	fraction uint32
	row      uint32 // from 1; 0 stands for no record
}

const recordBytes = 16

// side is a table to join to the vertices.
type side struct {
	path, id string
	isSorted bool                              // it is expected to be in order of label; if not, a join fails with errUnsorted
	isOwn    bool                              // mstx wrote it, and so has guarded the labels that look like formulas
	digest   *uint64                           // if set, has each label added to it
	column   string                            // whose text parse is given; "" for none
	parse    func(text []byte) (record, error) // the text is empty for a null
}

// joinVisitor receives a label, its rank or notAVertex, and its record if it has one.
type joinVisitor func(label []byte, rank uint32, r record) error

const notAVertex = math.MaxUint32 - 1

// join visits in order every label that is a vertex or is in a table. It returns the number of rows.
func (w *work) join(ctx context.Context, s side, visit joinVisitor) (rows int, err error) {
	if s.isSorted {
		return w.merge(ctx, s, visit, func(next recordVisitor) (int, error) { return w.readRecords(ctx, s, nil, next) })
	}
	memory := w.Memory.Scope()
	defer memory.Close()
	sorter, rows, err := w.sortRecords(ctx, memory, s)
	if err != nil {
		return 0, err
	}
	sorter.Sort()
	if err := sorter.MakeRoom(ctx, 8*spill.StreamBytes+budget.MiB); err != nil {
		return 0, err
	}
	return w.merge(ctx, s, visit, func(next recordVisitor) (int, error) {
		return rows, sorter.Each(ctx, func(length uint64, text []byte) error { return next(text[:length], decodeRecord(text[length:])) })
	})
}

type recordVisitor func(label []byte, r record) error

// errUnsorted ends a join whose side is not in order of label after all.
var errUnsorted = errors.New("the table is not sorted")

// merge walks the vertices beside the records that each gives, which must be in order of label.
func (w *work) merge(ctx context.Context, s side, visit joinVisitor, each func(recordVisitor) (int, error)) (rows int, err error) {
	var walkErr error
	next, stop := iter.Pull2(func(yield func(uint32, []byte) bool) {
		walkErr = w.Dictionary.EachVertex(ctx, func(rank uint32, label []byte) error {
			if !yield(rank, label) {
				return errStopped
			}
			return nil
		})
	})
	defer stop()
	rank, vertex, more := next()
	// passVertices visits those that come before a label, or all of them if that is nil.
	passVertices := func(before []byte) (err error) {
		for ; err == nil && more && (before == nil || labels.Compare(vertex, before) < 0); rank, vertex, more = next() {
			err = visit(vertex, rank, record{})
		}
		return cmp.Or(err, walkErr)
	}
	var last []byte
	var lastRow uint32
	rows, err = each(func(label []byte, r record) error {
		if order := labels.Compare(last, label); order > 0 {
			return errUnsorted
		} else if order == 0 && lastRow > 0 {
			return fault.New("give each record an id of its own", "records %d and %d both have the id %s", lastRow, r.row, fault.Quote(label)).At(s.path, 0)
		}
		last = append(last[:0], label...)
		lastRow = r.row
		if err := passVertices(label); err != nil {
			return err
		}
		if !more || !bytes.Equal(vertex, label) {
			return visit(label, notAVertex, r)
		}
		err := visit(label, rank, r)
		rank, vertex, more = next()
		return err
	})
	if err != nil {
		return 0, err
	}
	return rows, passVertices(nil)
}

var errStopped = errors.New("the join has ended")

// appendTo puts the row first, so that two records of one label come in the file's order. It leaves out a value of zero.
func (r record) appendTo(text []byte) []byte {
	text = binary.BigEndian.AppendUint32(text, r.row)
	if r.value == 0 && r.fraction == 0 {
		return text
	}
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(text, r.value), r.fraction)
}

func decodeRecord(text []byte) record {
	r := record{row: binary.BigEndian.Uint32(text)}
	if len(text) == recordBytes {
		r.value = binary.BigEndian.Uint64(text[4:])
		r.fraction = binary.BigEndian.Uint32(text[12:])
	}
	return r
}

// sortRecords gives a sorter each row's label and then its record, under the label's length.
func (w *work) sortRecords(ctx context.Context, memory *budget.Ledger, s side) (sorter *spill.RecordSorter, rows int, err error) {
	const rowsPerTurn = 1 << 10 // of a thread's buffer
	begin := func() (err error) {
		room := w.Memory.Free() - labels.BatchBytes - int64(w.Threads+4)*spill.StreamBytes
		sorter, err = spill.NewRecordSorter(w.Within(memory, w.Threads), max(room*7/8, budget.MiB))
		return err
	}
	var text []byte
	rows, err = w.readRecords(ctx, s, begin, func(label []byte, r record) error {
		text = r.appendTo(append(text[:0], label...))
		return sorter.Add(int(r.row)/rowsPerTurn%w.Threads, uint64(len(label)), text)
	})
	return sorter, rows, err
}

// readRecords visits a table's rows in its own order. It calls begin, if that is set, once the reader has its memory.
func (w *work) readRecords(ctx context.Context, s side, begin func() error, visit recordVisitor) (rows int, err error) {
	table, err := w.openTable(ctx, s)
	if err != nil {
		return 0, err
	}
	defer table.Close()
	if begin != nil {
		if err := begin(); err != nil {
			return 0, err
		}
	}
	w.Progress.Begin("join", progress.Rows, 0)
	var text []byte
	warnings, err := table.Each(func(batch *roles.KeptRows) (err error) {
		w.Progress.Add(int64(len(batch.Edges)))
		for _, e := range batch.Edges {
			rows++
			var r record
			if s.column != "" {
				text = appendField(text[:0], table.Layout(), batch, e.Row)
				if r, err = s.parse(text); err != nil {
					return fault.New("correct it, or name another column", "in record %d, %v", rows, err).At(s.path, 0)
				}
			}
			if rows >= notAVertex {
				return fault.New("split it", "the table has more than %d rows", rows-1).At(s.path, 0)
			}
			if s.digest != nil {
				*s.digest = addToDigest(*s.digest, e.U)
			}
			r.row = uint32(rows)
			if err := visit(e.U, r); err != nil {
				return err
			}
		}
		return nil
	})
	for _, warning := range warnings {
		w.Warn(warning)
	}
	return rows, err
}

// appendField appends a row's first kept value as text.
func appendField(text []byte, layout *roles.Layout, batch *roles.KeptRows, row int) []byte {
	value, isNull := batch.Field(0, row)
	if kind := layout.Columns[0].Type; kind != nil && !isNull {
		text, _ = kind.Format(text, value)
		return text
	}
	return append(text, value...)
}

func (w *work) openTable(ctx context.Context, s side) (*read.Records, error) {
	options := w.job.Config.Read.ForRecords(s.id)
	options.IsOwnOutput = s.isOwn
	if s.column != "" {
		options.Keep = []string{s.column}
	}
	return read.OpenRecords(ctx, w.Workspace, s.path, options)
}

func addToDigest(digest uint64, label []byte) uint64 { return seeded.Mix(digest ^ xxhash.Sum64(label)) }
