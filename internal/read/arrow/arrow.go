// Package arrow reads Apache Arrow's IPC format, as a file or as a stream.
//
// A writer may put any number of rows in a batch, and a batch has one column after
// another, so no row is whole until most of its batch has come. The buffers of the
// wanted columns are therefore held in a fixed amount of memory. Those that do not
// fit are read in place from a file, or else go to scratch space.
package arrow

import (
	"bytes"
	"encoding/binary"
	"errors"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
)

// Format is Arrow IPC, which is also version 2 of Feather.
var Format = format.Format{Name: "arrow", Binary: true, Magic: hasMagic, Open: open, Memory: memory}

func hasMagic(start []byte) bool { return isFile(start) || firstMetadataBytes(start) > 0 }

// isFile also looks at the padding, since ARROW1 could be a label.
func isFile(start []byte) bool { return bytes.HasPrefix(start, []byte(arrowipc.FileMagic+"\x00\x00")) }

// firstMetadataBytes is the length of the schema with which a stream opens, or 0.
func firstMetadataBytes(start []byte) int64 {
	if isFile(start) {
		start = start[arrowipc.Alignment:]
	}
	length, ok := bytes.CutPrefix(start, []byte(arrowipc.Continuation))
	if !ok || len(length) < 4 {
		return 0
	}
	return max(int64(int32(binary.LittleEndian.Uint32(length))), 0)
}

func damaged(cause any) error {
	if err, ok := cause.(error); ok && errors.Is(err, arrowipc.ErrUnsupported) {
		return fault.New("convert it with pyarrow", "%v", err)
	}
	return fault.New("fetch or write it again, whole", "the Arrow data is truncated or damaged (%v)", cause)
}

func open(f *format.File) (format.Table, error) {
	if !hasMagic(f.Start) {
		return nil, fault.New("check that whatever wrote it succeeded, or leave out --format", "it is not an Arrow file or stream")
	}
	plan, err := planReading(f)
	if err != nil {
		return nil, err
	}
	messages, schema, err := openMessages(f, plan)
	if err != nil {
		return nil, err
	}
	s := newScan(f, newLoader(f, messages, schema, plan), plan)
	f.OnClose(s)
	return s, s.describe(schema)
}
