// Package records keeps labels on disk, each with a number.
package records

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/storage"
)

// StreamBytes is the memory that a Writer or Reader takes, beside one long
// record. It comes from the ledger: there are many streams, and the heap would
// keep their memory after they had ended.
const StreamBytes = storage.BlockBytes + 16*budget.KiB

// Writer appends records to a run of bytes: the key and the length of the text
// as varints, then the text.
type Writer struct {
	run    *storage.Writer
	memory *budget.Array[byte]
	buffer []byte
}

// Create starts a run.
func Create(ws *extsort.Workspace) (w *Writer, err error) {
	w = &Writer{}
	w.run, err = ws.Store.Create()
	if err != nil {
		return nil, err
	}
	w.memory, err = budget.Make[byte](ws.Memory, storage.BlockBytes)
	if err != nil {
		return nil, err
	}
	w.buffer = w.memory.Items[:0]
	return w, nil
}

// AppendHeader appends what comes before a record's text, for a caller that writes a run itself.
func AppendHeader(buffer []byte, key uint64, length int) []byte {
	return binary.AppendUvarint(binary.AppendUvarint(buffer, key), uint64(length))
}

// Add appends a record.
func (w *Writer) Add(key uint64, text []byte) error {
	const longestHeader = 2 * binary.MaxVarintLen64
	if len(w.buffer)+longestHeader+len(text) > storage.BlockBytes {
		if err := w.flush(); err != nil {
			return err
		}
	}
	w.buffer = AppendHeader(w.buffer, key, len(text))
	if len(w.buffer)+len(text) <= storage.BlockBytes {
		w.buffer = append(w.buffer, text...)
		return nil
	}

	// The text is too long for the buffer, so it goes straight to the run.
	if err := w.flush(); err != nil {
		return err
	}
	_, err := w.run.Write(text)
	return err
}

func (w *Writer) flush() error {
	_, err := w.run.Write(w.buffer)
	w.buffer = w.buffer[:0]
	return err
}

// Finish completes the run, and frees the writer's memory.
func (w *Writer) Finish() (storage.Run, error) {
	defer w.memory.Free()
	if err := w.flush(); err != nil {
		return storage.Run{}, err
	}
	return w.run.Finish()
}

// Reader reads the records of some runs, one run after another.
type Reader struct {
	// The current record. Text is valid until the next call of Next.
	Key  uint64
	Text []byte

	ws     *extsort.Workspace
	runs   []storage.Run
	run    *storage.Reader
	memory *budget.Array[byte]
	unread []byte
}

// Open returns a reader of runs. Call Next to reach the first record.
func Open(ws *extsort.Workspace, runs ...storage.Run) *Reader { return &Reader{ws: ws, runs: runs} }

// Close frees the reader's memory.
func (r *Reader) Close() { r.memory.Free() }

// Next moves to the next record, or returns io.EOF.
func (r *Reader) Next() error {
	for {
		key, keyBytes := binary.Uvarint(r.unread)
		if keyBytes > 0 {
			rest := r.unread[keyBytes:]
			if length, lengthBytes := binary.Uvarint(rest); lengthBytes > 0 && length <= uint64(len(rest)-lengthBytes) {
				rest = rest[lengthBytes:]
				r.Key = key
				r.Text = rest[:length]
				r.unread = rest[length:]
				return nil
			}
		}
		if err := r.refill(); err != nil {
			return err
		}
	}
}

// Must is Next for a caller that knows there is another record. It reports the end
// of the records as damage.
func (r *Reader) Must() error {
	err := r.Next()
	if errors.Is(err, io.EOF) {
		return errShort
	}
	return err
}

var errShort = fmt.Errorf("a run of labels is %w: it ends early", storage.ErrDamaged)

// refill appends the next block to the unread bytes, and moves on to the next run
// when one ends. It returns io.EOF after the last.
func (r *Reader) refill() (err error) {
	if r.run == nil {
		if len(r.runs) == 0 {
			return io.EOF
		}
		r.run, err = r.ws.Store.Open(r.runs[0])
		if err != nil {
			return err
		}
		r.runs = r.runs[1:]
	}
	if old := r.memory; old == nil || len(r.unread)+storage.BlockBytes > len(old.Items) {
		defer old.Free()
		r.memory, err = budget.Make[byte](r.ws.Memory, len(r.unread)+storage.BlockBytes)
		if err != nil {
			return err
		}
	}
	r.unread, err = r.run.AppendBytes(append(r.memory.Items[:0], r.unread...))
	if !errors.Is(err, io.EOF) {
		return err
	}
	r.run = nil
	if len(r.unread) > 0 {
		return errShort
	}
	return nil
}

// Each visits the records of runs in turn.
func Each(ctx context.Context, ws *extsort.Workspace, runs []storage.Run, visit Visitor) error {
	r := Open(ws, runs...)
	defer r.Close()
	for n := 0; ; n++ {
		err := r.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && n%checkEvery == 0 {
			err = context.Cause(ctx)
		}
		if err == nil {
			err = visit(r.Key, r.Text)
		}
		if err != nil {
			return err
		}
	}
}

// Visitor receives a record whose text is valid until it returns.
type Visitor func(key uint64, text []byte) error

// checkEvery is how many records pass between looks at the context.
const checkEvery = 1 << 12

// Write makes a run of the records that produce gives to its visitor.
func Write(ws *extsort.Workspace, produce func(Visitor) error) (storage.Run, error) {
	w, err := Create(ws)
	if err != nil {
		return storage.Run{}, err
	}
	defer w.memory.Free()
	if err := produce(w.Add); err != nil {
		return storage.Run{}, err
	}
	return w.Finish()
}
