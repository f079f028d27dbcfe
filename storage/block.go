package storage

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/klauspost/compress/zstd"

	"github.com/mstx/mstx/graph"
)

// The most that one block holds.
const (
	BlockEdges = 1 << 13
	BlockBytes = 1 << 16
)

// runMagic opens every run file. Its last byte is the format version.
const runMagic = "MSTXRUN\x01"

// A block is a header and one zstd frame; docs/keeping-a-store.md has the layout.
const headerBytes = 36

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

type header struct {
	frameSum   uint32
	frameBytes uint32
	rawBytes   uint32
	edges      uint32 // 0 in a block of bytes
	first      graph.Edge
}

// headerSum is the checksum of an encoded header. It also covers the run's salt
// and the block's offset, so that an intact block in the wrong position is caught.
func headerSum(encoded []byte, salt uint32, offset int64) uint32 {
	return crc32.Update(salt^uint32(offset)^uint32(offset>>32), castagnoli, encoded[4:headerBytes])
}

func (h header) encode(out []byte, salt uint32, offset int64) {
	le := binary.LittleEndian
	for i, field := range [...]uint32{h.frameSum, h.frameBytes, h.rawBytes, h.edges, h.first.U, h.first.V} {
		le.PutUint32(out[4+4*i:], field)
	}
	le.PutUint64(out[28:], h.first.W)
	le.PutUint32(out, headerSum(out, salt, offset))
}

// decodeHeader reports whether the header has the right checksum and possible sizes.
func decodeHeader(in []byte, salt uint32, offset int64) (h header, ok bool) {
	le := binary.LittleEndian
	h = header{
		frameSum: le.Uint32(in[4:]), frameBytes: le.Uint32(in[8:]),
		rawBytes: le.Uint32(in[12:]), edges: le.Uint32(in[16:]),
		first: graph.Edge{U: le.Uint32(in[20:]), V: le.Uint32(in[24:]), W: le.Uint64(in[28:])},
	}
	return h, le.Uint32(in) == headerSum(in, salt, offset) &&
		h.edges <= BlockEdges && h.rawBytes <= maxPackedBytes-packSlack && h.frameBytes <= 2*maxPackedBytes
}

// encoder turns one block's worth of edges or bytes into a frame.
type encoder struct {
	edges []graph.Edge
	raw   []byte
	block []byte
	group group
	zstd  *zstd.Encoder
}

// encode returns the block, with room at the front for its header.
func (e *encoder) encode(uncompressed bool) (header, []byte, error) {
	if e.zstd == nil {
		var err error
		e.zstd, err = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1),
			zstd.WithWindowSize(1<<18), zstd.WithLowerEncoderMem(true), zstd.WithEncoderCRC(false),
			zstd.WithNoEntropyCompression(true)) // packing leaves Huffman coding next to nothing
		if err != nil {
			return header{}, nil, err
		}
		e.block = make([]byte, headerBytes, maxPackedBytes)
	}
	h := header{edges: uint32(len(e.edges))}
	if len(e.edges) > 0 {
		h.first = e.edges[0]
		e.raw = e.group.pack(e.raw[:maxPackedBytes], e.edges)
	}
	if uncompressed {
		e.block = appendRawFrame(e.block[:headerBytes], e.raw)
	} else {
		e.block = e.appendFrame(e.block[:headerBytes], e.raw)
	}
	frame := e.block[headerBytes:]
	h.rawBytes = uint32(len(e.raw))
	h.frameBytes = uint32(len(frame))
	h.frameSum = crc32.Checksum(frame, castagnoli)
	return h, e.block, nil
}

// decoder holds what one thread needs to read blocks.
type decoder struct {
	frame []byte
	raw   []byte
	group group
	zstd  *zstd.Decoder
}

func newDecoder() (*decoder, error) {
	frames, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true),
		zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxMemory(1<<20))
	return &decoder{zstd: frames, raw: make([]byte, maxPackedBytes+64)}, err
}

// decode checks and decompresses the frame that d holds.
func (d *decoder) decode(h header) (raw []byte, ok bool) {
	if crc32.Checksum(d.frame, castagnoli) != h.frameSum {
		return nil, false
	}
	raw, err := d.zstd.DecodeAll(d.frame, d.raw[:0])
	return raw, err == nil && len(raw) == int(h.rawBytes)
}
