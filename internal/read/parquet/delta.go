package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/internal/read/typed"
)

// decodeDeltaStrings reads strings that are stored as their lengths and then their
// bytes. Under DELTA_BYTE_ARRAY each also repeats a prefix of the one before, so a
// small page can stand for gigabytes, and the strings are not built until they are wanted.
func (p *page) decodeDeltaStrings(data []byte, count int) (strings list, err error) {
	kind := p.leaf.Type()
	isFixed := kind.Kind() == parquet.FixedLenByteArray
	if !isFixed && kind.Kind() != parquet.ByteArray {
		return list{}, errors.New("a page of numbers is encoded as strings")
	}
	if p.stored.encoding == spec.DeltaByteArray {
		strings.prefixes, data, err = decodeDeltas(p.buffers.prefixes, data, count)
		if err != nil {
			return list{}, err
		}
	}

	// The lengths are decoded where the offsets will be, and each is replaced by where its string ends.
	strings.offsets = p.buffers.offsets[:count+1]
	strings.offsets[0] = 0
	room := encoding.Uint32Values(p.buffers.offsets[1:cap(p.buffers.offsets)])
	lengths, suffixes, err := decodeDeltas(room.Int32(), data, count)
	if err != nil {
		return list{}, err
	}
	var end, previous int
	for i, length := range lengths[:count] {
		prefix := 0
		if strings.prefixes != nil {
			prefix = int(strings.prefixes[i])
		}
		end += int(length)
		if length < 0 || end > len(suffixes) || prefix < 0 || prefix > previous {
			return list{}, errPageValues
		}
		previous = prefix + int(length)
		if isFixed && previous != kind.Length() {
			return list{}, errPageValues
		}
		strings.offsets[i+1] = uint32(end)
	}
	strings.data = suffixes
	return strings, nil
}

// build returns a string that has a prefix, cut at typed.LongestText. If follows is set, room
// holds the string before. Otherwise the prefix is pieced together from the earlier suffixes.
func (l *list) build(room []byte, i int, follows bool) []byte {
	prefix := min(int(l.prefixes[i]), typed.LongestText)
	if !follows {
		room = slices.Grow(room[:0], prefix)[:prefix]
		for earlier, missing := i-1, prefix; missing > 0; earlier-- {
			if from := int(l.prefixes[earlier]); from < missing {
				copy(room[from:missing], l.at(earlier))
				missing = from
			}
		}
	}
	suffix := l.at(i)
	return append(room[:prefix], suffix[:min(len(suffix), typed.LongestText-prefix)]...)
}

// decodeDeltas takes count DELTA_BINARY_PACKED lengths from the start of data.
func decodeDeltas(room []int32, data []byte, count int) (integers []int32, rest []byte, err error) {
	size, err := deltaBytes(data, count, 32)
	if err != nil {
		return nil, nil, err
	}
	integers, err = parquet.DeltaBinaryPacked.DecodeInt32(room, data[:size])
	return integers, data[size:], err
}

// decodeDeltaIntegers works in 64 bits whatever the width. DuckDB finds the differences
// of 32-bit integers in that way, so they may take 33 bits, and others let them wrap.
func decodeDeltaIntegers(room, data []byte, count, width int) (list, error) {
	size, err := deltaBytes(data, count, 64)
	if err != nil {
		return list{}, err
	}
	wide := encoding.Int64ValuesFromBytes(room[:8*count])
	integers, err := parquet.DeltaBinaryPacked.DecodeInt64(wide.Int64(), data[:size])
	if err != nil {
		return list{}, err
	}
	wide = encoding.Int64Values(integers)
	room, _ = wide.Data()
	if width == 4 {
		for i, integer := range integers {
			binary.LittleEndian.PutUint32(room[4*i:], uint32(integer))
		}
	}
	return list{data: room, width: width}, nil
}

// deltaBytes finds where the DELTA_BINARY_PACKED integers at the start of data
// end, which the library does not tell, and checks that there are count of them, of at most widest bits.
func deltaBytes(data []byte, count int, widest byte) (int, error) {
	in := bytes.NewBuffer(data)
	var header [4]uint64 // the last is the first integer
	for i := range header {
		var err error
		header[i], err = binary.ReadUvarint(in)
		if err != nil {
			return 0, io.ErrUnexpectedEOF
		}
	}
	const largestBlock = 1 << 24
	perBlock := header[0]
	groups := header[1]
	total := header[2]
	if total != uint64(count) || groups == 0 || groups > perBlock || perBlock > largestBlock {
		return 0, errPageValues
	}
	// A block is its least delta, a width in bits for each group, and the groups in use.
	perGroup := int(perBlock / groups)
	for left := count - 1; left > 0; {
		if _, err := binary.ReadUvarint(in); err != nil {
			return 0, io.ErrUnexpectedEOF
		}
		for _, width := range in.Next(int(groups)) {
			if left <= 0 {
				break
			}
			if width > widest || 8*in.Len() < min(left, perGroup)*int(width) {
				return 0, errPageValues
			}
			in.Next(perGroup * int(width) / 8)
			left -= perGroup
		}
	}
	return len(data) - in.Len(), nil
}
