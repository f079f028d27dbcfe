package piles

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/labels/records"
	"github.com/mstx/mstx/storage"
)

// List ranks the labels that each gives, which must be in order already, so that [Ranked.Name] can find them.
func List(ws *extsort.Workspace, each func(add func(label []byte) error) error) (*Ranked, error) {
	l := &lister{ws: ws}
	return &l.ranked, l.addAll(each)
}

// Index finds labels that are in no order by their positions in a list, in any budget.
type Index struct{ shelf shelf }

// NewIndex copies the labels that each gives to the workspace's store.
func NewIndex(ws *extsort.Workspace, each func(add func(label []byte) error) error) (*Index, error) {
	l := &lister{ws: ws, extraBytes: labels.UnsortedBytes}
	err := l.addAll(each)
	return &Index{shelf{pieces: l.ranked.Pieces, longest: l.ranked.Longest, unsorted: true}}, err
}

// Answer gives reply the label at each position that is asked for, in that order.
func (x *Index) Answer(ctx context.Context, ws *extsort.Workspace, asked Requests, reply func(label []byte) error) error {
	return x.shelf.answer(ctx, ws, asked, reply)
}

// Drop deletes the copy.
func (x *Index) Drop(store *storage.Store) error { return store.Remove(runsOf(x.shelf.pieces)...) }

type lister struct {
	ws         *extsort.Workspace
	pieceBytes int
	extraBytes int // that a label takes in memory, beside its text
	packer     labels.Packer
	ranked     Ranked

	piece  Piece
	writer *records.Writer // nil between pieces
}

func (l *lister) addAll(each func(add func(label []byte) error) error) error {
	l.pieceBytes = int(l.ws.Memory.Free() / 8)
	if err := each(l.add); err != nil {
		return err
	}
	return l.endPiece()
}

func (l *lister) add(label []byte) (err error) {
	if l.writer == nil {
		l.writer, err = records.Create(l.ws)
		if err != nil {
			return err
		}
	}
	l.ranked.Count++
	l.ranked.Longest = max(l.ranked.Longest, len(label))
	l.piece.Count++
	l.piece.Bytes += len(label) + l.extraBytes
	if err := l.writer.Add(l.packer.Pack(label)); err != nil || l.piece.Bytes < l.pieceBytes {
		return err
	}
	return l.endPiece()
}

func (l *lister) endPiece() (err error) {
	if l.writer == nil {
		return nil
	}
	l.piece.Run, err = l.writer.Finish()
	l.ranked.Pieces = append(l.ranked.Pieces, l.piece)
	l.piece = Piece{}
	l.writer = nil
	return err
}
