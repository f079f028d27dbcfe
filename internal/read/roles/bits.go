package roles

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math"
	"strconv"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/sniff"
)

// This file reads points that are sets of bits, in the form that package sniff has settled.

var errNoBits = fault.NewBadRow("the point's bits are missing")

func (b *pointBatch) addBits(columns []format.Values, row int) (problem *fault.Input) {
	column := &columns[0]
	b.packed = b.packed[:0]
	switch {
	case b.Form == sniff.Integers:
		problem = b.packInteger(column, row)
	case b.Form == sniff.Hex:
		problem = b.packHex(column, row)
	case b.Form == sniff.Bytes, column.Kind == format.List && b.element.Width == 1:
		_, problem = b.checkedLength(column, row)
		b.packed = append(b.packed, column.Bytes(row)...)
	default:
		problem = b.packBytes(columns, row)
	}
	if problem != nil {
		return problem
	}
	b.preview(func(int) []byte { return hex.AppendEncode([]byte("0x"), b.packed) }, 1)
	return b.cloud.AddBits(b.packed, b.name)
}

// packInteger takes a negative one as its two's complement, in the width of its type.
func (b *pointBatch) packInteger(column *format.Values, row int) *fault.Input {
	if column.IsNull(row) {
		return errNoBits
	}
	if column.Kind != format.Text {
		b.packed = binary.BigEndian.AppendUint64(b.packed, column.Numbers[row])
		clear(b.packed[:8-b.element.OwnWidth()])
		return nil
	}
	value := string(bytes.TrimSpace(column.Bytes(row)))
	bits, err := strconv.ParseUint(value, 10, 64)
	if err != nil {
		var signed int64
		signed, err = strconv.ParseInt(value, 10, 64)
		bits = uint64(signed)
	}
	switch {
	case err == nil && (value[0] != '0' || len(value) == 1):
		b.packed = binary.BigEndian.AppendUint64(b.packed, bits)
		return nil
	case b.InDoubt && guess.IsHex(value):
		return format.ErrLateHex
	}
	return fault.NewBadRow("%s is not a decimal integer of 64 bits, as the others are", fault.Quote(value))
}

func hexDigits(value []byte) []byte {
	value = bytes.TrimSpace(value)
	if len(value) > 2 && value[0] == '0' && (value[1] == 'x' || value[1] == 'X') {
		return value[2:]
	}
	return value
}

func (b *pointBatch) packHex(column *format.Values, row int) *fault.Input {
	_, problem := b.checkedLength(column, row)
	value := column.Bytes(row)
	if problem == errNoBits {
		return problem
	}
	digits := hexDigits(value)
	if len(digits)%2 == 1 {
		digits = append([]byte{'0'}, digits...)
	}
	var err error
	b.packed, err = hex.AppendDecode(b.packed, digits)
	if err != nil {
		return fault.NewBadRow("%s is not hexadecimal, as the others are", fault.Quote(value))
	}
	return problem
}

// packBytes takes numbers that are each a byte. Only a type of one byte may have negative ones.
func (b *pointBatch) packBytes(columns []format.Values, row int) *fault.Input {
	if problem := b.readPoint(columns, row); problem != nil {
		return problem
	}
	for _, x := range b.point {
		if x != math.Trunc(x) || x > math.MaxUint8 || x < math.MinInt8 || x < 0 && b.element.OwnWidth() != 1 {
			return fault.New("give the bits as bytes, as numpy.packbits or view(numpy.uint8) does", "%v is not a byte, from 0 to 255", x)
		}
		b.packed = append(b.packed, byte(int(x)))
	}
	return nil
}
