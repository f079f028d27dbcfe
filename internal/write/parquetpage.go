package write

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"math/bits"

	"github.com/klauspost/compress/s2"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	spec "github.com/parquet-go/parquet-go/format"
)

// parquetLeaf is a column that holds values. It gathers those of one batch, in the plain encoding.
type parquetLeaf struct {
	path                         []string
	typ                          parquet.Type
	kind                         parquet.Kind
	maxRepetition, maxDefinition int
	overhead                     int // the most bytes that a value takes beside its own

	repetitions, definitions []byte
	values                   []byte
	count, nulls             int64

	chunk columnChunk
}

func newParquetLeaf(path []string, typ parquet.Type, most levels) *parquetLeaf {
	l := &parquetLeaf{path: path, typ: typ, kind: typ.Kind(), maxRepetition: most.repetition, maxDefinition: most.definition}
	l.overhead = min(most.repetition, 1) + min(most.definition, 1)
	if l.kind == parquet.ByteArray {
		l.overhead += 4
	}
	return l
}

// add takes a null if the definition level is below the greatest.
func (l *parquetLeaf) add(value []byte, repetition, definition int) {
	if l.maxRepetition > 0 {
		l.repetitions = append(l.repetitions, byte(repetition))
	}
	if l.maxDefinition > 0 {
		l.definitions = append(l.definitions, byte(definition))
	}
	switch {
	case definition < l.maxDefinition:
		l.nulls++
	case l.kind == parquet.Boolean:
		l.values = appendBit(l.values, l.count-l.nulls, value[0] != 0)
	case l.kind == parquet.ByteArray:
		l.values = append(binary.LittleEndian.AppendUint32(l.values, uint32(len(value))), value...)
	default:
		l.values = append(l.values, value...)
	}
	l.count++
}

// bounds returns the least and the greatest of a batch's numbers, without any NaN. Text has none,
// since those of every row group would make the footer as long as the labels.
func (l *parquetLeaf) bounds() []parquet.Value {
	isNumber := l.kind == parquet.Int32 || l.kind == parquet.Int64 || l.kind == parquet.Float || l.kind == parquet.Double
	if !isNumber || l.count == l.nulls {
		return nil
	}
	least, greatest, _ := l.typ.NewPage(0, int(l.count-l.nulls), l.typ.NewValues(l.values, nil)).Bounds()
	if l.kind == parquet.Float && math.IsNaN(float64(least.Float())) || l.kind == parquet.Double && math.IsNaN(least.Double()) {
		return nil
	}
	return []parquet.Value{least, greatest}
}

// parquetPage is one leaf's part of a batch, as the file stores it.
type parquetPage struct {
	parts        [4][]byte // the header, the two kinds of level, and the values
	plainBytes   int64     // of those, were the values not compressed
	count, nulls int64
	bounds       []parquet.Value
}

// pageEncoder has the memory of one page at a time.
type pageEncoder struct {
	header                               bytes.Buffer
	thrift                               *thrift.Encoder
	repetitions, definitions, compressed []byte
}

// encode empties a leaf. The page is valid until the next call.
func (e *pageEncoder) encode(l *parquetLeaf, rows int64) (parquetPage, error) {
	var failures [3]error
	e.repetitions, failures[0] = encodeLevels(e.repetitions, l.repetitions, l.maxRepetition)
	e.definitions, failures[1] = encodeLevels(e.definitions, l.definitions, l.maxDefinition)
	if longest := s2.MaxEncodedLen(len(l.values)); longest > cap(e.compressed) {
		e.compressed = make([]byte, longest+longest/8)
	}
	e.compressed = s2.EncodeSnappy(e.compressed[:cap(e.compressed)], l.values)

	var checksum uint32
	for _, part := range [...][]byte{e.repetitions, e.definitions, e.compressed} {
		checksum = crc32.Update(checksum, crc32.IEEETable, part)
	}
	levelBytes := len(e.repetitions) + len(e.definitions)
	header := spec.PageHeader{
		Type:                 spec.DataPageV2,
		UncompressedPageSize: int32(levelBytes + len(l.values)),
		CompressedPageSize:   int32(levelBytes + len(e.compressed)),
		CRC:                  int32(checksum),
	}
	header.DataPageHeaderV2.Set(spec.DataPageHeaderV2{
		NumValues: int32(l.count), NumNulls: int32(l.nulls), NumRows: int32(rows), Encoding: spec.Plain,
		RepetitionLevelsByteLength: int32(len(e.repetitions)), DefinitionLevelsByteLength: int32(len(e.definitions)),
		Statistics: spec.Statistics{NullCount: l.nulls},
	})
	if e.thrift == nil {
		e.thrift = thrift.NewEncoder(compact.NewWriter(&e.header))
	}
	e.header.Reset()
	failures[2] = e.thrift.Encode(&header)

	page := parquetPage{
		parts:      [...][]byte{e.header.Bytes(), e.repetitions, e.definitions, e.compressed},
		plainBytes: int64(e.header.Len() + levelBytes + len(l.values)),
		count:      l.count, nulls: l.nulls, bounds: l.bounds(),
	}
	l.repetitions = emptied(l.repetitions)
	l.definitions = emptied(l.definitions)
	l.values = emptied(l.values)
	l.count = 0
	l.nulls = 0
	return page, errors.Join(failures[:]...)
}

func encodeLevels(room, levels []byte, greatest int) ([]byte, error) {
	if greatest == 0 {
		return room[:0], nil
	}
	encoding := rle.Encoding{BitWidth: bits.Len(uint(greatest))}
	return encoding.EncodeLevels(room, levels)
}
