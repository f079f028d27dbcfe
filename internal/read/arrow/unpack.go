package arrow

import (
	"bufio"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/source"
)

// unpacker decompresses one buffer at a time, as a stream, so that a buffer may be of any size.
type unpacker struct {
	plan   plan
	stored *bufio.Reader
	lz4    *lz4.Reader
	zstd   *zstd.Decoder
}

// open returns the contents of a frame.
func (u *unpacker) open(codec arrowipc.Codec, frame io.Reader) (_ io.Reader, err error) {
	if u.stored == nil {
		u.stored = bufio.NewReader(nil)
	}
	u.stored.Reset(frame)
	header, _ := u.stored.Peek(zstd.HeaderMaxSize) // a short one is the decompressor's to refuse
	if need := heapFor(codec, header); need > u.plan.decoder {
		return nil, errWindow(u.plan, need)
	}
	if codec == arrowipc.LZ4 {
		if u.lz4 == nil {
			u.lz4 = lz4.NewReader(nil)
		}
		u.lz4.Reset(u.stored)
		return u.lz4, nil
	}
	if u.zstd == nil {
		u.zstd, err = zstd.NewReader(nil,
			zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(uint64(u.plan.decoder)))
		if err != nil {
			return nil, err
		}
	}
	return u.zstd, u.zstd.Reset(u.stored)
}

// heapFor is what a decompressor takes for the frame that has this header.
func heapFor(codec arrowipc.Codec, header []byte) int64 {
	const flagsAt, blockSizeAt, independentBlocks = 4, 5, 1 << 5
	switch {
	case codec == arrowipc.Zstd:
		return 2*source.ZstdWindow(header) + budget.MiB
	case len(header) <= blockSizeAt:
		return 0
	}
	block := int64(1) << (8 + 2*(header[blockSizeAt]>>4&7))
	// It holds a block as it is stored and unpacked, and the one before if that may be referred to.
	if header[flagsAt]&independentBlocks != 0 {
		return 2*block + budget.MiB/2
	}
	return 3*block + budget.MiB/2
}

func (u *unpacker) close() {
	if u.zstd != nil {
		u.zstd.Close()
	}
}
