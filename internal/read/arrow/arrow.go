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
	"slices"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
)

// Format is Arrow IPC, which is also version 2 of Feather.
var Format = format.Format{Name: "arrow", Binary: true, Magic: hasMagic, Open: open, Memory: memory}

func hasMagic(start []byte) bool { return isFile(start) || openingOf(start).length > 0 }

// isFile also looks at the padding, since ARROW1 could be a label.
func isFile(start []byte) bool { return bytes.HasPrefix(start, []byte(arrowipc.FileMagic+"\x00\x00")) }

// opening is where the schema lies, with which a stream opens.
type opening struct {
	offset, length int64 // of its message and its metadata. The length is 0 if there is none
	isLegacy       bool  // whether messages have only their length before them, as they did until Arrow 0.15
}

func openingOf(start []byte) (o opening) {
	const widestPadding = 64
	if isFile(start) {
		o.offset = arrowipc.Alignment
		for o.offset < widestPadding && bytes.HasPrefix(start[o.offset:], make([]byte, arrowipc.Alignment)) {
			o.offset += arrowipc.Alignment
		}
	}
	if int64(len(start)) < o.offset+8 {
		return o
	}
	first := int64(int32(binary.LittleEndian.Uint32(start[o.offset:])))
	second := int64(int32(binary.LittleEndian.Uint32(start[o.offset+4:])))
	// The older framing has no mark. Its length keeps the alignment, and the metadata opens with the small offset of its root.
	o.isLegacy = first > 40 && first < 1<<24 && first%arrowipc.Alignment == 4 && slices.Contains([]int64{12, 16, 20}, second)
	if o.isLegacy {
		o.length = first
	} else if bytes.HasPrefix(start[o.offset:], []byte(arrowipc.Continuation)) {
		o.length = max(second, 0)
	}
	return o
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
	err = s.describe(schema)
	if err == nil && typed.IsBlank(f, s.schema) && !messages.isUnended {
		return typed.Blank(f), nil
	}
	return s, err
}
