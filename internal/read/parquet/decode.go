package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/encoding/bitpacked"
	"github.com/parquet-go/parquet-go/encoding/rle"
	spec "github.com/parquet-go/parquet-go/format"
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
	stored, contents, levels, values []byte
	offsets                          []uint32
	prefixes                         []int32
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

// load reads and decodes the page, unless planning it has failed.
func (p *page) load(file io.ReaderAt) {
	defer blameFile(&p.err)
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
	d.values, err = decodeList(leaf.Type(), &parquet.Plain, data, d.stored.count, data, d.offsets)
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
	p.levels, data, err = p.decodeLevels(data)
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

// decodeLevels splits a page into its definition levels, which mark the nulls, and the rest.
func (p *page) decodeLevels(data []byte) (levels, rest []byte, err error) {
	width := bits.Len(uint(p.leaf.MaxDefinitionLevel()))
	if width == 0 {
		return nil, data[p.stored.levelBytes:], nil
	}
	var scheme encoding.Encoding = &rle.Encoding{BitWidth: width}
	var start, end int
	switch {
	case p.stored.header.Type == spec.DataPageV2:
		start = int(p.stored.header.DataPageHeaderV2.V.RepetitionLevelsByteLength)
		end = p.stored.levelBytes
	case p.stored.header.DataPageHeader.V.DefinitionLevelEncoding == spec.BitPacked:
		scheme = &bitpacked.Encoding{BitWidth: width}
		end = (p.stored.count*width + 7) / 8
	default:
		start = 4
		end = start + int(binary.LittleEndian.Uint32(data))
	}
	if end > len(data) {
		return nil, nil, errPageSize
	}
	levels, err = scheme.DecodeLevels(p.buffers.levels, data[start:end])
	if err != nil {
		return nil, nil, err
	}
	if len(levels) < p.stored.count {
		return nil, nil, errPageValues
	}
	return levels[:p.stored.count], data[end:], nil
}

func (p *page) decodeValues(data []byte, count int) (err error) {
	room := p.buffers.values
	switch p.stored.encoding {
	case spec.PlainDictionary, spec.RLEDictionary:
		p.indexes, err = p.decodeIndexes(data, count)
		return err
	case spec.DeltaByteArray, spec.DeltaLengthByteArray:
		p.own, err = p.decodeDeltaStrings(data, count)
		return err
	case spec.DeltaBinaryPacked:
		if _, err := deltaBytes(data, count); err != nil {
			return err
		}
	case spec.Plain:
		room = data
	}
	p.own, err = decodeList(p.leaf.Type(), parquet.LookupEncoding(p.stored.encoding), data, count, room, p.buffers.offsets)
	return err
}

// decodeIndexes needs only the dictionary's header, since another worker may still be loading its values.
func (p *page) decodeIndexes(data []byte, count int) ([]uint32, error) {
	if p.dictionary == nil {
		return nil, errors.New("a column lacks its dictionary")
	}
	room := encoding.Int32ValuesFromBytes(p.buffers.values[:cap(p.buffers.values)])
	signed, err := parquet.RLEDictionary.DecodeInt32(room.Int32(), data)
	if err != nil {
		return nil, err
	}
	if len(signed) < count {
		// Some writers leave out the indexes into a dictionary of one value.
		if p.dictionary.stored.count > 1 {
			return nil, errPageValues
		}
		signed = room.Int32()[:count]
		clear(signed)
	}
	decoded := encoding.Int32Values(signed[:count])
	indexes := decoded.Uint32()
	if int64(slices.Max(indexes)) >= int64(p.dictionary.stored.count) {
		return nil, errors.New("a page refers to a value that its dictionary lacks")
	}
	return indexes, nil
}

// decodeList checks that there are count values, since the buffers still hold those of earlier pages.
func decodeList(kind parquet.Type, scheme encoding.Encoding, data []byte, count int, room []byte, offsets []uint32) (list, error) {
	values, err := kind.Decode(kind.NewValues(room, offsets), data, scheme)
	if err != nil || count == 0 {
		return list{}, err
	}
	decoded, offsets := values.Data()
	if kind.Kind() == parquet.Int32 {
		kind = parquet.Int32Type // since narrower integers give their own size, and not that in which they are stored
	}
	switch {
	case kind.Kind() == parquet.ByteArray && len(offsets) > count:
		return list{data: decoded, offsets: offsets[:count+1]}, nil
	case kind.Kind() != parquet.ByteArray && len(decoded) >= kind.EstimateSize(count):
		return list{data: decoded, width: kind.EstimateSize(1)}, nil
	}
	return list{}, errPageValues
}
