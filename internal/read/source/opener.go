package source

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"sync"
)

// Opener opens the inputs of one job. Only Open may be called concurrently.
type Opener struct {
	// Raw says that the inputs are raw records. Those can open with any bytes at
	// all, so a file is taken for an archive only if it is named like one.
	Raw bool
	// Progress is told of the bytes read, as they are stored. It is called concurrently.
	Progress func(bytes int64)
	// Plan comes from [Opener.PlanFor], and must be set before Open.
	Plan Plan

	archives  archives
	census    census
	previewed []io.Closer // streams that are open, waiting for their turn

	mu   sync.Mutex
	idle []*unpacker
}

// AllowWindow lets archives have a window of this size, even if none that is
// previewed declares it.
func (o *Opener) AllowWindow(size int64) { o.archives.window = size }

// Preview opens an input as it is stored, before the job starts, and returns
// the heap that unpacking it will take. A stream stays open, and loses no bytes.
func (o *Opener) Preview(ctx context.Context, input *Input) (c *Contents, heap int64, err error) {
	c = newContents(*input, func(int64) {})
	if !input.HasBytes() {
		return c, o.archives.reserve("", nil), nil
	}
	stored, err := c.openBytes(ctx)
	if err != nil {
		return c, 0, err
	}
	c.Text = bufio.NewReader(stored)
	if c.Random == nil {
		input.peeked = c.Text
		o.previewed = append(o.previewed, c.closers...)
		c.closers = nil
	}
	c.Start, err = c.Peek(archiveStart)
	kind := o.archiveKind(*input, c.Start)
	input.IsArchive = kind != "" && c.Random != nil
	c.Input.IsArchive = input.IsArchive
	if input.IsArchive && kind == "zstd" {
		o.archives.allow(kind, ZstdWindow(c.Start))
		o.archives.allow(kind, largestZstdWindow(c.Random))
	}
	heap = o.archives.reserve(kind, c.Start)
	if input.IsArchive {
		o.census.add(kind, c.Start, c.Random.Size(), heap)
	}
	return c, heap, err
}

// Open opens an input and undoes any compression. The contents must be closed,
// even after an error.
func (o *Opener) Open(ctx context.Context, input Input) (*Contents, error) {
	c := newContents(input, o.Progress)
	if !input.HasBytes() {
		return c, nil
	}
	stored, err := c.openBytes(ctx)
	if err != nil {
		return c, err
	}
	if input.Copy != nil {
		stored = io.TeeReader(stored, input.Copy)
	}
	c.Text = bufio.NewReaderSize(&meter{stored, c}, longestPeek)
	if err := o.decompress(ctx, c); err != nil {
		return c, err
	}
	start, err := c.Peek(512)
	c.Start = bytes.Clone(start)
	return c, err
}

// Close releases the decompressors, and any stream whose turn never came.
func (o *Opener) Close() {
	for _, closer := range o.previewed {
		_ = closer.Close() // nothing was written
	}
	for _, u := range o.idle {
		if u.zstd != nil {
			u.zstd.Close()
		}
	}
}
