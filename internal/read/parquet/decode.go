package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/encoding/bitpacked"
	"github.com/parquet-go/parquet-go/encoding/rle"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/internal/platform/fault"
)

var errPageValues = errors.New("a page does not hold the values that its header counts")

// page is a data page, and the memory in which it is decoded. One worker loads it,
// and then any number may read it.
type page struct {
	leaf    *parquet.Column
	buffers pageBuffers

	// These are set by [columnReader.plan].
	stored          storedPage
	rows            int
	dictionary      *dictionary // of its row group, or nil
	loadsDictionary bool        // whether it is the first page after the dictionary

	// These are set by load.
	levels  []byte   // one for each row, or nil if no row is null
	repeats []byte   // the level of repetition of each, or nil if the leaf does not repeat
	indexes []uint32 // into the dictionary, for each row that is not null; nil if the page has its own values
	own     list
	err     error

	// These are guarded by the lock of the [scan].
	loaded  bool
	taken   int // rows
	present int // of the rows taken, those that are not null
	readers int // workers that are still using rows of it
}

// pageBuffers have the sizes in [pageSizes].
type pageBuffers struct {
	stored, contents, levels, repeats, values []byte
	offsets                                   []uint32
	prefixes                                  []int32
}

// dictionary is the values that the pages of one column in one row group refer to.
type dictionary struct {
	stored  storedPage
	values  list
	longest int // string

	contents []byte
	offsets  []uint32
}

// list is decoded values, with no nulls among them.
type list struct {
	data     []byte
	width    int      // of each value in bytes, unless there are offsets
	isBits   bool     // whether they are booleans, packed eight to a byte
	offsets  []uint32 // of each string in data, and of the end of the last
	prefixes []int32  // if set, how much of the string before comes in front of each
}

// at is the bytes of a value, without any prefix.
func (l *list) at(i int) []byte {
	if l.offsets != nil {
		return l.data[l.offsets[i]:l.offsets[i+1]]
	}
	return l.data[i*l.width : (i+1)*l.width]
}

// value is the whole of any value, which may be built in *scratch. Follows says that the last one asked for was the one before.
func (l *list) value(i int, follows bool, scratch *[]byte) []byte {
	switch {
	case l.prefixes != nil:
		*scratch = l.build(*scratch, i, follows)
	case l.isBits:
		*scratch = append((*scratch)[:0], l.data[i/8]>>(i%8)&1)
	default:
		return l.at(i)
	}
	return *scratch
}

// load reads and decodes the page, unless planning it has failed.
func (p *page) load(file io.ReaderAt) {
	defer fault.Recover(&p.err) // or other workers would wait for ever
	if p.err == nil && p.loadsDictionary {
		p.err = p.dictionary.load(file, p.leaf, p.buffers.stored)
	}
	if p.err == nil {
		p.err = p.decode(file)
	}
}

// load passes the dictionary through scratch if it is compressed.
func (d *dictionary) load(file io.ReaderAt, leaf *parquet.Column, scratch []byte) error {
	if d.stored.encoding != spec.Plain && d.stored.encoding != spec.PlainDictionary {
		return errors.New("a dictionary is not plainly encoded")
	}
	data, err := d.stored.load(file, scratch, d.contents)
	if err != nil {
		return err
	}
	d.values, err = decodePlain(leaf.Type(), data, d.stored.count, d.offsets)
	d.longest = d.values.width
	for i := 1; i < len(d.values.offsets); i++ {
		d.longest = max(d.longest, int(d.values.offsets[i]-d.values.offsets[i-1]))
	}
	return err
}

func (p *page) decode(file io.ReaderAt) error {
	data, err := p.stored.load(file, p.buffers.stored, p.buffers.contents)
	if err != nil {
		return err
	}
	data, err = p.decodeLevels(data)
	if err != nil {
		return err
	}
	present := p.countPresent(0, p.stored.count)
	if present == p.stored.count {
		p.levels = nil
	}
	if present == 0 {
		return nil
	}
	return p.decodeValues(data, present)
}

// countPresent counts the rows that are not null, of so many from a first.
func (p *page) countPresent(first, rows int) int {
	if p.levels == nil {
		return rows
	}
	return bytes.Count(p.levels[first:first+rows], []byte{byte(p.leaf.MaxDefinitionLevel())})
}

// decodeLevels reads the levels that mark the lists and the nulls, and returns the rest of a page.
func (p *page) decodeLevels(data []byte) (rest []byte, err error) {
	header := &p.stored.header
	repeats := levelCoder{most: p.leaf.MaxRepetitionLevel(), count: p.stored.count}
	levels := levelCoder{most: p.leaf.MaxDefinitionLevel(), count: p.stored.count}
	if header.Type == spec.DataPageV2 {
		split := header.DataPageHeaderV2.V.RepetitionLevelsByteLength
		repeats.stored = data[:split]
		levels.stored = data[split:p.stored.levelBytes]
		rest = data[p.stored.levelBytes:]
	} else {
		rest = repeats.cut(data, header.DataPageHeader.V.RepetitionLevelEncoding)
		rest = levels.cut(rest, header.DataPageHeader.V.DefinitionLevelEncoding)
	}
	p.repeats, err = repeats.decode(p.buffers.repeats)
	if err == nil {
		p.levels, err = levels.decode(p.buffers.levels)
	}
	return rest, err
}

// levelCoder is the levels of one kind in a page.
type levelCoder struct {
	most, count int
	stored      []byte
	isPacked    bool // whether they are in the older encoding, which has no runs
}

func (c *levelCoder) width() int { return bits.Len(uint(c.most)) }

// cut takes the levels from the start of a page of version 1. If they overrun it, there are none to decode.
func (c *levelCoder) cut(data []byte, scheme spec.Encoding) (rest []byte) {
	c.isPacked = scheme == spec.BitPacked
	if size := (c.count*c.width() + 7) / 8; size == 0 || c.isPacked && size <= len(data) {
		c.stored = data[:size]
		return data[size:]
	}
	if !c.isPacked {
		c.stored, rest = cutSized(data)
	}
	return rest
}

// decode returns nil if the leaf has no levels of this kind.
func (c *levelCoder) decode(room []byte) (levels []byte, err error) {
	switch {
	case c.most == 0:
		return nil, nil
	case c.isPacked:
		levels, err = (&bitpacked.Encoding{BitWidth: c.width()}).DecodeLevels(room, c.stored)
	default:
		c.stored, err = cutRuns(c.stored, c.width(), c.count)
		if err == nil {
			levels, err = (&rle.Encoding{BitWidth: c.width()}).DecodeLevels(room, c.stored)
		}
	}
	if err != nil {
		return nil, err
	}
	if len(levels) < c.count || !areAtMost(levels[:c.count], c.most) {
		return nil, errPageValues
	}
	return levels[:c.count], nil
}

// areAtMost counts each level, since that is vectorised and there are few.
func areAtMost(levels []byte, most int) bool {
	left := len(levels)
	for level := most; level >= 0 && left > 0; level-- {
		left -= bytes.Count(levels, []byte{byte(level)})
	}
	return left == 0
}

// cutSized splits off some bytes that follow their length. Both results are nil if data is too short.
func cutSized(data []byte) (sized, rest []byte) {
	if len(data) < 4 || int64(binary.LittleEndian.Uint32(data)) > int64(len(data)-4) {
		return nil, nil
	}
	end := 4 + int(binary.LittleEndian.Uint32(data))
	return data[4:end], data[end:]
}

func (p *page) decodeValues(data []byte, count int) (err error) {
	kind := p.leaf.Type()
	switch scheme := p.stored.encoding; {
	case scheme == spec.PlainDictionary, scheme == spec.RLEDictionary:
		p.indexes, err = p.decodeIndexes(data, count)
	case scheme == spec.Plain:
		p.own, err = decodePlain(kind, data, count, p.buffers.offsets)
	case scheme == spec.DeltaByteArray, scheme == spec.DeltaLengthByteArray:
		p.own, err = p.decodeDeltaStrings(data, count)
	case scheme == spec.DeltaBinaryPacked && (kind.Kind() == parquet.Int32 || kind.Kind() == parquet.Int64):
		p.own, err = decodeDeltaIntegers(p.buffers.values, data, count, storedWidth(kind))
	case scheme == spec.RLE && kind.Kind() == parquet.Boolean:
		p.own, err = decodeBooleanRuns(p.buffers.values, data, count)
	case scheme == spec.ByteStreamSplit && kind.Kind() != parquet.Boolean:
		p.own, err = decodeSplit(p.buffers.values, data, count, storedWidth(kind))
	default:
		err = fmt.Errorf("a page of %v has the encoding %v", kind, scheme)
	}
	return err
}

// decodeIndexes needs only the dictionary's header, since another worker may still be loading its values.
func (p *page) decodeIndexes(data []byte, count int) ([]uint32, error) {
	const widest = 32
	if p.dictionary == nil {
		return nil, errors.New("a column lacks its dictionary")
	}
	room := encoding.Int32ValuesFromBytes(p.buffers.values[:cap(p.buffers.values)])
	signed := room.Int32()[:count]
	switch {
	case p.dictionary.stored.count == 1: // for which some writers leave out the indexes
		clear(signed)
	case len(data) == 0 || data[0] > widest:
		return nil, errPageValues
	default:
		runs, err := cutRuns(data[1:], int(data[0]), count)
		if err != nil {
			return nil, err
		}
		signed, err = (&rle.Encoding{BitWidth: int(data[0])}).DecodeInt32(signed, runs)
		if err != nil {
			return nil, err
		}
	}
	decoded := encoding.Int32Values(signed[:count])
	indexes := decoded.Uint32()
	if int64(slices.Max(indexes)) >= int64(p.dictionary.stored.count) {
		return nil, errors.New("a page refers to a value that its dictionary lacks")
	}
	return indexes, nil
}

// decodePlain works in place. Padding may follow the values.
func decodePlain(kind parquet.Type, data []byte, count int, offsets []uint32) (list, error) {
	values := list{data: data, width: storedWidth(kind), isBits: kind.Kind() == parquet.Boolean}
	if kind.Kind() != parquet.ByteArray {
		size := count * values.width
		if values.isBits {
			size = (count + 7) / 8
		}
		if size > len(data) || size == 0 && count > 0 {
			return list{}, errPageValues
		}
		return values, nil
	}
	// The strings close up over their lengths.
	values.offsets = append(offsets[:0], 0)
	end := 0
	for range count {
		var value []byte
		value, data = cutSized(data)
		if value == nil {
			return list{}, errPageValues
		}
		end += copy(values.data[end:], value)
		values.offsets = append(values.offsets, uint32(end))
	}
	return values, nil
}

func decodeBooleanRuns(room, data []byte, count int) (list, error) {
	sized, _ := cutSized(data)
	runs, err := cutRuns(sized, 1, count)
	if err != nil {
		return list{}, err
	}
	binary.LittleEndian.PutUint32(data, uint32(len(runs))) // so that the library expands no others
	packed, err := parquet.RLE.DecodeBoolean(room, data[:4+len(runs)])
	return list{data: packed, width: 1, isBits: true}, err
}

// decodeSplit reads values whose first bytes are stored together, then their second bytes, and so on.
func decodeSplit(room, data []byte, count, width int) (_ list, err error) {
	if width == 0 || len(data) != count*width {
		return list{}, errPageValues
	}
	// The library is fastest at floats, and the bytes move alike for any type.
	kind := map[int]parquet.Type{4: parquet.FloatType, 8: parquet.DoubleType}[width]
	if kind == nil {
		room, err = parquet.ByteStreamSplit.DecodeFixedLenByteArray(room, data, width)
		return list{data: room, width: width}, err
	}
	values, err := kind.Decode(kind.NewValues(room, nil), data, &parquet.ByteStreamSplit)
	room, _ = values.Data()
	return list{data: room, width: width}, err
}
