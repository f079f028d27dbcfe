package labels

import (
	"encoding/binary"

	"github.com/mstx/mstx/internal/weight/decimal"
)

// form is a notation for ids, such as UUIDs in lower case, whose labels can be packed into one or two
// words. Among the labels of one form, the order of their codes is the order of the labels.
type form struct {
	words  int    // in a code
	length int    // of a hexadecimal id; 0 for plain integers
	gap    uint64 // from the character after '9' to the digit for ten
}

// code is a packed label. A form of one word uses only high. No label has the zero code.
type code struct{ high, low uint64 }

// spelling is room to format a label that is not kept as text.
type spelling [uuidLength]byte

const (
	hexLength  = 32
	uuidLength = 36 // with its dashes

	lowerCase = 'a' - '9' - 1
	upperCase = 'A' - '9' - 1

	eachByte = 0x0101010101010101
)

var forms = [...]form{
	{words: 1},
	{words: 2, length: uuidLength, gap: lowerCase},
	{words: 2, length: uuidLength, gap: upperCase},
	{words: 2, length: hexLength, gap: lowerCase},
	{words: 2, length: hexLength, gap: upperCase},
}

// pack returns the code of a label, or the zero code if the label is not of this form.
// That is also the code of the id of all zeros, which is therefore kept as text.
func (f *form) pack(label []byte) code {
	if f.length == 0 {
		if n, ok := Number(label); ok {
			return code{high: n + 1}
		}
		return code{}
	}
	if len(label) != f.length {
		return code{}
	}
	order := binary.BigEndian
	var second, third, fourth uint64
	if len(label) == uuidLength {
		if label[8] != '-' || label[13] != '-' || label[18] != '-' || label[23] != '-' {
			return code{}
		}
		second = uint64(order.Uint32(label[9:]))<<32 | uint64(order.Uint32(label[14:]))
		third = uint64(order.Uint32(label[19:]))<<32 | uint64(order.Uint32(label[24:]))
		fourth = order.Uint64(label[28:])
	} else {
		second = order.Uint64(label[8:])
		third = order.Uint64(label[16:])
		fourth = order.Uint64(label[24:])
	}
	a, wrongA := readHex(order.Uint64(label), f.gap)
	b, wrongB := readHex(second, f.gap)
	c, wrongC := readHex(third, f.gap)
	d, wrongD := readHex(fourth, f.gap)
	if wrongA|wrongB|wrongC|wrongD != 0 {
		return code{}
	}
	return code{high: gather(a)<<32 | gather(b), low: gather(c)<<32 | gather(d)}
}

// format returns the label that has a code, written in room.
func (f *form) format(c code, room *spelling) []byte {
	if f.length == 0 {
		return decimal.Append(room[:0], c.high-1)
	}
	order := binary.BigEndian
	order.PutUint64(room[:], formatHex(scatter(c.high>>32), f.gap))
	second := formatHex(scatter(c.high), f.gap)
	third := formatHex(scatter(c.low>>32), f.gap)
	order.PutUint64(room[f.length-8:], formatHex(scatter(c.low), f.gap))
	if f.length == hexLength {
		order.PutUint64(room[8:], second)
		order.PutUint64(room[16:], third)
		return room[:hexLength]
	}
	order.PutUint32(room[9:], uint32(second>>32))
	order.PutUint32(room[14:], uint32(second))
	order.PutUint32(room[19:], uint32(third>>32))
	order.PutUint32(room[24:], uint32(third))
	room[8] = '-'
	room[13] = '-'
	room[18] = '-'
	room[23] = '-'
	return room[:]
}

// readHex turns eight characters into a digit in each byte. Wrong is 0 only if
// those digits are formatted as the same characters.
func readHex(text, gap uint64) (digits, wrong uint64) {
	digits = (text&(0x0F*eachByte) + (text>>6&eachByte)*9) & (0x0F * eachByte)
	return digits, formatHex(digits, gap) ^ text
}

// formatHex turns the digit in each byte into its character.
func formatHex(digits, gap uint64) uint64 {
	letters := (digits + 6*eachByte) >> 4 & eachByte
	return digits + '0'*eachByte + letters*gap
}

// gather joins the hexadecimal digit in each byte into a 32-bit number.
func gather(digits uint64) uint64 {
	digits = (digits>>4 | digits) & 0x00FF00FF00FF00FF
	digits = (digits>>8 | digits) & 0x0000FFFF0000FFFF
	return (digits>>16 | digits) & 0xFFFFFFFF
}

// scatter is the inverse of gather. It ignores the upper half of n.
func scatter(n uint64) uint64 {
	n &= 0xFFFFFFFF
	n = (n<<16 | n) & 0x0000FFFF0000FFFF
	n = (n<<8 | n) & 0x00FF00FF00FF00FF
	return (n<<4 | n) & (0x0F * eachByte)
}

// tally counts how many of some labels each form can pack.
type tally struct {
	labels int
	packed [len(forms)]int
}

func (t *tally) add(label []byte) {
	t.labels++
	for i := range forms {
		if forms[i].pack(label) != (code{}) {
			t.packed[i]++
		}
	}
}

// best returns the form that packs the most labels, and how many. It returns nil
// unless that is three quarters of them, since each of the others then costs more.
func (t *tally) best() (best *form, packed int) {
	for i, count := range t.packed {
		if count > packed && 4*count >= 3*t.labels {
			best = &forms[i]
			packed = count
		}
	}
	return best, packed
}
