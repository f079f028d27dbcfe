package write

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"strconv"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/delimited"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// dialect is how text, CSV or JSON lines format a table's rows. Several threads may use one at once.
type dialect struct {
	Layout
	isCSV, isJSON bool

	before []string  // what comes before each column's value
	after  string    // and after a row
	quoted [256]bool // the bytes for which a kept value is put in quotes
}

var jsonEscapes = func() escapes {
	table := escapes{'"': `\"`, '\\': `\\`}
	for c := range ' ' {
		table[c] = fmt.Sprintf(`\u%04x`, c)
	}
	return table
}()

func newDialect(layout Layout) *dialect {
	d := &dialect{Layout: layout, isCSV: layout.Format == "csv", isJSON: layout.Format == "jsonl", after: "\n"}
	delimiter := byte('\t')
	if d.isCSV {
		delimiter = cmp.Or(layout.Delimiter, ',')
	}
	d.quoted = [256]bool{'\n': true, '\r': true, '"': d.isCSV}
	d.quoted[delimiter] = true

	opening := "{"
	for i, name := range layout.names() {
		switch {
		case d.isJSON && !layout.Lines:
			d.before = append(d.before, opening+`"`+string(jsonEscapes.append(nil, []byte(name)))+`":`)
			d.after = "}\n"
			opening = ","
		case i == 0:
			d.before = append(d.before, "")
		default:
			d.before = append(d.before, string(rune(delimiter)))
		}
	}
	return d
}

// open adds what comes before a column's value.
func (d *dialect) open(p *page, column int) {
	if before := d.before[column]; len(before) == 1 {
		p.text = append(p.text, before[0]) // which is much faster than copying a string
	} else {
		p.text = append(p.text, before...)
	}
}

// addText makes a label a string in JSON even if it is a number, since many readers would round a long one.
func (d *dialect) addText(p *page, text []byte) error {
	switch {
	case d.isCSV:
		addField(p, text, !d.NoGuard)
	case d.isJSON:
		p.text = append(jsonEscapes.append(append(p.text, '"'), text), '"')
		return checkUTF8("JSON", text)
	default:
		p.text = AppendLabel(p.text, text)
	}
	return nil
}

// addCell quotes a kept value only if it would not read back otherwise, so that most rows look as they did.
func (d *dialect) addCell(p *page, value []byte, opensLine bool) {
	switch {
	case d.isCSV && !d.NoGuard && delimited.NeedsGuard(value) && !isCommaNumber(value):
		addField(p, value, true)
	case d.needsQuotes(value, opensLine):
		p.text = appendQuoted(p.text, value)
	default:
		p.text = append(p.text, value...)
	}
}

func (d *dialect) needsQuotes(value []byte, opensLine bool) bool {
	if len(value) == 0 || value[0] == '"' || splitsField[value[0]] || splitsField[value[len(value)-1]] {
		return true
	}
	if opensLine && (value[0] == '#' || value[0] == '%' || bytes.HasPrefix(value, []byte(source.ByteOrderMark))) {
		return true
	}
	return hasAny(value, &d.quoted)
}

// isCommaNumber reports whether a value is like -1,5, which is no formula.
func isCommaNumber(value []byte) bool {
	return weight.IsNumber(bytes.ReplaceAll(value, []byte{','}, nil))
}

// addHeader adds the line of names, if the table has one.
func (d *dialect) addHeader(p *page) {
	if d.isJSON || !d.Header && (!d.isCSV || d.Own == nil || d.KeptFirst) {
		return
	}
	for i, name := range d.names() {
		d.open(p, i)
		if name != "" {
			d.addCell(p, []byte(name), i == 0)
		}
	}
	p.text = append(p.text, d.after...)
}

// A dialect of [EdgeColumns] is a [lineFormat], by which a forest is formatted on all threads.

func (d *dialect) begin(out *bufio.Writer, _ Vertices) error {
	var header page
	d.addHeader(&header)
	_, err := out.Write(header.text)
	return err
}

func (d *dialect) edge(p *page, u, v []byte, weight *weightText) error {
	for column, label := range [2][]byte{u, v} {
		d.open(p, column)
		if err := d.addText(p, label); err != nil {
			return err
		}
	}
	d.open(p, 2)
	p.text = append(append(p.text, weight.text...), d.after...)
	return nil
}

func (*dialect) ending() string { return "" }

// lineTable writes a line of text for each row.
type lineTable struct {
	dialect   *dialect
	out       io.Writer
	page      page // the text that waits
	limit     int  // at which that is written, even in the middle of a row
	column    int  // the next
	formatted []byte
	failed    error
}

func newLineTable(out io.Writer, layout Layout) *lineTable {
	return &lineTable{dialect: newDialect(layout), out: out, limit: outputBuffer}
}

func (t *lineTable) bytes(int64) int64 { return budget.HeapCost(outputBuffer + labels.LongestLine) }

func (t *lineTable) begin(ws *extsort.Workspace) error {
	t.dialect.addHeader(&t.page)
	return ws.Memory.Reserve(t.bytes(0))
}

// next returns the page's text, ready for the next value.
func (t *lineTable) next() []byte {
	if len(t.page.text) >= t.limit {
		t.flush()
	}
	t.dialect.open(&t.page, t.column)
	t.column++
	return t.page.text
}

func (t *lineTable) flush() {
	if t.failed == nil && len(t.page.text) > 0 {
		_, t.failed = t.out.Write(t.page.text)
	}
	t.page.text = t.page.text[:0]
}

func (t *lineTable) Text(value []byte) {
	t.next()
	if err := t.dialect.addText(&t.page, value); t.failed == nil {
		t.failed = err
	}
}

func (t *lineTable) Int(value int64) {
	if value < 0 {
		t.page.text = strconv.AppendInt(t.next(), value, 10)
		return
	}
	t.page.text = decimal.Append(t.next(), uint64(value))
}

func (t *lineTable) Float(value float64) { t.page.text = weight.AppendFloat(t.next(), value) }

func (t *lineTable) Null() {
	t.next()
	if t.dialect.isJSON {
		t.page.text = append(t.page.text, "null"...)
	}
}

func (t *lineTable) Kept(value []byte, isNull bool) {
	d := t.dialect
	isLiteral := d.Lines
	if _, kept := d.column(t.column); kept.Type != nil && !isNull {
		t.formatted, isLiteral = kept.Type.Format(t.formatted[:0], value)
		value = t.formatted
	}
	switch {
	case isNull:
		t.Null()
	case !d.isJSON:
		t.next()
		d.addCell(&t.page, value, t.column == 1)
	case isLiteral:
		t.page.text = append(t.next(), value...)
	default:
		t.Text(value)
	}
}

func (t *lineTable) EndRow() error {
	t.page.text = append(t.page.text, t.dialect.after...)
	t.column = 0
	return t.failed
}

func (t *lineTable) End() (warnings []string, err error) {
	t.flush()
	return guardWarnings(t.page.firstGuarded), t.failed
}
