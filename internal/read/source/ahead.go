package source

import (
	"context"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/read/source/bz2"
)

// pieceBytes is the text in a piece, unless that is a block of bzip2, a frame of zstd or a stripe of gzip.
const pieceBytes = 256 * budget.KiB

// piece is some of an archive's text, which is unpacked in the background. Each
// buffer is made when it is first needed, and then serves one archive after another.
type piece struct {
	task *parallel.Task
	text []byte        // valid once the task has ended, even with an error
	more func() []byte // if set, gives the text that follows, until that is empty

	buffer  []byte
	members []byte // of BGZF, as they are stored
	gzip    *gzip.Reader
	block   *bz2.Block
	frame   *frame
	stripe  *stripe
}

func (p *piece) room() []byte {
	if p.buffer == nil {
		p.buffer = make([]byte, pieceBytes)
	}
	return p.buffer
}

// A cutter assigns the next of an archive to a piece, and returns the work that
// will set its text. Either may give io.EOF. The work of several pieces runs at once.
type cutter func(*piece) (work func() error, err error)

// aheadReader gives the text of a ring of pieces, and starts each anew once it has been read.
type aheadReader struct {
	pieces []piece
	cut    cutter
	cutErr error // which ended the cutting

	current int // the piece being read, or -1 before the first
	unread  []byte
	err     error // which follows the text of the current piece
}

func newAheadReader(pieces []piece, cut cutter) *aheadReader {
	r := &aheadReader{pieces: pieces, cut: cut, current: -1}
	for i := range pieces {
		r.start(&pieces[i])
	}
	return r
}

func (r *aheadReader) start(p *piece) {
	p.text = nil
	p.more = nil
	var work func() error
	if r.cutErr == nil {
		work, r.cutErr = r.cut(p)
	}
	if err := r.cutErr; err != nil {
		work = func() error { return err }
	}
	p.task = parallel.Start(work)
}

func (r *aheadReader) Read(buffer []byte) (int, error) {
	for len(r.unread) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.advance()
	}
	n := copy(buffer, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// advance moves on to the next text.
func (r *aheadReader) advance() {
	if r.current >= 0 {
		p := &r.pieces[r.current]
		if p.more != nil {
			r.unread = p.more()
		}
		if len(r.unread) > 0 {
			return
		}
		r.start(p)
	}
	r.current = (r.current + 1) % len(r.pieces)
	p := &r.pieces[r.current]
	r.err = p.task.Wait()
	r.unread = p.text
}

// Close waits until nothing is using the pieces or the file.
func (r *aheadReader) Close() error {
	for i := range r.pieces {
		_ = r.pieces[i].task.Wait() // nobody wants that text
	}
	return nil
}

// cutInTurn is for an archive that can only be unpacked from start to end. Each piece waits for the one before.
func cutInTurn(text io.Reader) cutter {
	var last *piece
	return func(p *piece) (func() error, error) {
		var before *parallel.Task
		if last != nil {
			before = last.task
		}
		last = p
		return func() error {
			if err := before.Wait(); err != nil {
				return err
			}
			n, err := Fill(text, p.room())
			p.text = p.buffer[:n]
			return err
		}, nil
	}
}

// cutBzip2 gives each piece one block.
func cutBzip2(blocks *bz2.Cutter) cutter {
	return func(p *piece) (func() error, error) {
		if p.block == nil {
			p.block = new(bz2.Block)
		}
		p.more = p.block.More
		return func() (err error) {
			p.text, err = p.block.Unpack()
			return err
		}, blocks.Next(p.block)
	}
}

// fallbackReader reads an archive in independent pieces for as long as that works.
// If it fails, the plain decoder starts from the top and takes over at the same
// byte. So that decoder alone judges what is damage, whatever the threads.
type fallbackReader struct {
	ctx       context.Context
	pieces    *aheadReader
	given     int64 // by the pieces
	openPlain func() io.Reader
	plain     io.Reader // nil until it takes over
}

func (r *fallbackReader) Read(buffer []byte) (int, error) {
	if r.plain == nil {
		n, err := r.pieces.Read(buffer)
		r.given += int64(n)
		_, isBug := errors.AsType[*fault.Bug](err)
		if err == nil || isBug || errors.Is(err, io.EOF) {
			return n, err
		}
		_ = r.pieces.Close() // which cannot fail
		r.plain = r.openPlain()
	}
	for r.given > 0 {
		if err := context.Cause(r.ctx); err != nil {
			return 0, err
		}
		n, err := io.CopyN(io.Discard, r.plain, min(r.given, pieceBytes))
		r.given -= n
		if errors.Is(err, io.EOF) {
			return 0, ErrShrank
		}
		if err != nil {
			return 0, err
		}
	}
	return r.plain.Read(buffer)
}
