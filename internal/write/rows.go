package write

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"strconv"

	"github.com/mstx/mstx/internal/read/delimited"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/weight"
)

// RowLayout describes a table that has columns of an input.
type RowLayout struct {
	Own  []Column        // that come first, and are written as in any [Table]
	Kept []format.Column // of which the names and the types matter

	Header    bool // whether text and CSV open with the names
	Delimiter byte // of CSV; 0 is a comma
	Lines     bool // whether the one kept column holds whole lines of JSON
}

// Rows is a [Table] that also takes values as an input gave them.
type Rows interface {
	Table
	// Kept adds a value of the next kept column, in the form that the column's type says. It copies the value.
	Kept(value []byte, isNull bool)
}

// NewRows returns a table in one of [TableFormats], and the heap that it will take.
func NewRows(name string, out io.Writer, layout RowLayout, style Style) (_ Rows, heap int64) {
	columns := slices.Clone(layout.Own)
	for _, column := range layout.Kept {
		columns = append(columns, Column{Name: column.Name})
	}
	if name == "parquet" || name == "jsonl" || isArrow(name) || len(layout.Own) > 0 {
		makeNamesDistinct(columns)
	}
	if name == "parquet" {
		return newParquetRows(out, columns, layout, style)
	}
	if isArrow(name) {
		return newArrowRows(name, out, columns, layout)
	}

	r := &lineRows{lineTable: newLineTable(name, out, columns, style), layout: layout}
	r.quoted = [256]bool{'\n': true, '\r': true, '\t': name == "text"}
	switch {
	case layout.Lines:
		r.before = []string{""}
		r.ending = "\n"
	case name == "csv":
		delimiter := cmp.Or(layout.Delimiter, ',')
		r.quoted[delimiter] = true
		r.quoted['"'] = true
		for i := 1; i < len(r.before); i++ {
			r.before[i] = string(rune(delimiter))
		}
	}
	if layout.Header && name != "jsonl" {
		for _, column := range columns {
			r.cell([]byte(column.Name), column.Name == "")
		}
		r.failed = r.EndRow()
	}
	return r, 0
}

// makeNamesDistinct numbers a name that is empty or that an earlier column has.
func makeNamesDistinct(columns []Column) {
	taken := map[string]bool{}
	for i, column := range columns {
		wanted := cmp.Or(column.Name, "column"+strconv.Itoa(i+1))
		name := wanted
		for n := 2; taken[name]; n++ {
			name = wanted + "_" + strconv.Itoa(n)
		}
		taken[name] = true
		columns[i].Name = name
	}
}

// lineRows writes kept values as text, CSV or JSON lines.
type lineRows struct {
	*lineTable
	layout RowLayout
	quoted [256]bool // the bytes for which a cell is put in quotes
	spelt  []byte
}

func (r *lineRows) Kept(value []byte, isNull bool) {
	isLiteral := r.layout.Lines
	if kind := r.layout.Kept[r.column-len(r.layout.Own)].Type; kind != nil && !isNull {
		r.spelt, isLiteral = kind.Spell(r.spelt[:0], value)
		value = r.spelt
	}
	switch {
	case r.format != "jsonl":
		r.cell(value, isNull)
	case isNull:
		r.line.text = append(r.next(), "null"...)
	case isLiteral:
		r.line.text = append(r.next(), value...)
	default:
		r.Text(value)
	}
}

// cell quotes a value only if it would not read back otherwise, so that most rows look as they did.
func (r *lineRows) cell(value []byte, isNull bool) {
	opensLine := r.column == 0
	r.line.text = r.next()
	switch {
	case isNull:
	case r.format == "csv" && r.csv.guards && delimited.NeedsGuard(value) && !isCommaNumber(value):
		r.csv.addField(&r.line, value)
	case r.needsQuotes(value, opensLine):
		r.line.text = appendQuoted(r.line.text, value)
	default:
		r.line.text = append(r.line.text, value...)
	}
}

func (r *lineRows) needsQuotes(value []byte, opensLine bool) bool {
	if len(value) == 0 || value[0] == '"' || splitsField[value[0]] || splitsField[value[len(value)-1]] {
		return true
	}
	if opensLine && (value[0] == '#' || value[0] == '%' || bytes.HasPrefix(value, []byte(source.ByteOrderMark))) {
		return true
	}
	return hasAny(value, &r.quoted)
}

// isCommaNumber reports whether a value is like -1,5, which is no formula.
func isCommaNumber(value []byte) bool {
	return weight.IsNumber(bytes.ReplaceAll(value, []byte{','}, nil))
}
