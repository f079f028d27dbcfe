package write

import (
	"bufio"
	"io"
	"strconv"
	"unicode/utf8"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// TableFormats lists the ways to write a [Table]. The first is the default.
var TableFormats = []string{"text", "csv", "parquet", "jsonl", ArrowFile, ArrowStream}

// Column names one column of a [Table].
type Column struct {
	Name string
	Kind ColumnKind
}

// ColumnKind is the type of a column's values.
type ColumnKind int

// The kinds of column.
const (
	TextColumn ColumnKind = iota
	IntColumn
	FloatColumn
)

// Table writes rows of typed values, such as clusters. Give it the
// values of a row in the order of its columns, and then call EndRow.
type Table interface {
	// Text adds a value, which it copies.
	Text(value []byte)
	Int(value int64)
	Float(value float64)
	// EndRow returns any error that the row has met.
	EndRow() error
	// End completes the file, and returns any warnings.
	End() (warnings []string, err error)
}

// NewTable returns a table in one of [TableFormats], and the heap that it will take.
// Text has tabs between its values and no header, like the forest's default form.
func NewTable(format string, out io.Writer, columns []Column, style Style) (_ Table, heap int64) {
	if format == "parquet" {
		return newParquetTable(out, parquetColumns(columns), style)
	}
	if isArrow(format) {
		return newArrowTable(format, out, arrowFields(columns))
	}
	t := newLineTable(format, out, columns, style)
	if format == "csv" {
		for _, column := range columns {
			t.Text([]byte(column.Name))
		}
		t.failed = t.EndRow()
	}
	return t, 0
}

// lineTable writes a line of text for each row.
type lineTable struct {
	out    *bufio.Writer
	format string
	csv    csvFormat
	before []string // what comes before each column's value
	ending string

	line   page
	column int
	failed error
}

func newLineTable(format string, out io.Writer, columns []Column, style Style) *lineTable {
	t := &lineTable{out: bufio.NewWriterSize(out, 64<<10), format: format, csv: csvFormat{guards: !style.NoGuard}, ending: "\n"}
	for i, column := range columns {
		t.before = append(t.before, t.separator(i, column.Name))
	}
	if format == "jsonl" {
		t.ending = "}\n"
	}
	return t
}

func (t *lineTable) separator(column int, name string) string {
	switch {
	case t.format == "jsonl" && column == 0:
		return `{"` + string(jsonEscapes.append(nil, []byte(name))) + `":`
	case t.format == "jsonl":
		return `,"` + string(jsonEscapes.append(nil, []byte(name))) + `":`
	case column == 0:
		return ""
	case t.format == "csv":
		return ","
	}
	return "\t"
}

// next returns the line, ready for the next value.
func (t *lineTable) next() []byte {
	before := t.before[t.column]
	t.column++
	if len(before) == 1 {
		return append(t.line.text, before[0]) // which is much faster than copying a string
	}
	return append(t.line.text, before...)
}

func (t *lineTable) Text(value []byte) {
	t.line.text = t.next()
	switch t.format {
	case "csv":
		t.csv.addField(&t.line, value)
	case "jsonl":
		if t.failed == nil {
			t.failed = checkUTF8("JSON", value)
		}
		t.line.text = append(jsonEscapes.append(append(t.line.text, '"'), value), '"')
	default:
		t.line.text = AppendLabel(t.line.text, value)
	}
}

func (t *lineTable) Int(value int64) {
	if value < 0 {
		t.line.text = strconv.AppendInt(t.next(), value, 10)
		return
	}
	t.line.text = decimal.Append(t.next(), uint64(value))
}

func (t *lineTable) Float(value float64) { t.line.text = weight.AppendFloat(t.next(), value) }

func (t *lineTable) EndRow() error {
	if t.failed != nil {
		return t.failed
	}
	line := append(t.line.text, t.ending...)
	t.line.text = line[:0]
	t.column = 0
	_, err := t.out.Write(line)
	return err
}

func (t *lineTable) End() (warnings []string, err error) {
	if t.failed != nil {
		return nil, t.failed
	}
	return guardWarnings(t.line.firstGuarded), t.out.Flush()
}

// checkUTF8 refuses text for which other readers of a format would refuse the whole file.
func checkUTF8(format string, text []byte) error {
	if utf8.Valid(text) {
		return nil
	}
	return fault.New("write text or CSV instead, or name the input's --encoding",
		"%s cannot hold the label %s, which is not UTF-8", format, fault.Quote(text))
}
