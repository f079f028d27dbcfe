package dictionary

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/storage"
)

// Index finds labels that are in no order by their positions in a list, in any budget.
type Index struct{ all segmentRange }

// NewIndex copies the labels that produce gives to its argument into the workspace's store.
func NewIndex(ws *extsort.Workspace, produce func(add func(label []byte) error) error) (*Index, error) {
	w := &segmentWriter{ws: ws, size: int(ws.Memory.Free() / 8), unsorted: true}
	segments, err := w.writeAll(produce)
	return &Index{segmentRange{Segments: segments, unsorted: true}}, err
}

// Answer gives reply the label at each position that is asked for, in that order.
func (x *Index) Answer(ctx context.Context, ws *extsort.Workspace, asked Requests, reply func(label []byte) error) error {
	return x.all.answer(ctx, ws, asked, reply)
}

// Drop deletes the copy.
func (x *Index) Drop(store *storage.Store) error { return store.Remove(x.all.Runs()...) }
