package source

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
	"github.com/pierrec/lz4/v4"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/source/bz2"
)

// unpacker is the memory for unpacking one archive. It is too large to make
// twice, so it goes back to its opener when that archive is closed.
type unpacker struct {
	opener *Opener
	zstd   *zstd.Decoder
	xz     *xz.Reader
	pieces []piece
}

func (o *Opener) takeUnpacker() *unpacker {
	o.mu.Lock()
	defer o.mu.Unlock()
	last := len(o.idle) - 1
	if last < 0 {
		return &unpacker{opener: o, pieces: make([]piece, o.Plan.Pieces)}
	}
	u := o.idle[last]
	o.idle = o.idle[:last]
	return u
}

// Close gives the unpacker back.
func (u *unpacker) Close() error {
	u.opener.mu.Lock()
	defer u.opener.mu.Unlock()
	u.opener.idle = append(u.opener.idle, u)
	return nil
}

// decompress has the contents give their text, if they are an archive.
func (o *Opener) decompress(ctx context.Context, c *Contents) error {
	const shortestArchive = 16
	start, err := c.Peek(shortestArchive)
	if err == nil && isSkippable(start) {
		start, err = c.Peek(archiveStart)
	}
	if err != nil {
		return err
	}
	kind := o.archiveKind(c.Input, start)
	if kind == "" {
		if len(start) < shortestArchive && namedLikeArchive(c.Name) && !bytes.ContainsAny(start, " \t,") {
			return fault.New("fetch the whole file again", "it is too short to be an archive")
		}
		return nil
	}
	if header, _ := c.Peek(bgzfHeaderBytes); bgzfSize(header) > 0 && c.Random != nil {
		c.MayBeCut = lacksBGZFEnd(c.Random)
	}
	u := o.takeUnpacker()
	c.OnClose(u)
	c.Undone = append(c.Undone, kind)
	c.transform(u.unpack(ctx, c, kind))
	return nil
}

// unpack returns the text of an archive, by the fastest means that it has the pieces for.
func (u *unpacker) unpack(ctx context.Context, c *Contents, kind string) io.Reader {
	// A stream is never read in the background, since nothing could stop a read that waits for its writer.
	file := c.Random
	if file == nil || len(u.pieces) == 0 {
		return u.openPlain(kind, c.Text)
	}
	var cut cutter
	header, _ := c.Peek(bgzfHeaderBytes) // the decoder will meet any error again
	switch {
	case kind == "bzip2":
		cut = cutBzip2(bz2.NewCutter(c.Text))
	case bgzfSize(header) > 0:
		cut = cutBGZF(c.Text)
	case kind == "gzip" && u.opener.Plan.hasStripes && file.Size() >= smallestStriped:
		cut = cutGzip(file, c.AdvanceTo)
	case pZstdWindow(header) > 0 && u.opener.Plan.frameWindow > 0:
		cut = cutPzstd(c.Text, u.opener.Plan.frameWindow)
	default:
		ahead := newAheadReader(u.pieces, cutInTurn(u.openPlain(kind, c.Text)))
		c.OnClose(ahead)
		return ahead
	}
	ahead := newAheadReader(u.pieces, cut)
	c.OnClose(ahead)
	return &fallbackReader{ctx: ctx, pieces: ahead, openPlain: func() io.Reader {
		c.AdvanceTo(0)
		again := &meter{io.NewSectionReader(file, 0, file.Size()), c}
		return u.openPlain(kind, bufio.NewReaderSize(again, longestPeek))
	}}
}

// openPlain returns a decoder that works on its reader's thread. A failure to open is its first error.
func (u *unpacker) openPlain(kind string, stored io.Reader) io.Reader {
	archive := &archiveReader{kind: kind, stored: &errorTrap{reader: stored}}
	contents, err := u.openDecoder(kind, archive.stored)
	archive.contents = contents
	if err != nil {
		archive.err = archive.explain(err)
	}
	return archive
}

func (u *unpacker) openDecoder(kind string, stored io.Reader) (_ io.Reader, err error) {
	window := max(u.opener.archives.window, budget.MiB)
	switch {
	case kind == "gzip":
		return newGzipMembers(stored)
	case kind == "lz4":
		return lz4.NewReader(stored), nil
	case kind == "bzip2":
		return bzip2.NewReader(stored), nil
	case kind == "zstd" && u.zstd != nil:
		return u.zstd, u.zstd.Reset(stored)
	case kind == "zstd":
		u.zstd, err = newZstdDecoder(stored, window)
		return u.zstd, err
	case u.xz != nil:
		return u.xz, u.xz.Reset(stored)
	}
	u.xz, err = xz.NewReader(stored, uint32(min(window, 1<<32-1)))
	return u.xz, err
}

func newZstdDecoder(stored io.Reader, window int64) (*zstd.Decoder, error) {
	return zstd.NewReader(stored, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(uint64(window)))
}

// errorTrap remembers a failure to read, so that it is not blamed on the archive.
type errorTrap struct {
	reader io.Reader
	err    error
}

func (t *errorTrap) Read(buffer []byte) (int, error) {
	n, err := t.reader.Read(buffer)
	if err != nil && !errors.Is(err, io.EOF) {
		t.err = err
	}
	return n, err
}

type archiveReader struct {
	kind     string
	stored   *errorTrap
	contents io.Reader
	err      error // kept, since some decompressors report a clean end after a failure
}

func (r *archiveReader) Read(buffer []byte) (n int, err error) {
	if r.err != nil {
		return 0, r.err
	}
	n, r.err = r.contents.Read(buffer)
	if r.err != nil && r.err != io.EOF { //nolint:errorlint // a wrapped EOF is a truncation
		r.err = r.explain(r.err)
	}
	return n, r.err
}

func (r *archiveReader) explain(err error) error {
	switch {
	case r.stored.err != nil:
		return r.stored.err
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded), errors.Is(err, xz.ErrMemlimit):
		return fault.New("raise --mem, or decompress it into a pipe",
			"part of the %s archive needs a larger window than was set aside", r.kind)
	}
	return fault.New("fetch the whole file again", "the %s archive is truncated or damaged (%v)", r.kind, err)
}
