package source

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"
)

const gzipMagic = "\x1f\x8b\x08"

var errAfterPadding = errors.New("there is more after the zeros that follow it")

// gzipMembers unpacks the members of a gzip file in turn. Tapes and block devices
// pad a file with zeros, so those may follow the last member, but nothing else may.
// It reads the headers itself, since the library refuses a name or a comment of 512 bytes.
type gzipMembers struct {
	stored *bufio.Reader // which the member reads no further than its own end
	member io.Reader

	sum gzipTrailer // of the member's text so far
}

func newGzipMembers(stored io.Reader) (io.Reader, error) {
	g := &gzipMembers{stored: bufio.NewReader(stored)}
	g.member = flate.NewReader(g.stored)
	return g, g.openMember()
}

func (g *gzipMembers) openMember() error {
	if err := skipGzipHeader(g.stored); err != nil {
		return unexpected(err)
	}
	g.sum = gzipTrailer{}
	return g.member.(flate.Resetter).Reset(g.stored, nil)
}

// unexpected is for an error in a place where the file may not end.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// skipGzipHeader follows RFC 1952.
func skipGzipHeader(stored *bufio.Reader) (err error) {
	const hasChecksum, hasExtra, hasName, hasComment, reserved = 2, 4, 8, 16, 0xe0
	var fixed [10]byte
	if _, err := io.ReadFull(stored, fixed[:]); err != nil {
		return err
	}
	flags := fixed[len(gzipMagic)]
	if !bytes.HasPrefix(fixed[:], []byte(gzipMagic)) || flags&reserved != 0 {
		return gzip.ErrHeader
	}
	if flags&hasExtra != 0 {
		var length uint16
		if err := binary.Read(stored, binary.LittleEndian, &length); err != nil {
			return err
		}
		_, err = stored.Discard(int(length))
	}
	for _, hasText := range []byte{hasName, hasComment} {
		for last := flags & hasText; last != 0 && err == nil; {
			last, err = stored.ReadByte()
		}
	}
	if flags&hasChecksum != 0 && err == nil {
		_, err = stored.Discard(2)
	}
	return err
}

func (g *gzipMembers) Read(buffer []byte) (n int, err error) {
	for n == 0 && err == nil && len(buffer) > 0 {
		n, err = g.member.Read(buffer)
		g.sum.checksum = crc32.Update(g.sum.checksum, crc32.IEEETable, buffer[:n])
		g.sum.size += uint32(n)
		if errors.Is(err, io.EOF) {
			err = g.nextMember()
		}
	}
	return n, err
}

// nextMember checks the one that has ended. It returns io.EOF if nothing is left but zeros.
func (g *gzipMembers) nextMember() error {
	var trailer gzipTrailer
	if err := trailer.read(g.stored); err != nil {
		return err
	}
	if trailer != g.sum {
		return gzip.ErrChecksum
	}
	if err := skipPadding(g.stored); err != nil {
		return err
	}
	return g.openMember()
}

// gzipTrailer sums up the text of a member.
type gzipTrailer struct{ checksum, size uint32 }

func (t *gzipTrailer) read(stored *bufio.Reader) error {
	var trailer [8]byte
	_, err := io.ReadFull(stored, trailer[:])
	t.checksum = binary.LittleEndian.Uint32(trailer[:])
	t.size = binary.LittleEndian.Uint32(trailer[4:])
	return unexpected(err)
}

// readToNextMember reads the trailer, and the header that follows. It returns io.EOF after the last member.
func (t *gzipTrailer) readToNextMember(stored *bufio.Reader) error {
	if err := t.read(stored); err != nil {
		return err
	}
	if err := skipPadding(stored); err != nil {
		return err
	}
	return unexpected(skipGzipHeader(stored))
}

// skipPadding returns nil if another member may follow, and io.EOF if nothing is left but zeros.
func skipPadding(stored *bufio.Reader) error {
	next, err := stored.Peek(1)
	if err != nil || next[0] != 0 {
		return err
	}
	for {
		c, err := stored.ReadByte()
		if err != nil {
			return err
		}
		if c != 0 {
			return errAfterPadding
		}
	}
}
