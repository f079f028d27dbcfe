// Package parquet reads Apache Parquet files, within a memory that is known beforehand.
package parquet

import (
	"bytes"
	"io"

	"github.com/parquet-go/parquet-go"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
)

// Format is Parquet.
var Format = format.Format{Name: "parquet", Binary: true, Magic: hasMagic, Open: open, Memory: memory}

// hasMagic also looks at the first page's header, since PAR1 could be a label.
func hasMagic(start []byte) bool {
	return bytes.HasPrefix(start, []byte(magic)) && (len(start) == 4 || start[4] == 0x15)
}

// damaged blames the file for a cause that has not been explained yet.
func damaged(cause any) error {
	switch explained := cause.(type) {
	case *fault.Input:
		return explained
	case *fault.Bug:
		return explained
	}
	return fault.New("fetch the whole file again", "the Parquet file is truncated or damaged (%v)", cause)
}

// stored is an input whose bytes can be read at any offset.
type stored struct {
	input  *format.File
	bytes  *io.SectionReader
	usable int64 // the memory that reading it may plan by, or 0 for any amount
}

func inPlace(f *format.File) stored {
	return stored{input: f, bytes: f.Random, usable: f.Options.Usable}
}

// table is a file whose footer has been read.
type table struct {
	stored
	file        *parquet.File
	columns     []column
	arrowLeaves []*arrowipc.Field // nil until they are wanted
	schema      format.Schema     // which is set by describe
	heap        int64             // bytes that the footer takes, and the sample once it has been read
}

// column is one of the file's top-level columns.
type column struct {
	leaf    *parquet.Column
	scalar  format.Scalar
	element *format.Scalar // of a list of numbers
	kept    *format.Type   // nil unless some columns are kept
}

func (s stored) openTable() (_ *table, err error) {
	footer, err := footerBytes(s.bytes)
	if err != nil {
		return nil, err
	}
	collectFooters(footer)
	defer blameFooter(&err)
	file, err := readFooter(s.bytes, footer)
	if err != nil {
		return nil, damaged(err)
	}
	t := &table{stored: s, file: file, heap: footerHeap(footer)}
	// The footer lists the tree of columns depth first, after its root.
	elements := file.Metadata().Schema[1:]
	for _, leaf := range file.Root().Columns() {
		c := column{leaf: leaf, scalar: format.Scalar{Class: format.Nested}}
		if !isNested(leaf) {
			c.scalar = t.scalarOf(leaf, &elements[0])
		} else {
			c.element = t.elementOf(leaf, elements)
		}
		if len(s.input.Options.Keep) > 0 {
			c.kept = t.keptType(leaf, elements)
		}
		t.columns = append(t.columns, c)
		elements = elements[countElements(leaf):]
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

func open(f *format.File) (_ format.Table, err error) {
	s := inPlace(f)
	if f.Random == nil {
		s, err = spool(f)
		if err != nil {
			return nil, err
		}
	}
	t, err := s.openTable()
	if err != nil {
		return nil, err
	}
	if err := t.describe(t.planSample()); err != nil {
		return nil, err
	}
	if typed.IsBlank(f, t.schema) {
		return typed.Blank(f), nil
	}
	t.showProgress(0)
	return &scan{table: t}, nil
}

// showProgress says that some fraction has been read. A spooled input was counted as it came.
func (t *table) showProgress(fraction float64) {
	if t.input.Random != nil {
		t.input.AdvanceTo(int64(float64(t.bytes.Size()) * fraction))
	}
}
