package source

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/klauspost/compress/zstd"

	"github.com/mstx/mstx/internal/platform/budget"
)

// The program pzstd writes independent frames, each after a skippable frame that gives its size.
const (
	pzstdMagic       = "\x50\x2a\x4d\x18\x04\x00\x00\x00"
	pzstdHeaderBytes = len(pzstdMagic) + 4

	// A frame has this many windows of text. One that is stored in more than half of that is left to the plain decoder.
	pzstdTextWindows   = 4
	pzstdStoredWindows = pzstdTextWindows / 2
)

var errNotPzstd = errors.New("the zstd file is not as pzstd writes it throughout")

// pZstdWindow is the window of the file that opens with start, or 0 if pzstd did not write it.
func pZstdWindow(start []byte) int64 {
	if !bytes.HasPrefix(start, []byte(pzstdMagic)) {
		return 0
	}
	return max(ZstdWindow(start), budget.MiB)
}

// pzstdHeap is what a piece takes for a frame, its text and its decoder.
func pzstdHeap(window int64) int64 {
	return (pzstdStoredWindows+pzstdTextWindows+1)*window + 2*budget.MiB
}

// frame is a piece's memory for one frame of zstd.
type frame struct {
	stored, text []byte
	decoder      *zstd.Decoder // which has no goroutines, and so need not be closed
}

func newFrame(window int64) (*frame, error) {
	decoder, err := newZstdDecoder(nil, window)
	return &frame{
		stored:  make([]byte, pzstdStoredWindows*window),
		text:    make([]byte, pzstdTextWindows*window+1), // with room to see the end
		decoder: decoder,
	}, err
}

// cutPzstd gives each piece one frame. The window must be the same for every file.
func cutPzstd(stored *bufio.Reader, window int64) cutter {
	return func(p *piece) (func() error, error) {
		var header [pzstdHeaderBytes]byte
		if _, err := io.ReadFull(stored, header[:]); err != nil {
			return nil, err
		}
		size := int64(binary.LittleEndian.Uint32(header[len(pzstdMagic):]))
		if string(header[:len(pzstdMagic)]) != pzstdMagic || size > pzstdStoredWindows*window {
			return nil, errNotPzstd
		}
		if p.frame == nil {
			made, err := newFrame(window)
			if err != nil {
				return nil, err
			}
			p.frame = made
		}
		if _, err := io.ReadFull(stored, p.frame.stored[:size]); err != nil {
			return nil, errNotPzstd
		}
		return func() (err error) {
			p.text, err = p.frame.unpack(size)
			return err
		}, nil
	}
}

func (f *frame) unpack(size int64) ([]byte, error) {
	if err := f.decoder.Reset(bytes.NewReader(f.stored[:size])); err != nil {
		return nil, errNotPzstd
	}
	n, err := Fill(f.decoder, f.text)
	if err != io.EOF { //nolint:errorlint // a wrapped EOF is a truncation
		return nil, errNotPzstd
	}
	return f.text[:n], nil
}
