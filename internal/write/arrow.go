package write

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/format"
	parquetread "github.com/mstx/mstx/internal/read/parquet"
)

// The names of Arrow IPC as a file, which ends in an index of its batches, and as a stream.
const (
	ArrowFile   = "arrow"
	ArrowStream = "arrows"
)

// blockHeap covers a batch's entry in the footer, and the copies of it that encoding makes.
const blockHeap = 128

// arrowTable writes Arrow IPC, uncompressed, a batch at a time. It gives a kept column from Arrow
// its own type again, and one from Parquet the nearest. Any other is a string that may be null.
type arrowTable struct {
	batch
	out     *bufio.Writer
	written int64
	schema  *arrowipc.Schema
	footer  *arrowipc.Footer // nil for a stream
	layout  Layout

	// These are set in a fork.
	trunk  *arrowTable
	branch *Branch

	fields     []*arrowColumn
	converters []converter // by column; nil if its values can stay as they are
	column     int         // the next
	converted  []byte
	number     [8]byte
}

// converter appends a kept value in another form.
type converter = func(text, stored []byte) []byte

func newArrowTable(out io.Writer, layout Layout) *arrowTable {
	t := &arrowTable{batch: batch{size: budget.MiB, copies: 2}, out: bufio.NewWriterSize(out, outputBuffer), schema: &arrowipc.Schema{}}
	t.layout = layout
	if len(layout.Kept) == 0 {
		t.rangeRows = arrowRangeRows
	}
	if layout.Format == ArrowFile {
		t.footer = &arrowipc.Footer{Schema: t.schema}
	}
	kinds := [...]arrowipc.Field{
		TextColumn:  {Type: arrowipc.String},
		IntColumn:   {Type: arrowipc.Int, Width: 8, Signed: true},
		FloatColumn: {Type: arrowipc.Float, Width: 8},
	}
	for i, name := range layout.names() {
		var field arrowipc.Field
		var convert converter
		if own, kept := layout.column(i); own != nil {
			field = kinds[own.Kind]
			field.Nullable = own.Optional
		} else {
			field, convert = arrowFieldOf(kept.Type)
		}
		field.Name = name
		t.schema.Fields = append(t.schema.Fields, &field)
		t.fields = append(t.fields, newArrowColumn(&field))
		t.converters = append(t.converters, convert)
	}
	t.columns = len(t.fields)
	return t
}

func arrowFieldOf(kind *format.Type) (arrowipc.Field, converter) {
	asText := arrowipc.Field{Type: arrowipc.String, Nullable: true}
	if kind == nil {
		return asText, nil
	}
	switch native := kind.Native.(type) {
	case *arrowipc.Field:
		return *native, nil
	case *parquetread.Shape:
		return *native.ArrowField(), native.AppendArrow
	}
	return asText, func(text, stored []byte) []byte {
		text, _ = kind.Format(text, stored)
		return text
	}
}

func (t *arrowTable) bytes(int64) int64 { return t.heap() }

func (t *arrowTable) begin(ws *extsort.Workspace) error {
	if err := t.reserve(ws.Memory); err != nil {
		return err
	}
	if t.footer != nil {
		t.writePadded([]byte(arrowipc.FileMagic))
	}
	t.writePadded(arrowipc.Message{Schema: t.schema}.Encode())
	return t.failed
}

// writePadded keeps the first error for the caller to find.
func (t *arrowTable) writePadded(data []byte) {
	for _, piece := range [][]byte{data, arrowipc.Padding(len(data))} {
		if t.failed == nil {
			_, t.failed = t.out.Write(piece)
			t.written += int64(len(piece))
		}
	}
}

// add takes the next column's value, in the form that package arrowipc describes.
func (t *arrowTable) add(value []byte, isNull bool) {
	if t.failed == nil {
		var size int
		size, t.failed = t.fields[t.column].add(value, isNull)
		t.admit(size)
	}
	t.column++
}

func (t *arrowTable) Kept(value []byte, isNull bool) {
	if isNull {
		value = nil
	} else if convert := t.converters[t.column]; convert != nil {
		t.converted = convert(t.converted[:0], value)
		value = t.converted
	}
	t.add(value, isNull)
}

func (t *arrowTable) Null() { t.add(nil, true) }

func (t *arrowTable) Text(value []byte) { t.add(value, false) }

func (t *arrowTable) Int(value int64) {
	t.add(binary.LittleEndian.AppendUint64(t.number[:0], uint64(value)), false)
}

func (t *arrowTable) Float(value float64) { t.Int(int64(math.Float64bits(value))) }

func (t *arrowTable) EndRow() error {
	t.column = 0
	if t.endRow() {
		t.flush()
	}
	return t.failed
}

func (t *arrowTable) flush() {
	batch := &arrowipc.Batch{Rows: t.rows}
	var buffers [][]byte
	for _, column := range t.fields {
		buffers = column.describe(batch, buffers)
	}
	block := arrowipc.Block{}
	for _, buffer := range buffers {
		batch.Buffers = append(batch.Buffers, arrowipc.Span{Offset: block.BodyBytes, Length: int64(len(buffer))})
		block.BodyBytes += int64(len(buffer) + len(arrowipc.Padding(len(buffer))))
	}
	metadata := arrowipc.Message{Batch: batch, BodyBytes: block.BodyBytes}.Encode()
	block.MetadataBytes = int64(len(metadata))
	if t.trunk == nil {
		t.writeBatch(block, metadata, buffers)
	} else if t.failed = t.branch.turn(); t.failed == nil {
		t.trunk.writeBatch(block, metadata, buffers)
		t.failed = t.trunk.failed
	}
	for _, column := range t.fields {
		column.reset()
	}
	t.empty()
}

func (t *arrowTable) writeBatch(block arrowipc.Block, metadata []byte, buffers [][]byte) {
	block.Offset = t.written
	t.writePadded(metadata)
	for _, buffer := range buffers {
		t.writePadded(buffer)
	}
	if t.footer != nil {
		t.footer.Batches = append(t.footer.Batches, block)
		t.retain(blockHeap)
		t.admit(0) // which pays for that, if forks have all the rows
	}
}

func (t *arrowTable) End() (warnings []string, err error) {
	if t.failed == nil && t.rows > 0 {
		t.flush()
	}
	t.writePadded([]byte(arrowipc.Continuation)) // which is padded with a length of 0, the end marker
	if t.failed != nil {
		return nil, t.failed
	}
	if t.footer != nil {
		if _, err := t.out.Write(t.footer.Encode()); err != nil {
			return nil, err
		}
	}
	return nil, t.out.Flush()
}
