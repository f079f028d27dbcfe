package write

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"unsafe"

	"github.com/parquet-go/parquet-go"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
)

// The library's writer holds a whole row group and the whole footer, so mstx has its own.
//
// A batch of rows becomes one page of each leaf, and depends on no other batch. Pages wait until
// they make a row group, since a file has all of one leaf's pages before those of the next.
// Both sizes grow with the leaves, so that pages stay worth their headers and the footer stays small.
const (
	batchBytesPerLeaf = 4 * budget.KiB
	leastBatchBytes   = 512 * budget.KiB
	mostBatchBytes    = 4 * budget.MiB

	groupBytesPerLeaf = 128 * budget.KiB // compressed
	leastGroupBytes   = 3 * budget.MiB
	mostGroupBytes    = 64 * budget.MiB
	mostGroupBatches  = 64
)

// parquetTable gives a kept column from Parquet its own type again, and one from Arrow the
// nearest. Any other is a string that may be null.
type parquetTable struct {
	batch
	*parquetFile
	layout  Layout
	shapes  []shape // by kept column; nil for a string
	encoder pageEncoder

	// These are set in a fork.
	trunk   *parquetTable
	branch  *Branch
	waiting []byte // a batch's pages, until it is the branch's turn

	leaf      int // the next
	kept      int // the next
	number    [8]byte
	formatted []byte
	values    parquet.Row
}

// shape turns the kept values of a typed column into those of the file's leaves.
type shape interface {
	// AppendValues adds a value to a row, in which its first leaf is at some column. They share stored.
	AppendValues(row parquet.Row, stored []byte, isNull bool, column int) parquet.Row
	Leaves() int
}

func newParquetTable(out io.Writer, layout Layout) *parquetTable {
	root, shapes := parquetSchema(layout)
	t := &parquetTable{parquetFile: newParquetFile(bufio.NewWriterSize(out, outputBuffer), root), layout: layout, shapes: shapes}
	size := min(max(len(t.leaves)*batchBytesPerLeaf, leastBatchBytes), mostBatchBytes)
	t.batch = batch{size: size, copies: 3, columns: len(t.leaves)}
	if len(layout.Kept) == 0 {
		t.rangeRows = parquetRangeRows
	}
	return t
}

func (t *parquetTable) groupBytes() int64 {
	return min(max(int64(len(t.leaves))*groupBytesPerLeaf, leastGroupBytes), mostGroupBytes)
}

// pageMemory is enough for a narrow table's row group in all but the tightest ledgers.
func (t *parquetTable) pageMemory(limit int64) int64 {
	const unit = 64 * budget.KiB // which is whole pages of memory
	return min(t.groupBytes()+int64(t.size), limit/6, leastGroupBytes+limit/32)/unit*unit + unit
}

func (t *parquetTable) bytes(limit int64) int64 { return t.heap() + t.pageMemory(limit) + footerMemory }

func (t *parquetTable) begin(ws *extsort.Workspace) error {
	if err := t.reserve(ws.Memory); err != nil {
		return err
	}
	return t.open(ws, t.pageMemory(ws.Memory.Limit()))
}

// add takes a value of the next leaf, which is not nested.
func (t *parquetTable) add(value []byte, isNull bool) {
	leaf := t.leaves[t.leaf]
	t.leaf++
	if !t.admit(len(value) + leaf.overhead) {
		return
	}
	if isNull {
		leaf.add(nil, 0, 0)
	} else {
		leaf.add(value, 0, leaf.maxDefinition)
	}
}

func (t *parquetTable) Null() { t.add(nil, true) }

func (t *parquetTable) Text(value []byte) {
	t.fail(checkUTF8("Parquet", value))
	t.add(value, false)
}

func (t *parquetTable) Int(value int64) {
	t.add(binary.LittleEndian.AppendUint64(t.number[:0], uint64(value)), false)
}

func (t *parquetTable) Float(value float64) { t.Int(int64(math.Float64bits(value))) }

func (t *parquetTable) Kept(value []byte, isNull bool) {
	kind := t.layout.Kept[t.kept].Type
	shape := t.shapes[t.kept]
	t.kept++
	switch {
	case shape != nil:
		t.addShaped(shape, value, isNull)
	case isNull:
		t.add(nil, true)
	case kind != nil:
		t.formatted, _ = kind.Format(t.formatted[:0], value)
		t.Text(t.formatted)
	default:
		t.Text(value)
	}
}

func (t *parquetTable) addShaped(shape shape, stored []byte, isNull bool) {
	room := cap(t.values)
	t.values = shape.AppendValues(t.values[:0], stored, isNull, t.leaf)
	t.retain((cap(t.values) - room) * int(unsafe.Sizeof(parquet.Value{})))
	t.leaf += shape.Leaves()
	for _, value := range t.values {
		leaf := t.leaves[value.Column()]
		t.formatted = value.AppendBytes(t.formatted[:0])
		if t.admit(len(t.formatted) + leaf.overhead) {
			leaf.add(t.formatted, value.RepetitionLevel(), value.DefinitionLevel())
		}
	}
}

func (t *parquetTable) EndRow() error {
	t.leaf = 0
	t.kept = 0
	if t.endRow() {
		t.failed = t.flush()
	}
	return t.failed
}

func (t *parquetTable) flush() error {
	defer t.empty()
	if t.trunk != nil {
		return t.flushToTrunk()
	}
	for _, leaf := range t.leaves {
		page, err := t.encoder.encode(leaf, t.rows)
		if err != nil {
			return err
		}
		if err := t.addPage(leaf, page); err != nil {
			return err
		}
	}
	return t.endBatch(t.rows)
}

// flushToTrunk encodes all the pages before it waits for its turn.
func (t *parquetTable) flushToTrunk() (err error) {
	pages := make([]parquetPage, len(t.leaves))
	t.waiting = t.waiting[:0]
	for i, leaf := range t.leaves {
		pages[i], err = t.encoder.encode(leaf, t.rows)
		if err != nil {
			return err
		}
		for j, part := range pages[i].parts {
			t.waiting = append(t.waiting, part...)
			pages[i].parts[j] = t.waiting[len(t.waiting)-len(part):]
		}
	}
	if err := t.branch.turn(); err != nil {
		return err
	}
	for i, page := range pages {
		if err := t.trunk.addPage(t.trunk.leaves[i], page); err != nil {
			return err
		}
	}
	return t.trunk.endBatch(t.rows)
}

// endBatch follows the pages of some rows, and ends the row group if that is full.
func (t *parquetTable) endBatch(rows int64) error {
	t.groupRows += rows
	if t.pages.size() < t.groupBytes() && len(t.leaves[0].chunk.pages) < mostGroupBatches {
		return nil
	}
	return t.endGroup()
}

func (t *parquetTable) End() (warnings []string, err error) {
	if t.failed == nil && t.rows > 0 {
		t.failed = t.flush()
	}
	if t.failed != nil {
		return nil, t.failed
	}
	return nil, t.close()
}
