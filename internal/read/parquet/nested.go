package parquet

import (
	"encoding/binary"
	"errors"

	"github.com/parquet-go/parquet-go"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// Lists, maps and records are read by one worker at a time. Except as in list.go, they are read only to be kept.
//
// A row's value is stored as the values of each leaf in turn. Each has a byte for its
// repetition level and one for its definition level, then a varint that is 0 for a null
// and otherwise 1 more than its length, and then its bytes. So a repetition level of 0 opens the next leaf.

// nestedWorkerHeap covers the nested values of one batch.
const nestedWorkerHeap = 2 * (typed.MostBatchText + typed.LongestText)

var errInsideList = errors.New("a row starts inside a list")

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

// nestedMemory is what a [nestedReader] takes.
func (t *table) nestedMemory(column *parquet.Column) (need int64, err error) {
	for _, leaf := range leavesOf(column) {
		sizes, err := t.measure(leaf, allRows)
		if err != nil {
			return 0, err
		}
		need += sizes.total() + pageRounding
	}
	return need, nil
}

// nestedRows is one worker's memory for the nested columns of a batch.
type nestedRows struct {
	text   []byte
	fields [][]decimal.Field // by column and then by row
	nulls  [][]bool
}

// read takes at least one row and at most so many, and returns how many.
func (n *nestedRows) read(readers []*nestedReader, most int) (rows int, err error) {
	if n.fields == nil {
		n.fields = make([][]decimal.Field, len(readers))
		n.nulls = make([][]bool, len(readers))
	}
	n.text = n.text[:0]
	for ; rows < most && len(n.text) < typed.MostBatchText; rows++ {
		limit := len(n.text) + typed.LongestText
		for i, reader := range readers {
			from := len(n.text)
			var isNull bool
			n.text, isNull, err = reader.appendRow(n.text, limit)
			if err != nil {
				return 0, damaged(err)
			}
			n.fields[i] = append(n.fields[i][:rows], decimal.Field{From: uint32(from), To: uint32(len(n.text))})
			n.nulls[i] = append(n.nulls[i][:rows], isNull)
		}
	}
	return rows, nil
}

func (n *nestedRows) values(kind format.Kind, column, from, to int) format.Values {
	return format.Values{Kind: kind, Text: n.text, Fields: n.fields[column][from:to], Nulls: n.nulls[column][from:to]}
}

// nestedReader walks one nested column through the whole file.
type nestedReader struct {
	leaves     []leafReader
	isOptional bool
	isList     bool // its numbers are wanted as coordinates
}

func (r *nestedReader) kind() format.Kind {
	if r.isList {
		return format.List
	}
	return format.Text
}

// newNestedReader returns a reader that must be closed.
func (t *table) newNestedReader(column *parquet.Column) (*nestedReader, error) {
	r := &nestedReader{isOptional: column.Optional()}
	for _, leaf := range leavesOf(column) {
		var pages *columnReader
		sizes, err := t.measure(leaf, allRows)
		if err == nil {
			pages, err = t.newColumnReader(leaf, sizes, 1)
		}
		if err != nil {
			r.close()
			return nil, err
		}
		r.leaves = append(r.leaves, leafReader{columnReader: pages})
	}
	return r, nil
}

// appendRow appends the next row's value, and leaves out what would follow a length of limit.
func (r *nestedReader) appendRow(text []byte, limit int) (_ []byte, isNull bool, err error) {
	if r.isList {
		return r.leaves[0].appendList(text, limit)
	}
	from := len(text)
	for i := 0; i < len(r.leaves) && err == nil; i++ {
		text, err = r.leaves[i].appendRow(text, limit)
	}
	// A row that was cut at the limit must keep its length, so that it is refused.
	return text, r.isOptional && from < len(text) && len(text) < limit && text[from+1] == 0, err
}

func (r *nestedReader) close() {
	for _, leaf := range r.leaves {
		leaf.close()
	}
}

// leafReader gives the values of one leaf, with their levels.
type leafReader struct {
	*columnReader
	scratch []byte
}

func (r *leafReader) appendRow(text []byte, limit int) ([]byte, error) {
	// No row goes on from one group to the next.
	for isFirst := true; isFirst || r.front() != nil || r.groupRows > 0; isFirst = false {
		p, err := r.loadFront()
		if err != nil {
			return text, err
		}
		var repetition byte
		if p.repeats != nil {
			repetition = p.repeats[p.taken]
		}
		if isFirst && repetition != 0 {
			return text, errInsideList
		}
		if !isFirst && repetition == 0 {
			break
		}
		definition := byte(p.leaf.MaxDefinitionLevel())
		if p.levels != nil {
			definition = p.levels[p.taken]
		}
		next := r.take(1)
		var value []byte
		if values, indexes := next.source(); next.count > 0 {
			value = values.value(next.indexOf(0, indexes), next.first > 0, &r.scratch)
			value = value[:min(len(value), typed.LongestText)]
		}
		if len(text) < limit {
			text = binary.AppendUvarint(append(text, repetition, definition), uint64(len(value)+next.count))
			text = append(text, value...)
		}
	}
	return text, nil
}

// leafValue is one of the values that [leafReader.appendRow] wrote.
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
