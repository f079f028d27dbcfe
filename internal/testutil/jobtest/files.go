package jobtest

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
)

// Must returns value, or panics with err. It is for the steps that only prepare a test.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// WriteFile returns the path of a new file that holds text and lasts as long as the test.
func WriteFile(t *testing.T, text string) string { return NamedFile(t, "g.edges", text) }

// NamedFile is like [WriteFile], for when the name of the file matters.
func NamedFile(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	Must(0, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// Gzipped compresses text with gzip.
func Gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	Must(io.WriteString(w, text))
	Must(0, w.Close())
	return out.String()
}

// Zstded compresses text with Zstandard.
func Zstded(text string) string {
	return string(Must(zstd.NewWriter(nil)).EncodeAll([]byte(text), nil))
}

// Parqueted returns the bytes of a Parquet file, with three rows in each row group.
func Parqueted[Row any](rows ...Row) string {
	var out bytes.Buffer
	Must(0, parquet.Write(&out, rows, parquet.Compression(&parquet.Zstd), parquet.MaxRowsPerRowGroup(3)))
	return out.String()
}
