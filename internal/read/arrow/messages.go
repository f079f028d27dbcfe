package arrow

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/source"
)

// tailBytes is the length of a file's footer, and the magic word.
const tailBytes = 4 + len(arrowipc.FileMagic)

// messages walks the messages of a file or a stream. It reads a pipe only forwards.
type messages struct {
	input   *format.File
	opening opening

	at         int64            // the offset of the next byte of a pipe
	body, next int64            // the offsets of the current message's body, and of what follows it
	blocks     []arrowipc.Block // that are left, if there is a footer to go by
	hasFooter  bool
	isUnended  bool // whether the stream stopped with no end marker

	longest  int64 // the most metadata that a message may have
	metadata []byte
}

// footerBytes is the length of a file's footer.
func footerBytes(f *format.File) (int64, error) {
	var tail [tailBytes]byte
	if _, err := f.Random.ReadAt(tail[:], f.Random.Size()-int64(tailBytes)); err != nil || string(tail[4:]) != arrowipc.FileMagic {
		return 0, damaged("it has no footer")
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	if size > f.Random.Size()-int64(tailBytes) {
		return 0, damaged("its footer is longer than the file")
	}
	return size, nil
}

// openMessages reads as far as the schema.
func openMessages(f *format.File, p plan) (*messages, *arrowipc.Schema, error) {
	m := &messages{input: f, opening: openingOf(f.Start), longest: 2*p.metadata + 256*budget.KiB}
	if isFile(f.Start) && f.Random != nil {
		schema, err := m.readFooter(p.metadata)
		return m, schema, err
	}
	if p.metadata == 0 {
		return nil, nil, fault.New("pass the file itself, or write a stream", "this Arrow file has its schema only at its end")
	}
	m.next = m.opening.offset
	first, err := m.read()
	if errors.Is(err, io.EOF) || err == nil && first.Schema == nil {
		err = damaged("it does not open with a schema")
	}
	return m, first.Schema, err
}

func (m *messages) readFooter(size int64) (*arrowipc.Schema, error) {
	encoded := make([]byte, size)
	if err := m.fill(encoded, m.input.Random.Size()-int64(tailBytes)-size); err != nil {
		return nil, err
	}
	footer, err := arrowipc.DecodeFooter(encoded)
	if err != nil {
		return nil, damaged(err)
	}
	// Of two files that were joined, the last one's footer would lead to the rows of the first.
	// And one that has lost its list of batches would lead to none. Polars opens with a bare schema, of about the footer's size.
	end := m.opening.offset + cmp.Or(m.opening.length, size)
	for _, block := range slices.Concat(footer.Dictionaries, footer.Batches) {
		end = max(end, block.Offset+block.MetadataBytes+block.BodyBytes)
	}
	const longestGap = 128 // for the end marker and any padding
	if m.input.Random.Size()-int64(tailBytes)-size > end+longestGap {
		return nil, errSeveral
	}
	m.hasFooter = true
	m.blocks = slices.Concat(footer.Dictionaries, footer.Batches) // a dictionary may be stored after its rows
	return footer.Schema, nil
}

// read returns the next message, or io.EOF.
func (m *messages) read() (message arrowipc.Message, err error) {
	if m.hasFooter {
		if len(m.blocks) == 0 {
			return message, io.EOF
		}
		m.next = m.blocks[0].Offset
		m.blocks = m.blocks[1:]
	}
	length, err := m.readLength()
	if err != nil {
		return message, err
	}
	m.metadata = slices.Grow(m.metadata[:0], int(length))[:length]
	if err := m.fill(m.metadata, m.next); err != nil {
		return message, err
	}
	message, err = arrowipc.DecodeMessage(m.metadata)
	if err != nil {
		return message, damaged(err)
	}
	m.body = m.next + length
	m.next = m.body + message.BodyBytes
	if random := m.input.Random; random != nil {
		if message.BodyBytes > random.Size()-m.body {
			return message, errCut
		}
		if message.Batch != nil && !message.Batch.IsDictionary {
			m.input.AdvanceTo(m.body)
		}
	}
	return message, nil
}

var errCut = damaged("it ends inside a batch")

// readLength passes over what comes before a message's metadata, or returns io.EOF at the end of the stream.
func (m *messages) readLength() (int64, error) {
	more, err := m.hasByteAt(m.next)
	if err != nil {
		return 0, err
	}
	if !more && !isFile(m.input.Start) {
		m.isUnended = true
		return 0, io.EOF
	}
	prefix := []byte(arrowipc.Continuation + "size")
	stored := prefix
	if m.opening.isLegacy {
		stored = prefix[4:]
	}
	if err := m.fill(stored, m.next); err != nil {
		return 0, err
	}
	m.next += int64(len(stored))
	switch length := int64(binary.LittleEndian.Uint32(prefix[4:])); {
	case string(prefix[:4]) != arrowipc.Continuation, length == 0 && m.hasFooter:
		return 0, damaged("a message is not where it should be")
	case length > m.longest:
		return 0, damaged("a message has too much metadata")
	case length == 0:
		return 0, m.checkEnd()
	default:
		return length, nil
	}
}

// checkEnd returns io.EOF unless rows may follow the end marker, which would otherwise be lost in silence.
func (m *messages) checkEnd() error {
	if isFile(m.input.Start) {
		return m.skipFooter()
	}
	more, err := m.hasByteAt(m.next)
	switch {
	case err != nil:
		return err
	case more:
		return errSeveral
	}
	return io.EOF
}

var errSeveral = fault.New("pass each file or stream as an input of its own", "more bytes follow the end of the Arrow data")

// skipFooter reads the rest of a file that comes through a pipe.
func (m *messages) skipFooter() error {
	var skipped int64
	for {
		rest, err := m.input.Peek(4 * budget.KiB)
		switch {
		case err != nil:
			return err
		case len(rest) > tailBytes:
			n, _ := m.input.Text.Discard(len(rest) - tailBytes) // they have been read already
			skipped += int64(n)
		case len(rest) < tailBytes || string(rest[4:]) != arrowipc.FileMagic:
			return damaged("it has no footer")
		case int64(binary.LittleEndian.Uint32(rest))+arrowipc.Alignment <= skipped:
			return errSeveral
		default:
			return io.EOF
		}
	}
}

func (m *messages) hasByteAt(offset int64) (bool, error) {
	if random := m.input.Random; random != nil {
		return offset < random.Size(), nil
	}
	if err := m.skipTo(offset); err != nil {
		return false, err
	}
	next, err := m.input.Peek(1)
	return len(next) > 0, err
}

func (m *messages) skipTo(offset int64) error {
	if offset < m.at {
		return fault.New("pass the file itself", "the buffers of an Arrow batch are out of order, so it cannot be read from a pipe")
	}
	_, err := m.input.Text.Discard(int(offset - m.at))
	m.at = offset
	if errors.Is(err, io.EOF) {
		return errCut
	}
	return err
}

// fill reads the bytes at an offset.
func (m *messages) fill(room []byte, offset int64) (err error) {
	var n int
	if m.input.Random != nil {
		if offset < 0 {
			return errCut
		}
		n, err = m.input.Random.ReadAt(room, offset)
	} else if err = m.skipTo(offset); err == nil {
		n, err = source.Fill(m.input.Text, room)
		m.at += int64(n)
	}
	switch {
	case !errors.Is(err, io.EOF):
		return err
	case n < len(room):
		return errCut
	}
	return nil
}

// section is the [io.Reader] of some bytes of the input.
type section struct {
	messages     *messages
	offset, left int64
	failure      error // of the input itself, which a decompressor would pass off as damage
}

func (s *section) Read(room []byte) (int, error) {
	if s.left == 0 || s.failure != nil {
		return 0, cmp.Or(s.failure, io.EOF)
	}
	room = room[:min(int64(len(room)), s.left)]
	s.failure = s.messages.fill(room, s.offset)
	if s.failure != nil {
		return 0, s.failure
	}
	s.offset += int64(len(room))
	s.left -= int64(len(room))
	return len(room), nil
}
