package spill

import (
	"cmp"
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/storage"
)

// A sequence of items can stand for an array that does not fit in memory. Reading or writing it at random
// then takes a pass for each window of it that does fit.

// Window is the part of an array that is in memory.
type Window[T any] struct {
	base  uint32
	items []T
}

// At returns an item of the array, or nil if that is outside the window.
func (w Window[T]) At(index uint32) *T {
	if int64(index-w.base) >= int64(len(w.items)) || index < w.base {
		return nil
	}
	return &w.items[index-w.base]
}

// inWindows calls use with each window of an array of zeros, and a writer.
func inWindows[T any](ws *extsort.Workspace, length int, use func(Window[T], *Writer[T]) error) error {
	const forStreams = 8 * storage.BlockBytes
	out, err := NewWriter[T](ws)
	if err != nil {
		return err
	}
	defer out.Free()
	width := max(min(length, int(max(ws.Memory.Free()-forStreams, storage.BlockBytes))/sizeOf[T]()), 1)
	room, err := budget.Make[T](ws.Memory, width)
	if err != nil {
		return err
	}
	defer room.Free()
	for base := 0; base < max(length, 1) && err == nil; base += width {
		if base > 0 {
			clear(room.Items)
		}
		err = use(Window[T]{uint32(base), room.Items[:min(width, length-base)]}, out)
	}
	return err
}

// Fold makes an array whose items start as zeros. It calls fill once for each window.
func Fold[T any](ws *extsort.Workspace, length int, fill func(Window[T]) error) (array []storage.Run, err error) {
	err = inWindows(ws, length, func(w Window[T], out *Writer[T]) error {
		if err := fill(w); err != nil {
			return err
		}
		if _, err := out.Write(w.items); err != nil {
			return err
		}
		runs, err := out.Finish()
		array = append(array, runs...)
		return err
	})
	return array, err
}

// Gather lists the item of an array at each of some indices. That is a zero for an index beyond the array.
func Gather[T any](ctx context.Context, ws *extsort.Workspace, array, indices []storage.Run) (found []storage.Run, err error) {
	source := NewReader[T](ws.Store, array)
	err = inWindows(ws, int(Count[T](array)), func(w Window[T], out *Writer[T]) error {
		if err := source.Fill(w.items); err != nil {
			return err
		}
		earlier := NewReader[T](ws.Store, found)
		err := EachItem(ctx, ws, indices, func(index uint32) (err error) {
			var item T
			if w.base > 0 {
				item, err = earlier.Must()
			}
			if at := w.At(index); at != nil {
				item = *at
			}
			return cmp.Or(err, out.Add(item))
		})
		if err := cmp.Or(err, ws.Store.Remove(found...)); err != nil {
			return err
		}
		found, err = out.Finish()
		return err
	})
	return found, err
}

// EachItem is [Each] for one item at a time.
func EachItem[T any](ctx context.Context, ws *extsort.Workspace, runs []storage.Run, visit func(T) error) error {
	return Each(ctx, ws, runs, func(block []T) (err error) {
		for i := 0; i < len(block) && err == nil; i++ {
			err = visit(block[i])
		}
		return err
	})
}

// Collect saves the items that produce gives to its argument.
func Collect[T any](ws *extsort.Workspace, produce func(add func(T) error) error) ([]storage.Run, error) {
	out, err := NewWriter[T](ws)
	if err != nil {
		return nil, err
	}
	defer out.Free()
	if err := produce(out.Add); err != nil {
		return nil, err
	}
	return out.Finish()
}

// Map saves what convert makes of each item.
func Map[From, To any](ctx context.Context, ws *extsort.Workspace, runs []storage.Run, convert func(From) To) ([]storage.Run, error) {
	return Collect(ws, func(add func(To) error) error {
		return EachItem(ctx, ws, runs, func(item From) error { return add(convert(item)) })
	})
}
