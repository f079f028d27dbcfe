// Package inflate decodes deflate (RFC 1951) from the middle of a file.
//
// A match may copy from the 32 KiB of text before it, the window, which a decoder that starts
// in the middle has not seen. So it writes 16-bit symbols: a byte, or a marker that stands for a
// place in the window. Matches copy both alike. Once the window is known, [Decoder.Resolve]
// turns the symbols into text. The method is rapidgzip's (Knespel and Brunst, 2023).
package inflate

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

const (
	// WindowBytes is how far back a match may reach.
	WindowBytes = 32 << 10
	// MostText is the most that a decoder holds.
	MostText = 2 << 20
	// Heap is more than the size of a Decoder.
	Heap = 2*MostText + 320<<10

	inputBytes    = 64 << 10
	longestHeader = 1 << 10 // of a block, in bytes
	firstMarker   = 256
	outputEnd     = WindowBytes + MostText
	outputFull    = outputEnd - 512 // leaves room for a match, and for what its copy overshoots
)

// ErrDamaged is the error for anything that is not deflate, or cannot be read.
var ErrDamaged = errors.New("the deflate stream is damaged")

// Place is a point in a stream, with all that is needed to go on from it but the window.
// With only Bit set, it is the start of a block.
type Place struct {
	Bit   int64 // from the start of the file
	block block
}

// Decoder decodes one stretch of a file at a time. Its arrays are inline, so that
// the inner loop reaches them all from one register.
type Decoder struct {
	Place

	file    *io.SectionReader
	inputAt int64 // the offset of input in the file
	length  int   // of output, with the window
	floor   int   // the start of what a match may copy from output

	literals, distances table
	input               [inputBytes + 16]byte // with room to load whole words at the end
	output              [outputEnd]uint16     // the window's markers, and then the symbols
	meanings            [1 << 16]byte         // of each symbol
}

// NewDecoder returns a decoder that awaits Start or Guess.
func NewDecoder() *Decoder {
	d := new(Decoder)
	for i := range WindowBytes {
		d.output[i] = uint16(firstMarker + i)
	}
	for i := range firstMarker {
		d.meanings[i] = byte(i)
	}
	return d
}

// Start drops the symbols, and moves to a place that some decoder has reached.
func (d *Decoder) Start(file *io.SectionReader, place Place) {
	d.Place = place
	d.file = file
	d.inputAt = -inputBytes
	d.length = WindowBytes
	d.floor = 0
	if d.block.isCoded {
		d.buildTables() // which has succeeded before
	}
}

// NextStream moves to the stream at an offset, whose matches may not reach the text so far.
func (d *Decoder) NextStream(offset int64) {
	d.Place = Place{Bit: 8 * offset}
	d.floor = d.length
}

// Len is the number of symbols decoded.
func (d *Decoder) Len() int { return d.length - WindowBytes }

// Decode goes on until the stream ends, the decoder is full, or it comes to a
// block that Guess would find from the offset limit.
func (d *Decoder) Decode(limit int64) (ended bool, err error) {
	for d.length < outputFull {
		if err := d.load(); err != nil {
			return false, err
		}
		switch {
		case d.block.isCoded:
			err = d.decodeSymbols()
		case d.block.storedLeft > 0:
			d.copyStored()
		case d.block.isLast:
			return true, nil
		case d.Bit >= 8*limit && d.peek()>>1&3 == dynamicBlock:
			d.block = block{}
			return false, nil
		default:
			err = d.readHeader()
		}
		if err != nil || d.Bit > 8*d.file.Size() {
			return false, ErrDamaged
		}
	}
	return false, nil
}

// load makes sure that input has the next longestHeader bytes. Zeros follow the end of the file.
func (d *Decoder) load() error {
	if d.Bit/8+longestHeader <= d.inputAt+inputBytes {
		return nil
	}
	d.inputAt = d.Bit / 8
	n, err := d.file.ReadAt(d.input[:], d.inputAt)
	clear(d.input[n:])
	if err != nil && d.inputAt+int64(n) < d.file.Size() {
		return ErrDamaged
	}
	return nil
}

// peek returns at least the next 57 bits.
func (d *Decoder) peek() uint64 { return d.bitsAt(d.Bit) }

func (d *Decoder) bitsAt(bit int64) uint64 {
	return binary.LittleEndian.Uint64(d.input[bit>>3-d.inputAt:]) >> (bit & 7)
}

func (d *Decoder) take(count int) int {
	value := d.peek() & (1<<count - 1)
	d.Bit += int64(count)
	return int(value)
}

func (d *Decoder) copyStored() {
	stored := d.input[d.Bit/8-d.inputAt : inputBytes]
	n := min(len(stored), d.block.storedLeft, outputFull-d.length)
	for i, c := range stored[:n] {
		d.output[d.length+i] = uint16(c)
	}
	d.length += n
	d.block.storedLeft -= n
	d.Bit += 8 * int64(n)
}

// Slide takes the window that precedes the symbols, and replaces it with the one that follows them.
func (d *Decoder) Slide(window *[WindowBytes]byte) {
	copy(d.meanings[firstMarker:], window[:])
	d.resolve(window[:], d.output[d.Len():d.length])
}

// Resolve writes the text to a buffer, after Slide. Only the last known bytes of the window were of this stream.
func (d *Decoder) Resolve(buffer []byte, known int) ([]byte, error) {
	symbols := d.output[WindowBytes:d.length]
	isUnknown := func(symbol uint16) bool { return symbol >= firstMarker && int(symbol) < firstMarker+WindowBytes-known }
	// A marker first appears within a window's length of the start.
	if known < WindowBytes && slices.ContainsFunc(symbols[:min(len(symbols), WindowBytes)], isUnknown) {
		return nil, ErrDamaged
	}
	d.resolve(buffer, symbols)
	return buffer[:len(symbols)], nil
}

func (d *Decoder) resolve(text []byte, symbols []uint16) {
	meanings := &d.meanings
	text = text[:len(symbols)]
	i := 0
	for ; i+8 <= len(symbols); i += 8 {
		from := (*[8]uint16)(symbols[i : i+8])
		to := (*[8]byte)(text[i : i+8])
		to[0] = meanings[from[0]]
		to[1] = meanings[from[1]]
		to[2] = meanings[from[2]]
		to[3] = meanings[from[3]]
		to[4] = meanings[from[4]]
		to[5] = meanings[from[5]]
		to[6] = meanings[from[6]]
		to[7] = meanings[from[7]]
	}
	for ; i < len(symbols); i++ {
		text[i] = meanings[symbols[i]]
	}
}
