package labels

import (
	"encoding/binary"
	"slices"

	"github.com/mstx/mstx/internal/weight/decimal"
)

// Chunk is some labels of one length, side by side, so that the i'th can be found without a search.
// If all are integers, or all UUIDs or hexadecimal ids in one case, they are kept as numbers.
//
// Key and Data are how stores keep labels, so a change to them is a change of format.
type Chunk struct {
	Key  uint64 // eight times the length of a label, plus 0 for text or else one more than the position in forms
	Data []byte
}

// LabelRoom is where a label that is kept as a number is turned into text.
type LabelRoom = spelling

// PackChunk returns the chunk of some labels of one length. It overwrites their text.
func PackChunk(length int, text []byte) Chunk {
	chunk := Chunk{Key: uint64(length) << 3, Data: text}
	for i := range forms {
		if length == 0 || !forms[i].packsAll(length, text) {
			continue
		}
		chunk.Key += uint64(i + 1)
		chunk.Data = text[:0]
		for label := range slices.Chunk(text, length) {
			chunk.Append(label)
		}
		break
	}
	return chunk
}

// Append adds a label, unless it has another length or form than the chunk's.
func (c *Chunk) Append(label []byte) (ok bool) {
	if len(label) != c.LabelLength() {
		return false
	}
	if c.Key%8 == 0 {
		c.Data = append(c.Data, label...)
		return true
	}
	form := &forms[c.Key%8-1]
	packed := form.pack(label)
	if packed == (code{}) {
		return false
	}
	if form.words == 1 {
		packed = code{low: packed.high - 1}
	}
	var bytes [16]byte
	binary.BigEndian.PutUint64(bytes[:], packed.high)
	binary.BigEndian.PutUint64(bytes[8:], packed.low)
	c.Data = append(c.Data, bytes[len(bytes)-c.width():]...)
	return true
}

// Slice returns the labels from one index up to another. Of the empty label's chunk, it takes only the whole.
func (c Chunk) Slice(from, to int) Chunk {
	return Chunk{Key: c.Key, Data: c.Data[from*c.width() : to*c.width()]}
}

func (f *form) packsAll(length int, text []byte) bool {
	for label := range slices.Chunk(text, length) {
		if f.pack(label) == (code{}) {
			return false
		}
	}
	return true
}

// LabelLength is the length of each label.
func (c Chunk) LabelLength() int { return int(c.Key >> 3) }

// width is the bytes that each label takes in Data.
func (c Chunk) width() int {
	switch c.Key % 8 {
	case 0:
		return c.LabelLength()
	case 1:
		return (c.LabelLength()*5 + 11) / 12 // a digit takes less than five twelfths of a byte
	}
	return 16
}

// Len counts the labels. There is only one that is empty.
func (c Chunk) Len() int {
	if c.Key == 0 {
		return 1
	}
	return len(c.Data) / c.width()
}

// Label returns the i'th label, in room if it is not kept as text.
func (c Chunk) Label(i int, room *LabelRoom) []byte {
	width := c.width()
	return c.unpack(c.Data[i*width:][:width], room)
}

func (c Chunk) unpack(packed []byte, room *LabelRoom) []byte {
	switch c.Key % 8 {
	case 0:
		return packed
	case 1:
		var n uint64
		for _, b := range packed {
			n = n<<8 | uint64(b)
		}
		return decimal.Append(room[:0], n)
	}
	return forms[c.Key%8-1].format(code{high: binary.BigEndian.Uint64(packed), low: binary.BigEndian.Uint64(packed[8:])}, room)
}
