package write

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
)

// TableFormats lists the ways to write a [Table]. The first is the default.
// Text has tabs between its values, like the forest's default form.
var TableFormats = []string{"text", "csv", "parquet", "jsonl", ArrowFile, ArrowStream}

// IsColumnar reports whether a format gathers its rows in batches, which take memory.
func IsColumnar(format string) bool {
	return format == "parquet" || format == ArrowFile || format == ArrowStream
}

// outputBuffer is the bytes that wait before a write to the output.
const outputBuffer = 64 << 10

// Column names one of a table's own columns.
type Column struct {
	Name     string
	Kind     ColumnKind
	Optional bool // whether a row may have [Table.Null] in it
}

// ColumnKind is the type of a column's values.
type ColumnKind int

// The kinds of column.
const (
	TextColumn ColumnKind = iota
	IntColumn
	FloatColumn
)

// Layout describes a [Table].
type Layout struct {
	Format  string // one of TableFormats
	NoGuard bool   // leave text that a spreadsheet would run as it is

	Own  []Column        // which come first, and give CSV a header
	Kept []format.Column // of an input; the names and the types matter
	// KeptFirst puts the own columns last, and leaves the header to Header.
	KeptFirst bool
	// LabelParts names a last column for each part of the first, where that was joined from
	// several. Text, which does not name its columns, has none of them.
	LabelParts []string

	// These make a table that has only kept columns look like its input.
	Header    bool // whether text and CSV open with the names
	Delimiter byte // of CSV; 0 is a comma
	Lines     bool // whether the one column holds whole lines of JSON
}

// Table writes rows of typed values. Give it the values of a row in the order of its columns,
// and then call EndRow. It copies what it is given. Its bytes depend on the rows alone.
type Table interface {
	Text(value []byte)
	Int(value int64)
	Float(value float64)
	Null()
	// Kept adds a value of a kept column, in the form that the column's type says.
	Kept(value []byte, isNull bool)
	// EndRow returns any error that the row has met.
	EndRow() error
	// End completes the file, and returns any warnings.
	End() (warnings []string, err error)

	// bytes is what begin takes from a ledger of some limit.
	bytes(limit int64) int64
	begin(ws *extsort.Workspace) error
	// rangeCost is the size of one of the table's [Ranges], and the heap that a fork takes.
	rangeCost() (rows int, heap int64)
	// fork returns a table that encodes rows by itself, and adds them to this one in a branch's turn.
	fork(b *Branch, memory *budget.Ledger) (Table, error)
}

// NewTable starts a table. It takes [Layout.Bytes] from the workspace for as long as that lasts,
// and more only for a row that is longer than any line of input.
func NewTable(ws *extsort.Workspace, out io.Writer, layout Layout) (Table, error) {
	table := layout.table(out)
	err := table.begin(ws)
	if errors.Is(err, budget.ErrFull) {
		return nil, &budget.Shortfall{What: "the output's table"}
	}
	return table, err
}

// Bytes is the memory that a table takes from a ledger of some limit.
func (l Layout) Bytes(limit int64) int64 { return l.table(io.Discard).bytes(limit) }

func (l Layout) table(out io.Writer) Table {
	if parts := l.LabelParts; len(parts) > 0 && l.Format != "text" {
		l.LabelParts = nil
		for _, name := range parts {
			l.Own = append(slices.Clip(l.Own), Column{Name: name, Kind: TextColumn})
		}
		return &partsTable{Table: l.table(out), parts: len(parts)}
	}
	switch l.Format {
	case "parquet":
		return newParquetTable(out, l)
	case ArrowFile, ArrowStream:
		return newArrowTable(out, l)
	}
	return newLineTable(out, l)
}

// column returns one of the table's columns, which is either its own or kept.
func (l *Layout) column(i int) (*Column, *format.Column) {
	switch {
	case l.KeptFirst && i < len(l.Kept):
		return nil, &l.Kept[i]
	case l.KeptFirst:
		return &l.Own[i-len(l.Kept)], nil
	case i < len(l.Own):
		return &l.Own[i], nil
	}
	return nil, &l.Kept[i-len(l.Own)]
}

// names are those of all the columns. They are distinct, unless the table is a copy of its input's lines.
func (l Layout) names() (names []string) {
	for i := range len(l.Own) + len(l.Kept) {
		if own, kept := l.column(i); own != nil {
			names = append(names, own.Name)
		} else {
			names = append(names, kept.Name)
		}
	}
	if l.Own != nil || l.Format != "text" && l.Format != "csv" {
		makeDistinct(names)
	}
	return names
}

// makeDistinct numbers a name that is empty or that an earlier column has.
func makeDistinct(names []string) {
	taken := map[string]bool{}
	for i := range names {
		wanted := cmp.Or(names[i], "column"+strconv.Itoa(i+1))
		name := wanted
		for n := 2; taken[name]; n++ {
			name = wanted + "_" + strconv.Itoa(n)
		}
		taken[name] = true
		names[i] = name
	}
}

// checkUTF8 refuses text for which other readers of a format would refuse the whole file.
func checkUTF8(format string, text []byte) error {
	if utf8.Valid(text) {
		return nil
	}
	return fault.New("write text or CSV instead, or name the input's --encoding",
		"%s cannot hold the label %s, which is not UTF-8", format, fault.Quote(text))
}
