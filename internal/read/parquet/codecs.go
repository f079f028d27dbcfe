package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	spec "github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/mstx/mstx/internal/read/source"
)

// decompressPage fills no more than the capacity of room. The Parquet library's
// codecs grow their buffers to whatever the stored bytes ask for, and lack the older LZ4.
func decompressPage(codec spec.CompressionCodec, room, stored []byte) ([]byte, error) {
	room = room[:cap(room)]
	switch codec {
	case spec.Snappy:
		if size, err := snappy.DecodedLen(stored); err != nil || size > len(room) {
			return nil, errPageSize
		}
		return snappy.Decode(room, stored)
	case spec.Zstd:
		decoder := zstdDecoders.Get().(*zstd.Decoder)
		defer zstdDecoders.Put(decoder)
		contents, err := decoder.DecodeAll(stored, room[:0])
		if len(contents) > len(room) {
			return nil, errPageSize
		}
		return append(room[:0], contents...), err // they are usually in place already
	case spec.Gzip:
		return decompressStream(&gzipReaders, room, stored)
	case spec.Brotli:
		return decompressStream(&brotliReaders, room, stored)
	case spec.Lz4, spec.Lz4Raw:
		return decompressLZ4(codec, room, stored)
	default:
		return nil, errors.New("a column is compressed in no known way")
	}
}

var (
	gzipReaders   = sync.Pool{New: func() any { return new(gzip.Reader) }}
	brotliReaders = sync.Pool{New: func() any { return new(brotli.Reader) }}
	zstdDecoders  = sync.Pool{New: func() any {
		decoder, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)) // the options are valid
		return decoder
	}}
)

func decompressStream(readers *sync.Pool, room, stored []byte) ([]byte, error) {
	reader := readers.Get().(interface {
		io.Reader
		Reset(io.Reader) error
	})
	if err := reader.Reset(bytes.NewReader(stored)); err != nil {
		return nil, err
	}
	n, err := source.Fill(reader, room)
	if err == nil {
		// Reading on to the end has any checksum checked.
		var more int
		if more, err = source.Fill(reader, make([]byte, 1)); more > 0 {
			return nil, errPageSize
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	readers.Put(reader)
	return room[:n], nil
}

func decompressLZ4(codec spec.CompressionCodec, room, stored []byte) ([]byte, error) {
	if codec == spec.Lz4 {
		// Some writers put a bare block under this codec, and only trying tells which it is.
		if n, ok := decompressHadoopLZ4(room, stored); ok {
			return room[:n], nil
		}
	}
	n, err := lz4.UncompressBlock(stored, room)
	return room[:max(n, 0)], err
}

// decompressHadoopLZ4 reads Hadoop's frames. Each is its size once decompressed, and then
// as many LZ4 blocks as make that up, each after its own size. The sizes are big-endian.
func decompressHadoopLZ4(room, stored []byte) (filled int, ok bool) {
	const sizeBytes = 4
	for len(stored) >= sizeBytes {
		frameEnd := filled + int(binary.BigEndian.Uint32(stored))
		stored = stored[sizeBytes:]
		if frameEnd > len(room) {
			return 0, false
		}
		for filled < frameEnd {
			if len(stored) < sizeBytes {
				return 0, false
			}
			blockEnd := sizeBytes + int(binary.BigEndian.Uint32(stored))
			if blockEnd > len(stored) {
				return 0, false
			}
			n, err := lz4.UncompressBlock(stored[sizeBytes:blockEnd], room[filled:frameEnd])
			if err != nil {
				return 0, false
			}
			filled += n
			stored = stored[blockEnd:]
		}
	}
	return filled, len(stored) == 0
}
