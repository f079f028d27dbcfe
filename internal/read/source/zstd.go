package source

import (
	"encoding/binary"
	"io"

	"github.com/klauspost/compress/zstd"
)

const zstdMagic = "\x28\xb5\x2f\xfd"

// isSkippable reports whether start opens with a frame of metadata, which zstd and lz4 write alike.
func isSkippable(start []byte) bool {
	return len(start) > 4 && start[0]&0xF0 == 0x50 && string(start[1:4]) == "\x2a\x4d\x18"
}

// afterSkippable returns what start has of the first frame that is not skippable.
func afterSkippable(start []byte) []byte {
	const headerBytes = 8
	for isSkippable(start) && len(start) >= headerBytes {
		start = start[min(headerBytes+int(binary.LittleEndian.Uint32(start[4:])), len(start)):]
	}
	return start
}

// ZstdWindow is the window that the first frame declares, or 0 if its header is not in start.
func ZstdWindow(start []byte) int64 {
	var header zstd.Header
	if header.Decode(afterSkippable(start)) != nil {
		return 0
	}
	return windowOf(header)
}

func windowOf(header zstd.Header) int64 {
	if header.SingleSegment {
		header.WindowSize = header.FrameContentSize
	}
	return int64(min(header.WindowSize, 1<<41))
}

// largestZstdWindow finds the largest window of a file's frames, which may have been written apart and then joined.
// Only the headers of its blocks lead from one frame to the next, so it gives up after some 500 MB of text.
func largestZstdWindow(file io.ReaderAt) (largest int64) {
	const mostReads = 4096
	const repeatedByte, checksumBytes, blockHeaderBytes = 1, 4, 3
	var header zstd.Header
	var room [zstd.HeaderMaxSize]byte
	var at int64
	isInFrame := false
	for range mostReads {
		n, _ := file.ReadAt(room[:], at) // the decoder will meet any fault again
		if n < blockHeaderBytes || !isInFrame && header.Decode(room[:n]) != nil {
			break
		}
		if !isInFrame {
			largest = max(largest, windowOf(header))
			at += int64(header.HeaderSize) + int64(header.SkippableSize)
			isInFrame = !header.Skippable
			continue
		}
		// A block's header is a bit that marks the last, two for its kind, and then its size.
		block := binary.LittleEndian.Uint32(room[:]) & (1<<(8*blockHeaderBytes) - 1)
		size := int64(block >> 3)
		if block>>1&3 == repeatedByte {
			size = 1
		}
		at += blockHeaderBytes + size
		isInFrame = block&1 == 0
		if !isInFrame && header.HasCheckSum {
			at += checksumBytes
		}
	}
	return largest
}
