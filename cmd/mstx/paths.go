package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// checkNotTaken keeps an output from replacing an input, or from becoming one
// the next time that the command runs.
func checkNotTaken(path string, taken []string) error {
	for _, other := range taken {
		if samePath(path, other) {
			return fault.New("write to another file", "it is already an input or output of this job").At(path, 0)
		}
		if within, ok := pathWithin(other, path); ok && (storage.Exists(other) || !slices.ContainsFunc(within, source.Hidden)) {
			return fault.New("write it elsewhere", "it is inside the input %s", other).At(path, 0)
		}
	}
	return nil
}

func samePath(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if b == "-" {
		infoB, errB = os.Stdin.Stat()
	}
	if errA == nil && errB == nil {
		return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	a, _ = filepath.Abs(a) // on failure both are compared as given
	b, _ = filepath.Abs(b)
	return a == b
}

// pathWithin gives the names that lead from a directory down to a path.
func pathWithin(dir, path string) (names []string, ok bool) {
	resolve := func(path string) string {
		if target, err := filepath.EvalSymlinks(path); err == nil {
			path = target
		}
		path, _ = filepath.Abs(path) // on failure nothing is within
		return path
	}
	relative, err := filepath.Rel(resolve(dir), resolve(filepath.Join(resolve(filepath.Dir(path)), filepath.Base(path))))
	return strings.Split(relative, string(filepath.Separator)), err == nil && relative != "." && filepath.IsLocal(relative)
}

// streamAt is the standard stream that is open on a path such as /dev/stderr, or
// nil. Replacing that file would lose what else is written to it.
func streamAt(path string) *os.File {
	named, err := os.Stat(path)
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if open, openErr := stream.Stat(); err == nil && openErr == nil && os.SameFile(named, open) {
			return stream
		}
	}
	return nil
}

// formatByName chooses among the formats that an output can have. It returns the
// first for a name that promises none, and refuses a name that promises another.
func formatByName(path string, writable ...string) (string, error) {
	promised := write.Promised(path)
	switch {
	case promised == "text":
		return writable[0], nil
	case slices.Contains(writable, promised):
		return promised, nil
	}
	extensions := make([]string, len(writable))
	for i, format := range writable {
		extensions[i] = "." + format
		if format == "text" || format == "table" {
			extensions[i] = ".txt"
		}
	}
	fix := "end its name in " + strings.Join(extensions, ", ")
	if len(writable) > 1 {
		fix += ", or pass --output-format to keep the name"
	}
	return "", fault.New(fix, "this output can be %s, but not %s", strings.Join(writable, ", "), promised).At(path, 0)
}

// outputFormat is the format that was asked for, or else the one that the output's name
// promises. It is "" for standard output if none was asked for.
func outputFormat(asked, path string, writable []string) (string, error) {
	isStandard := path == "" || path == "-"
	switch {
	case asked == write.ArrowFile && (isStandard || write.Promised(path) == write.ArrowStream):
		return write.ArrowStream, nil // since whatever reads a pipe cannot start from a footer
	case asked != "" || isStandard:
		return asked, nil
	}
	return formatByName(path, writable...)
}

// checkPlainName refuses a name that promises a format other than plain text.
func checkPlainName(path string) error {
	_, err := formatByName(path, "text")
	return err
}
