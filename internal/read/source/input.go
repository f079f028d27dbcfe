// Package source gets at the bytes of an input: it opens files and pipes, undoes
// compression and text encodings, and keeps the head that decides the format.
package source

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/storage"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// Input is one source of edges: a path, a reader, or the edges themselves.
type Input struct {
	Name   string // the path, or what to call the others
	Reader io.Reader
	Edges  iter.Seq[Edge]

	// IsVertexList says that it has a label on each line, and no edges.
	IsVertexList bool

	// Companion, if set, is a second file that is read together with this one.
	Companion *Input

	// Info is set by [Expand] for a regular file, which can be read again.
	Info fs.FileInfo
	// InFolder is set by Expand for a file that it found in a directory.
	InFolder bool
	// IsStore is set by Expand too.
	IsStore bool
	// Partition is set by Expand to the columns that the file's folders stand for.
	Partition []PartitionValue
	// TableColumns is set by Expand for a part of a Delta table. Those that the file lacks came later, and are null in it.
	TableColumns []PartitionValue
	// IsArchive is set by [Opener.Preview] for a regular file that is compressed.
	IsArchive bool

	// Copy, if set, receives the bytes of a stream as they are read.
	Copy io.Writer

	peeked *bufio.Reader // a stream that has been opened to see what it needs
}

// Edge is an edge that a program supplies.
type Edge struct {
	U, V      string
	Weight    float64
	IntWeight int64
}

// Expand checks that every path exists, and replaces each directory by its part files.
func Expand(inputs []Input) ([]Input, error) {
	graphInputs := slices.DeleteFunc(slices.Clone(inputs), func(input Input) bool { return input.IsVertexList })
	if err := checkTableFiles(graphInputs); err != nil {
		return nil, err
	}
	var expanded []Input
	shared := sharedFolders(graphInputs)
	for _, input := range inputs {
		if input.isPath() && input.Info == nil && !input.IsVertexList {
			input.Partition = slices.DeleteFunc(partitionOfPath(input.Name), func(v PartitionValue) bool { return shared[v] })
		}
		parts, err := expand(input)
		if err != nil {
			return nil, err
		}
		expanded = append(expanded, parts...)
	}
	markNumericKeys(expanded)
	return expanded, nil
}

func (in Input) isPath() bool { return in.Reader == nil && in.Edges == nil }

func expand(input Input) ([]Input, error) {
	if !input.isPath() {
		return []Input{input}, nil
	}
	info, err := stat(input.Name)
	switch {
	case err != nil:
		return nil, cannotOpen(input.Name, err)
	case info.IsDir() && storage.Exists(input.Name):
		input.IsStore = true
	case info.IsDir():
		parts, err := partFiles(input)
		for i := range parts {
			parts[i].InFolder = true
		}
		return parts, err
	case info.Mode().IsRegular() && (info.Size() > 0 || input.Name != Stdin && isEmpty(input.Name)):
		input.Info = info
	}
	return []Input{input}, nil
}

func stat(path string) (fs.FileInfo, error) {
	if path == Stdin {
		return os.Stdin.Stat()
	}
	return os.Stat(path)
}

// isEmpty looks, since files in /proc only claim to be.
func isEmpty(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	_, err = file.Read(make([]byte, 1))
	return errors.Is(err, io.EOF)
}

// Hidden reports whether a name in a directory of parts is not data, by the rule
// of Spark and Hadoop.
func Hidden(name string) bool { return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_") }

func cannotOpen(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if errors.Is(err, unix.EIO) || errors.Is(err, unix.EMFILE) || errors.Is(err, context.Canceled) {
		return &fs.PathError{Op: "open", Path: path, Err: err}
	}
	return fault.New("check the path", "cannot open it: %v", err).At(path, 0)
}

// DisplayName is what messages call the input.
func (in Input) DisplayName() string {
	if in.Name == Stdin && in.Reader == nil {
		return "stdin"
	}
	return in.Name
}

// TotalSize is the bytes in some inputs and their companions, or 0 if any of them is a stream.
func TotalSize(inputs []Input) (size int64) {
	for _, input := range inputs {
		for file := &input; file != nil; file = file.Companion {
			if file.Info == nil {
				return 0
			}
			size += file.Info.Size()
		}
	}
	return size
}

// HasBytes is false for a store, and for edges that a program supplies.
func (in Input) HasBytes() bool { return !in.IsStore && in.Edges == nil }

// IsNamedPipe reports whether opening the input may wait for a writer.
func (in Input) IsNamedPipe() bool {
	return in.HasBytes() && in.Info == nil && in.Reader == nil && in.Name != Stdin
}

// Identity changes whenever a file does. All streams have the same one.
func (in Input) Identity() string {
	if in.Info == nil {
		return "stream"
	}
	path, _ := filepath.Abs(in.Name) // the rest identifies it too
	identity := fmt.Sprintf("%q %d %d %d", path, in.Info.Size(), in.Info.ModTime().UnixNano(), disk.ChangeTime(in.Info))
	for _, value := range in.Partition {
		identity += fmt.Sprintf(" %q=%q", value.Key, value.Value)
	}
	if in.Companion != nil {
		identity += " " + in.Companion.Identity()
	}
	return identity
}

// CheckUnchanged fails if a file has been written to since [Expand].
func (in Input) CheckUnchanged() error {
	if in.Companion != nil {
		if err := in.Companion.CheckUnchanged(); err != nil {
			return err
		}
	}
	if in.Info == nil || in.Name == Stdin {
		return nil
	}
	now, err := os.Stat(in.Name)
	if err == nil && os.SameFile(in.Info, now) && (now.Size() != in.Info.Size() || !now.ModTime().Equal(in.Info.ModTime())) {
		return errors.New("the file changed while it was being read")
	}
	return nil
}

// CheckSame fails unless the path still leads to the file that [Expand] saw, as it was then.
func (in Input) CheckSame() error {
	if in.Info == nil {
		return nil
	}
	now := in
	var err error
	now.Info, err = stat(in.Name)
	if err != nil || !os.SameFile(in.Info, now.Info) || now.Identity() != in.Identity() {
		return fault.New("run the job again once nothing is writing to it",
			"the file changed before --keep had read it a second time").At(in.DisplayName(), 0)
	}
	return nil
}
