package piles

import (
	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/labels/records"
)

// List ranks the labels that each gives, which must be in order already, so that [Ranked.Name] can find them.
func List(ws *extsort.Workspace, each func(add func(label []byte) error) error) (*Ranked, error) {
	l := &lister{ws: ws, pieceBytes: int(ws.Memory.Free() / 8)}
	if err := each(l.add); err != nil {
		return nil, err
	}
	return &l.ranked, l.endPiece()
}

type lister struct {
	ws         *extsort.Workspace
	pieceBytes int
	packer     labels.Packer
	ranked     Ranked

	piece  Piece
	writer *records.Writer // nil between pieces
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
	l.piece.Bytes += len(label)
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
