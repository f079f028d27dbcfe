package spill

import (
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill/blocks"
	"github.com/mstx/mstx/storage"
)

// StreamBytes is the memory that a RecordWriter or RecordReader takes, not counting a record that is
// longer than its buffer. It comes from the ledger, since a job opens many of them, and the Go heap
// would not return their memory promptly.
const StreamBytes = storage.BlockBytes + 16*budget.KiB

// RecordWriter appends records to a run of bytes: the key and the length of the text
// as varints, then the text.
type RecordWriter struct {
	run    *storage.Writer
	memory *budget.Array[byte]
	buffer []byte
}

// NewRecordWriter starts a run.
func NewRecordWriter(ws *extsort.Workspace) (w *RecordWriter, err error) {
	w = &RecordWriter{}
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

// AppendRecordHeader appends what comes before a record's text, for a caller that writes a run itself.
func AppendRecordHeader(buffer []byte, key uint64, length int) []byte {
	return binary.AppendUvarint(binary.AppendUvarint(buffer, key), uint64(length))
}

// Add appends a record.
func (w *RecordWriter) Add(key uint64, text []byte) error {
	const longestHeader = 2 * binary.MaxVarintLen64
	if len(w.buffer)+longestHeader+len(text) > storage.BlockBytes {
		if err := w.flush(); err != nil {
			return err
		}
	}
	w.buffer = AppendRecordHeader(w.buffer, key, len(text))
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

func (w *RecordWriter) flush() error {
	_, err := w.run.Write(w.buffer)
	w.buffer = w.buffer[:0]
	return err
}

// Finish completes the run, and frees the writer's memory.
func (w *RecordWriter) Finish() (storage.Run, error) {
	defer w.memory.Free()
	if err := w.flush(); err != nil {
		return storage.Run{}, err
	}
	return w.run.Finish()
}

// RecordReader reads the records of some runs, one run after another.
type RecordReader struct {
	// The current record. Text is valid until the next call of Next.
	Key  uint64
	Text []byte

	ws     *extsort.Workspace
	blocks blocks.List
	memory *budget.Array[byte]
	unread []byte
}

// NewRecordReader returns a reader of runs. Call Next to reach the first record.
func NewRecordReader(ws *extsort.Workspace, runs ...storage.Run) *RecordReader {
	return &RecordReader{ws: ws, blocks: blocks.Of(ws.Store, runs)}
}

// Close frees the reader's memory.
func (r *RecordReader) Close() { r.memory.Free() }

// Next moves to the next record, or returns io.EOF.
func (r *RecordReader) Next() error {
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

// Must is Next for a caller that knows there is another record. If there is none, it returns [ErrShort].
func (r *RecordReader) Must() error { return notEnded(r.Next()) }

// refill appends the next block to the unread bytes, or returns io.EOF.
func (r *RecordReader) refill() (err error) {
	if old := r.memory; old == nil || len(r.unread)+storage.BlockBytes > len(old.Items) {
		defer old.Free()
		r.memory, err = budget.Make[byte](r.ws.Memory, len(r.unread)+storage.BlockBytes)
		if err != nil {
			return err
		}
	}
	r.unread, err = r.blocks.AppendBytes(append(r.memory.Items[:0], r.unread...))
	if len(r.unread) > 0 {
		return notEnded(err)
	}
	return err
}

// EachRecord visits the records of runs in turn.
func EachRecord(ctx context.Context, ws *extsort.Workspace, runs []storage.Run, visit RecordVisitor) error {
	r := NewRecordReader(ws, runs...)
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

// RecordVisitor receives a record whose text is valid until it returns.
type RecordVisitor func(key uint64, text []byte) error

// checkEvery is how many records pass between looks at the context.
const checkEvery = 1 << 12

// WriteRecords makes a run of the records that produce gives to its visitor.
func WriteRecords(ws *extsort.Workspace, produce func(RecordVisitor) error) (storage.Run, error) {
	w, err := NewRecordWriter(ws)
	if err != nil {
		return storage.Run{}, err
	}
	defer w.memory.Free()
	if err := produce(w.Add); err != nil {
		return storage.Run{}, err
	}
	return w.Finish()
}
