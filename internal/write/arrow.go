package write

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
)

// The names of Arrow IPC as a file, which ends in an index of its batches, and as a stream.
const (
	ArrowFile   = "arrow"
	ArrowStream = "arrows"
)

// arrowBatchBytes does not depend on the budget, so that the output's bytes do not either.
const arrowBatchBytes = budget.MiB

func isArrow(format string) bool { return format == ArrowFile || format == ArrowStream }

// arrowTable writes Arrow IPC, uncompressed, a batch at a time.
type arrowTable struct {
	out     *bufio.Writer
	written int64
	footer  *arrowipc.Footer // nil for a stream

	columns []*arrowColumn
	column  int // the next
	rows    int64
	pending int // about how many bytes those have
	number  [8]byte
	failed  error
}

// arrowFields is the schema of columns that have a value in every row.
func arrowFields(columns []Column) (fields []*arrowipc.Field) {
	kinds := [...]arrowipc.Field{
		TextColumn:  {Type: arrowipc.String},
		IntColumn:   {Type: arrowipc.Int, Width: 8, Signed: true},
		FloatColumn: {Type: arrowipc.Float, Width: 8},
	}
	for _, column := range columns {
		field := kinds[column.Kind]
		field.Name = column.Name
		fields = append(fields, &field)
	}
	return fields
}

func newArrowTable(format string, out io.Writer, fields []*arrowipc.Field) (_ *arrowTable, heap int64) {
	t := &arrowTable{out: bufio.NewWriterSize(out, 64*budget.KiB)}
	schema := &arrowipc.Schema{Fields: fields}
	for _, field := range fields {
		t.columns = append(t.columns, newArrowColumn(field))
	}
	if format == ArrowFile {
		t.footer = &arrowipc.Footer{Schema: schema}
		t.writePadded([]byte(arrowipc.FileMagic))
	}
	t.writePadded(arrowipc.Message{Schema: schema}.Encode())
	return t, 2*(arrowBatchBytes+labels.LongestLine) + int64(len(fields))*budget.KiB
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
	size, err := t.columns[t.column].add(value, isNull)
	t.pending += size
	t.column++
	if t.failed == nil {
		t.failed = err
	}
}

func (t *arrowTable) Text(value []byte) { t.add(value, false) }

func (t *arrowTable) Int(value int64) {
	t.add(binary.LittleEndian.AppendUint64(t.number[:0], uint64(value)), false)
}

func (t *arrowTable) Float(value float64) { t.Int(int64(math.Float64bits(value))) }

func (t *arrowTable) EndRow() error {
	t.column = 0
	t.rows++
	if t.pending >= arrowBatchBytes {
		t.flush()
	}
	return t.failed
}

func (t *arrowTable) flush() {
	batch := &arrowipc.Batch{Rows: t.rows}
	var buffers [][]byte
	for _, column := range t.columns {
		buffers = column.describe(batch, buffers)
	}
	block := arrowipc.Block{Offset: t.written}
	for _, buffer := range buffers {
		batch.Buffers = append(batch.Buffers, arrowipc.Span{Offset: block.BodyBytes, Length: int64(len(buffer))})
		block.BodyBytes += int64(len(buffer) + len(arrowipc.Padding(len(buffer))))
	}
	metadata := arrowipc.Message{Batch: batch, BodyBytes: block.BodyBytes}.Encode()
	block.MetadataBytes = int64(len(metadata))
	t.writePadded(metadata)
	for _, buffer := range buffers {
		t.writePadded(buffer)
	}
	if t.footer != nil {
		t.footer.Batches = append(t.footer.Batches, block)
	}
	for _, column := range t.columns {
		column.reset()
	}
	t.rows = 0
	t.pending = 0
}

func (t *arrowTable) End() (warnings []string, err error) {
	if t.rows > 0 {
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
