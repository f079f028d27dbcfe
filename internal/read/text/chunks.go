package text

import (
	"bytes"
	"errors"
	"io"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/source"
)

// BlockBytes leaves room in a batch for the one line that a block may complete.
const BlockBytes = labels.BlockBytes - 64

// ChunkBytes is the size of a buffer that holds any chunk.
const ChunkBytes = labels.LongestLine + 2*labels.BlockBytes

// Chunk is some whole lines of a file, at Text[Start:], ending in a newline.
type Chunk struct {
	Text   []byte
	Start  int
	offset int64 // of Text[0] in the file
	line   int64 // of Text[Start], or 0 if it has not been counted
}

// BadRow describes the row at Text[at:].
func (c Chunk) BadRow(at int, problem *fault.Input) format.BadRow {
	row := format.BadRow{Problem: problem, Offset: c.offset + int64(at)}
	if c.line > 0 {
		row.Line = c.line + source.CountLines(c.Text[c.Start:at])
	}
	return row
}

// Chunker cuts a text into chunks for several workers.
type Chunker interface {
	// Next reads a chunk into buffer, or returns io.EOF. With format.ErrLongLine,
	// the chunk starts at that line.
	Next(buffer []byte) (Chunk, error)
}

// NewChunker starts at an offset in the head. It reads at random if it may.
func NewChunker(f *format.File, d Dialect, start int) Chunker {
	if f.Random == nil || f.Options.InOrder {
		return newStreamChunks(f, d, start)
	}
	c := &FileChunks{contents: f.Contents, end: f.Random.Size()}
	c.Start = min(int64(start), c.end)
	c.Stripes = f.Options.Stripes((c.end - c.Start + BlockBytes - 1) / BlockBytes)
	f.AdvanceTo(c.Start)
	return c
}

// FileChunks reads a file at random. A block owns the lines that start in it.
type FileChunks struct {
	Stripes *format.Stripes
	Start   int64 // of the first block

	contents *source.Contents
	end      int64
}

// Next implements [Chunker].
func (c *FileChunks) Next(buffer []byte) (Chunk, error) {
	block, ok := c.Stripes.Next()
	if !ok {
		return Chunk{}, io.EOF
	}
	from := c.Start + block*BlockBytes
	c.contents.Advance(min(BlockBytes, c.end-from))
	return c.ReadBlock(buffer, from)
}

// ReadBlock returns the chunk of the block that starts at from.
func (c *FileChunks) ReadBlock(buffer []byte, from int64) (Chunk, error) {
	const usualOverhang = 512
	chunk := Chunk{offset: max(from-1, c.Start)} // one byte back shows whether a line starts here
	owned := int(min(from+BlockBytes, c.end) - chunk.offset)
	if err := c.extend(&chunk, buffer, owned+usualOverhang); err != nil {
		return chunk, err
	}
	if from > c.Start {
		chunk.Start = bytes.IndexByte(chunk.Text[:owned-1], '\n') + 1
		if chunk.Start == 0 { // the whole block is inside a line that an earlier one owns
			chunk.Text = chunk.Text[:0]
			return chunk, nil
		}
	}
	err := c.completeLine(&chunk, buffer, owned-1)
	return chunk, err
}

// completeLine ends a chunk with the line that holds Text[at].
func (c *FileChunks) completeLine(chunk *Chunk, buffer []byte, at int) error {
	lineStart := bytes.LastIndexByte(chunk.Text[:at], '\n') + 1
	for {
		newline := bytes.IndexByte(chunk.Text[at:], '\n')
		if newline >= 0 {
			at += newline
		} else {
			at = len(chunk.Text)
		}
		if at-lineStart > labels.LongestLine {
			chunk.Start = lineStart
			return format.ErrLongLine
		}
		if newline >= 0 || chunk.offset+int64(at) == c.end {
			chunk.Text = append(chunk.Text[:at], '\n')
			return nil
		}
		if err := c.extend(chunk, buffer, at+BlockBytes/4); err != nil {
			return err
		}
	}
}

// extend reads on until the chunk has a length, or the file ends.
func (c *FileChunks) extend(chunk *Chunk, buffer []byte, length int) error {
	have := len(chunk.Text)
	chunk.Text = buffer[:min(int64(length), c.end-chunk.offset)]
	_, err := c.contents.Random.ReadAt(chunk.Text[have:], chunk.offset+int64(have))
	if errors.Is(err, io.EOF) {
		return source.ErrShrank
	}
	return err
}
