// Package parquet reads Apache Parquet files, within a memory that is known beforehand.
package parquet

import (
	"bytes"
	"encoding/binary"

	"github.com/parquet-go/parquet-go"
	spec "github.com/parquet-go/parquet-go/format"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
)

// Format is Parquet.
var Format = format.Format{Name: "parquet", Binary: true, Magic: hasMagic, Open: open, Memory: memory}

// hasMagic also looks at the first page's header, since PAR1 could be a label.
func hasMagic(start []byte) bool {
	return bytes.HasPrefix(start, []byte("PAR1")) && (len(start) == 4 || start[4] == 0x15)
}

func damaged(cause any) error {
	return fault.New("fetch the whole file again", "the Parquet file is truncated or damaged (%v)", cause)
}

// blameFile is deferred, since the library panics on some kinds of damage.
func blameFile(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(cause)
	}
}

// table is a file whose footer has been read.
type table struct {
	input   *format.File
	file    *parquet.File
	columns []column
	schema  format.Schema // which is set by describe
	heap    int64         // bytes that the footer takes, and the sample once it has been read
}

// column is one of the file's top-level columns.
type column struct {
	leaf     *parquet.Column
	elements []spec.SchemaElement // its entry in the footer, and those of any columns nested in it
	valueType
}

// footerBytes is the length of the file's metadata.
func footerBytes(f *format.File) (int64, error) {
	if f.Random == nil {
		return 0, fault.New("pass the file itself", "Parquet cannot be read from a pipe or an archive")
	}
	var tail [8]byte
	if _, err := f.Random.ReadAt(tail[:], f.Random.Size()-8); err != nil || string(tail[4:]) != "PAR1" {
		return 0, damaged("it has no footer")
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	if size >= f.Random.Size() {
		return 0, damaged("its footer is longer than the file")
	}
	return size, nil
}

func openTable(f *format.File) (_ *table, err error) {
	defer blameFile(&err)
	footer, err := footerBytes(f)
	if err != nil {
		return nil, err
	}
	collectFooters(footer)
	file, err := parquet.OpenFile(f.Random, f.Random.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true),
		parquet.ReadBufferSize(64*budget.KiB), parquet.FileReadMode(parquet.ReadModeSync))
	if err != nil {
		return nil, damaged(err)
	}
	t := &table{input: f, file: file, heap: footerHeap(footer)}
	// The footer lists the tree of columns depth first, after its root.
	elements := file.Metadata().Schema[1:]
	for _, c := range file.Root().Columns() {
		count := countElements(c)
		t.columns = append(t.columns, column{leaf: c, elements: elements[:count], valueType: typeOf(c, &elements[0])})
		elements = elements[count:]
	}
	return t, nil
}

// countElements counts a column and all that are nested in it.
func countElements(c *parquet.Column) int {
	count := 1
	for _, child := range c.Columns() {
		count += countElements(child)
	}
	return count
}

func open(f *format.File) (format.Table, error) {
	t, err := openTable(f)
	if err != nil {
		return nil, err
	}
	if err := t.describe(t.planSample()); err != nil {
		return nil, err
	}
	f.AdvanceTo(0)
	return &scan{table: t}, nil
}

// typeFor says how to read the selected column at a position, or why it cannot serve there.
func (t *table) typeFor(selection format.Selection, position int) (valueType, error) {
	c := t.columns[selection.Columns[position]]
	for _, group := range t.file.Metadata().RowGroups {
		if group.Columns[c.leaf.Index()].MetaData.Codec == spec.LZO {
			return valueType{}, fault.New("write the file again with Snappy or zstd",
				"column %s is compressed with LZO", fault.Quote(c.leaf.Name()))
		}
	}
	if position >= len(selection.Used()) {
		return storedType(c.leaf), nil
	}
	if c.noun != "" {
		return c.valueType, typed.CheckNotWeight(t.input.Options, position, c.leaf.Name(), c.noun)
	}
	if !c.ticks {
		return c.valueType, nil
	}
	isNumber, err := typed.TimeIsNumber(t.input.Options, position, c.leaf.Name())
	if isNumber {
		return valueType{kind: format.Int}, nil
	}
	return c.valueType, err
}
