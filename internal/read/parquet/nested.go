package parquet

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// Lists, maps and records have no role, and are read only to be kept. The library's own
// reader does that, on one worker at a time.
//
// A row's value is stored as the values of each leaf in turn. Each has a byte for its
// repetition level and one for its definition level, then a varint that is 0 for a null
// and otherwise 1 more than its length, and then its bytes. So a repetition level of 0 opens the next leaf.

const (
	// nestedWorkerHeap covers the nested values of one batch.
	nestedWorkerHeap = 2 * (typed.MostBatchText + typed.LongestText)

	valuesAhead = 256 // that a leafReader holds
)

func isNested(column *parquet.Column) bool { return !column.Leaf() || column.Repeated() }

// leavesOf lists the columns that hold a column's values.
func leavesOf(column *parquet.Column) (leaves []*parquet.Column) {
	if column.Leaf() {
		return []*parquet.Column{column}
	}
	for _, child := range column.Columns() {
		leaves = append(leaves, leavesOf(child)...)
	}
	return leaves
}

// nestedHeap is what a [nestedReader] takes. The library holds two pages of a leaf, in buffers that it rounds up.
func (t *table) nestedHeap(column *parquet.Column) (heap int64, err error) {
	const copies, readBuffer = 4, 128 * budget.KiB
	for _, leaf := range leavesOf(column) {
		sizes, err := t.measure(leaf, allRows)
		if err != nil {
			return 0, err
		}
		heap += copies*(sizes.buffers()+sizes.levels) + sizes.window + readBuffer
	}
	return heap, nil
}

// nestedRows is one worker's memory for the nested columns of a batch.
type nestedRows struct {
	text   []byte
	fields [][]decimal.Field // by column and then by row
	nulls  [][]bool
}

// read takes at least one row and at most so many, and returns how many.
func (n *nestedRows) read(readers []*nestedReader, most int) (rows int, err error) {
	defer blameFile(&err)
	if n.fields == nil {
		n.fields = make([][]decimal.Field, len(readers))
		n.nulls = make([][]bool, len(readers))
	}
	n.text = n.text[:0]
	for ; rows < most && len(n.text) < typed.MostBatchText; rows++ {
		limit := len(n.text) + typed.LongestText
		for i, reader := range readers {
			from := len(n.text)
			n.text, err = reader.appendRow(n.text, limit)
			if err != nil {
				return 0, damaged(err)
			}
			// A row that was cut at the limit must keep its length, so that it is refused.
			isNull := reader.isOptional && len(n.text) < limit && n.text[from+1] == 0
			n.fields[i] = append(n.fields[i][:rows], decimal.Field{From: uint32(from), To: uint32(len(n.text))})
			n.nulls[i] = append(n.nulls[i][:rows], isNull)
		}
	}
	return rows, nil
}

func (n *nestedRows) values(column, from, to int) format.Values {
	return format.Values{Text: n.text, Fields: n.fields[column][from:to], Nulls: n.nulls[column][from:to]}
}

// nestedReader walks one nested column through the whole file.
type nestedReader struct {
	leaves     []leafReader
	isOptional bool
}

func (t *table) newNestedReader(column *parquet.Column) *nestedReader {
	r := &nestedReader{isOptional: column.Optional()}
	for _, leaf := range leavesOf(column) {
		r.leaves = append(r.leaves, leafReader{groups: t.file.RowGroups(), index: leaf.Index(), room: make([]parquet.Value, valuesAhead)})
	}
	return r
}

// appendRow appends the next row's value, and leaves out what would follow a length of limit.
func (r *nestedReader) appendRow(text []byte, limit int) ([]byte, error) {
	for i := range r.leaves {
		leaf := &r.leaves[i]
		for isFirst := true; ; isFirst = false {
			value, err := leaf.peek()
			if !isFirst && (errors.Is(err, io.EOF) || err == nil && value.RepetitionLevel() == 0) {
				break
			}
			if err != nil {
				return text, err
			}
			if isFirst && value.RepetitionLevel() != 0 {
				return text, errors.New("a row starts inside a list")
			}
			if len(text) < limit {
				text = appendLeafValue(text, value)
			}
			leaf.ahead = leaf.ahead[1:]
		}
	}
	return text, nil
}

func (r *nestedReader) close() {
	for i := range r.leaves {
		r.leaves[i].closeGroup()
	}
}

// leafReader gives the values of one leaf, with their levels.
type leafReader struct {
	groups []parquet.RowGroup // that have not been begun
	index  int                // of the leaf in each

	pages  parquet.Pages // of the current group, or nil
	page   parquet.Page
	values parquet.ValueReader // of page, or nil once they have all been read
	ahead  []parquet.Value
	room   []parquet.Value
}

func (r *leafReader) closeGroup() {
	if r.pages != nil {
		parquet.Release(r.page)
		_ = r.pages.Close() // nothing was written
	}
	r.page = nil
	r.pages = nil
}

// nextPage returns io.EOF after the last page of the last group.
func (r *leafReader) nextPage() error {
	for r.pages != nil || len(r.groups) > 0 {
		if r.pages == nil {
			r.pages = r.groups[0].ColumnChunks()[r.index].Pages()
			r.groups = r.groups[1:]
		}
		page, err := r.pages.ReadPage()
		if errors.Is(err, io.EOF) {
			r.closeGroup()
			continue
		}
		if err != nil {
			return err
		}
		parquet.Release(r.page)
		r.page = page
		r.values = page.Values()
		return nil
	}
	return io.EOF
}

// peek returns the next value, or io.EOF.
func (r *leafReader) peek() (parquet.Value, error) {
	for len(r.ahead) == 0 {
		if r.values == nil {
			if err := r.nextPage(); err != nil {
				return parquet.Value{}, err
			}
		}
		count, err := r.values.ReadValues(r.room)
		r.ahead = r.room[:count]
		if errors.Is(err, io.EOF) {
			r.values = nil
		} else if err != nil {
			return parquet.Value{}, err
		}
	}
	return r.ahead[0], nil
}

func appendLeafValue(text []byte, value parquet.Value) []byte {
	text = append(text, byte(value.RepetitionLevel()), byte(value.DefinitionLevel()))
	if value.IsNull() {
		return append(text, 0)
	}
	var room [12]byte // for the widest number
	var stored []byte
	if kind := value.Kind(); kind == parquet.ByteArray || kind == parquet.FixedLenByteArray {
		stored = value.ByteArray()[:min(len(value.ByteArray()), typed.LongestText)]
	} else {
		stored = value.AppendBytes(room[:0])
	}
	return append(binary.AppendUvarint(text, uint64(len(stored))+1), stored...)
}

// leafValue is one of the values that [appendLeafValue] wrote.
type leafValue struct {
	repetition, definition int
	isNull                 bool
	stored                 []byte
}

func cutLeafValue(text []byte) (value leafValue, rest []byte) {
	value = leafValue{repetition: int(text[0]), definition: int(text[1])}
	length, size := binary.Uvarint(text[2:])
	rest = text[2+size:]
	if length == 0 {
		value.isNull = true
		return value, rest
	}
	value.stored = rest[:length-1]
	return value, rest[length-1:]
}
