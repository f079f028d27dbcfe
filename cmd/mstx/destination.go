package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/internal/write/atomicfile"
)

// errReaderGone means that the other end of a pipe has read all that it wants.
var errReaderGone = errors.New("the reader has closed the pipe")

// destinations are the files that a command writes. They are opened before the
// work, so that a bad path fails at once, and appear only if it succeeds.
type destinations struct {
	ctx    context.Context
	taken  []string // paths that must not be overwritten
	opened []*destination
	files  atomicfile.Group

	// checks says that the exit code is wanted too, and not only what is written.
	checks bool
}

type destination struct {
	out        io.Writer
	file       *atomicfile.File // nil for a standard stream
	compressor io.WriteCloser   // nil unless the name asks for one
	among      *destinations
}

func newDestinations(ctx context.Context, inputs []string) *destinations {
	return &destinations{ctx: ctx, taken: slices.Clone(inputs)}
}

// open takes "" and "-" for standard output.
func (d *destinations) open(path string) (_ *destination, err error) {
	stream := os.Stdout
	if path != "" && path != "-" {
		if err := checkNotTaken(path, d.taken); err != nil {
			return nil, err
		}
		stream = streamAt(path)
		d.taken = append(d.taken, path)
	}
	opened := &destination{out: stream, among: d}
	info, statErr := stream.Stat()
	if stream == nil {
		opened.file, err = d.files.Create(d.ctx, path)
		if err != nil {
			return nil, unwritable(err)
		}
		opened.out = opened.file
		info, statErr = os.Stat(path)
	}
	if statErr == nil && !info.Mode().IsRegular() {
		opened.out = &interruptible{ctx: d.ctx, out: opened.out}
	}
	d.opened = append(d.opened, opened)
	return opened, opened.compress(path)
}

func (d *destination) compress(path string) (err error) {
	switch extension := strings.ToLower(filepath.Ext(path)); extension {
	case ".gz":
		d.compressor = gzip.NewWriter(d.out)
	case ".zst", ".zstd":
		d.compressor, err = zstd.NewWriter(d.out, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1),
			zstd.WithWindowSize(1<<18), zstd.WithLowerEncoderMem(true), zstd.WithAllLitEntropyCompression(true), zstd.WithZeroFrames(true))
	case ".xz", ".bz2", ".zip", ".lz4":
		return fault.New("use .gz or .zst", "mstx does not write %s", extension).At(path, 0)
	default:
		return nil
	}
	d.out = d.compressor
	return err
}

// openIfNamed opens a file that always has one format, beside a command's main
// output. It discards what is written if path is "".
func (d *destinations) openIfNamed(path, format string) (*destination, error) {
	if path == "" {
		return &destination{out: io.Discard}, nil
	}
	// A list of labels or of loops is near enough to CSV to be named so.
	if format != "text" || write.Promised(path) != "csv" {
		if _, err := formatByName(path, format); err != nil {
			return nil, err
		}
	}
	return d.open(path)
}

func unwritable(err error) error {
	for _, usersFault := range []error{os.ErrNotExist, os.ErrPermission, syscall.EISDIR, syscall.ENOTDIR} {
		if errors.Is(err, usersFault) {
			return fault.New("check the path", "%v", err)
		}
	}
	return err
}

// commit syncs every file before it replaces any.
func (d *destinations) commit() error {
	for _, opened := range d.opened {
		if opened.compressor != nil {
			if err := opened.compressor.Close(); err != nil {
				return err
			}
		}
	}
	return d.files.Commit()
}

func (d *destinations) discard() { d.files.Discard() }

func (d *destination) discard() {
	d.file.Discard()
	d.file = nil
	d.compressor = nil
}

// Draft is for [write.AllowThreads]. It is nil unless the bytes go straight to a file.
func (d *destination) Draft() *atomicfile.File {
	if d.compressor != nil {
		return nil
	}
	return d.file
}

func (d *destination) Write(data []byte) (int, error) {
	n, err := d.out.Write(data)
	switch {
	case errors.Is(err, syscall.EPIPE) && (len(d.among.opened) > 1 || d.among.checks): // the rest is still wanted
		d.out = io.Discard
		return len(data), nil
	case errors.Is(err, syscall.EPIPE):
		return n, errReaderGone
	case err != nil && d.file == nil:
		return n, fmt.Errorf("cannot write the result: %w", err)
	}
	return n, err
}

// interruptible gives up on a write that a pipe is blocking when its context ends.
type interruptible struct {
	ctx  context.Context
	out  io.Writer
	copy []byte // the caller's data may be freed while a write is still blocked
}

func (w *interruptible) Write(data []byte) (int, error) {
	if w.ctx.Err() != nil {
		return 0, context.Cause(w.ctx) // an abandoned write may still be reading the copy
	}
	w.copy = append(w.copy[:0], data...)
	return parallel.UnlessEnded(w.ctx, func() (int, error) { return w.out.Write(w.copy) })
}

// openWithSide opens a command's main output, and one more as openIfNamed does.
func (d *destinations) openWithSide(path, sidePath, sideFormat string) (out, side *destination, err error) {
	out, err = d.open(path)
	if err != nil {
		return nil, nil, err
	}
	side, err = d.openIfNamed(sidePath, sideFormat)
	return out, side, err
}

// writeResult opens one destination, and commits it if fill succeeds.
func writeResult(ctx context.Context, path string, inputs []string, fill func(io.Writer) error) error {
	files := newDestinations(ctx, inputs)
	defer files.discard()
	out, err := files.open(path)
	if err != nil {
		return err
	}
	if err := fill(out); err != nil {
		return err
	}
	return files.commit()
}
