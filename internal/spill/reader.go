package spill

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill/blocks"
	"github.com/mstx/mstx/storage"
)

// Reader reads the items of some runs, one run after another.
type Reader[T any] struct {
	store  *storage.Store
	blocks blocks.List
	buffer []T // as long as a block
	unread []T
}

// NewReader returns a reader whose buffer of one block is on the Go heap, outside any ledger.
func NewReader[T any](store *storage.Store, runs []storage.Run) *Reader[T] {
	return &Reader[T]{store: store, blocks: blocks.Of(store, runs), buffer: make([]T, blockItems[T]())}
}

// NewReaders returns a reader for each list of runs. Their buffers are freed when the workspace's ledger is closed.
func NewReaders[T any](ws *extsort.Workspace, lists ...[]storage.Run) ([]Reader[T], error) {
	memory, err := budget.Slice[T](ws.Memory, len(lists)*blockItems[T]())
	var readers []Reader[T]
	for buffer := range slices.Chunk(memory, blockItems[T]()) {
		readers = append(readers, Reader[T]{store: ws.Store, blocks: blocks.Of(ws.Store, lists[len(readers)]), buffer: buffer})
	}
	return readers, err
}

// Restart drops what is unread, and reads other runs with the same buffer.
func (r *Reader[T]) Restart(runs []storage.Run) {
	r.blocks = blocks.Of(r.store, runs)
	r.unread = nil
}

// Next returns the next item, or io.EOF.
func (r *Reader[T]) Next() (item T, err error) {
	if len(r.unread) == 0 {
		if err := r.refill(); err != nil {
			return item, err
		}
	}
	item = r.unread[0]
	r.unread = r.unread[1:]
	return item, nil
}

// Must is Next for a caller that knows there is another item. If there is none, it returns [ErrShort].
func (r *Reader[T]) Must() (item T, err error) {
	if len(r.unread) == 0 {
		if err := r.refill(); err != nil {
			return item, notEnded(err)
		}
	}
	item = r.unread[0]
	r.unread = r.unread[1:]
	return item, nil
}

func notEnded(err error) error {
	if errors.Is(err, io.EOF) {
		return ErrShort
	}
	return err
}

// Read copies some of the next items, or returns io.EOF. A reader of bytes is thus an [io.Reader].
func (r *Reader[T]) Read(items []T) (n int, err error) {
	if len(r.unread) == 0 {
		err = r.refill()
	}
	n = copy(items, r.unread)
	r.unread = r.unread[n:]
	return n, err
}

// Fill sets all of items to the next ones, which must be there.
func (r *Reader[T]) Fill(items []T) error {
	for len(items) > 0 {
		n, err := r.Read(items)
		if err != nil {
			return notEnded(err)
		}
		items = items[n:]
	}
	return nil
}

// CopyTo gives a writer the next count items, which must be there. It drops them if that is nil.
func (r *Reader[T]) CopyTo(w *Writer[T], count int) error {
	for count > 0 {
		if len(r.unread) == 0 {
			if err := r.refill(); err != nil {
				return notEnded(err)
			}
		}
		items := r.unread[:min(count, len(r.unread))]
		r.unread = r.unread[len(items):]
		count -= len(items)
		if w == nil {
			continue
		}
		if _, err := w.Write(items); err != nil {
			return err
		}
	}
	return nil
}

// NextBlock returns the unread items of the next block, or io.EOF. They are the caller's until its next call.
func (r *Reader[T]) NextBlock() (items []T, err error) {
	if len(r.unread) == 0 {
		err = r.refill()
	}
	items = r.unread
	r.unread = nil
	return items, err
}

func (r *Reader[T]) refill() error {
	if !isEdgeShaped[T]() {
		room := budget.AsBytes(r.buffer)
		data, err := r.blocks.AppendBytes(room[:0])
		if len(data) > len(room) {
			return fmt.Errorf("a run is %w: it has a block that is too long", storage.ErrDamaged)
		}
		r.unread = r.buffer[:len(data)/sizeOf[T]()]
		return err
	}
	block, err := r.blocks.Next()
	if err == nil {
		err = block.Decode(View[graph.Edge](r.buffer))
	}
	if err == nil {
		r.unread = r.buffer[:block.Len()]
	}
	return err
}

// Each gives the items of some runs to visit, a block at a time. Visit may change the block, but not keep it.
func Each[T any](ctx context.Context, ws *extsort.Workspace, runs []storage.Run, visit func([]T) error) error {
	buffer, err := budget.Make[T](ws.Memory, blockItems[T]())
	if err != nil {
		return err
	}
	defer buffer.Free()
	r := Reader[T]{blocks: blocks.Of(ws.Store, runs), buffer: buffer.Items}
	for {
		items, err := r.NextBlock()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err := cmp.Or(err, context.Cause(ctx)); err != nil {
			return err
		}
		if err := visit(items); err != nil {
			return err
		}
	}
}

// Load reads some runs straight into items, with no buffer. The runs must hold exactly
// len(items) items, which must not be shaped like edges.
func Load[T any](store *storage.Store, runs []storage.Run, items []T) (err error) {
	if Count[T](runs) != int64(len(items)) {
		return ErrShort
	}
	unread := blocks.Of(store, runs)
	for data := budget.AsBytes(items)[:0]; err == nil && len(data) < cap(data); {
		data, err = unread.AppendBytes(data)
	}
	return notEnded(err)
}
