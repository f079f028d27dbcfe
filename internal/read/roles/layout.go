package roles

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/sniff"
)

// ErrNoRows is for --keep on an input that is not a table of edges.
var ErrNoRows = fault.New("leave out --keep, or give the edges as CSV, TSV, JSON lines, Parquet or Arrow",
	"--keep needs a table with a row for each edge, and not points, a matrix, a store or a graph format")

// Layout is the columns that --keep gives, as all the parts of an input have them.
// The first part with any rows or a header settles their names and their order.
type Layout struct {
	Columns []format.Column // each with its name and type only; nil until a part has settled them
	Named   bool            // whether the names are from a header or the like
	Lines   bool            // whether the one column is [format.WholeLine]

	// These are as in the schema of that first part.
	Like      string
	Delimiter byte
}

// Admit checks that a part has the columns to keep, and returns them in the layout's order.
// A column whose type differs between parts becomes plain text.
func (l *Layout) Admit(schema format.Schema, options *format.Options) ([]int, error) {
	if (schema.Like == "" || schema.Points) && (options.Records || options.Groups) {
		return nil, fault.New("give it as CSV, TSV, JSON lines, Parquet or Arrow", "this is not a table of rows")
	}
	if schema.Like == "" || schema.Points {
		return nil, ErrNoRows
	}
	if schema.IsBlank() {
		return nil, nil
	}
	all := slices.Concat(schema.Columns, schema.KeptOnly)
	lines := options.KeepsAll() && options.KeepLines && schema.Like == "jsonl" && len(schema.KeptOnly) == 0 &&
		!slices.ContainsFunc(all, func(c format.Column) bool { return c.Type == nil })
	if l.Columns != nil && l.Lines && !lines {
		return nil, fault.New("name the columns to keep, or choose another --output-format", "--keep all cannot mix this with JSON lines")
	}
	if lines && (l.Columns == nil || l.Lines) {
		*l = Layout{Columns: make([]format.Column, 1), Lines: true, Like: schema.Like}
		return []int{format.WholeLine}, nil
	}

	kept, err := l.find(all, schema.Named, options)
	if err != nil {
		return nil, err
	}
	if l.Columns == nil {
		*l = Layout{Named: schema.Named, Like: schema.Like, Delimiter: schema.Delimiter}
		for _, column := range kept {
			l.Columns = append(l.Columns, format.Column{Name: keptName(all, column, schema.Named), Type: all[column].Type})
		}
	}
	for i, column := range kept {
		l.Columns[i].Type = commonType(l.Columns[i].Type, all[column].Type)
	}
	return kept, nil
}

// keptName makes up a name for a column of a table that has no header.
func keptName(columns []format.Column, i int, named bool) string {
	if !named && columns[i].Name == "" {
		return "column" + strconv.Itoa(i+1)
	}
	return strings.Clone(columns[i].Name) // so that the file's head can be freed
}

func commonType(a, b *format.Type) *format.Type {
	switch {
	case a == nil || b == nil || a.Name != b.Name:
		return nil
	case a.NotNull:
		return b
	}
	return a
}

// find returns the columns that --keep asks for.
func (l *Layout) find(columns []format.Column, named bool, options *format.Options) (kept []int, err error) {
	if options.KeepsAll() {
		return l.findAll(columns, named)
	}
	for _, name := range options.Keep {
		column, err := sniff.FindColumn("--keep", columns, name)
		if err != nil {
			return nil, err
		}
		kept = append(kept, column)
	}
	return kept, nil
}

// findAll matches a part's columns with those of the first, by name if both have names.
func (l *Layout) findAll(columns []format.Column, named bool) (kept []int, err error) {
	for i := range columns {
		kept = append(kept, i)
	}
	if l.Columns == nil {
		return kept, nil
	}
	differs := fault.New("name the columns to keep", "--keep all needs the same columns in every file, but this has %s and the first has %s",
		sniff.ListColumns(columns), sniff.ListColumns(l.Columns))
	if len(columns) != len(l.Columns) {
		return nil, differs
	}
	if !named || !l.Named {
		return kept, nil
	}
	unmatched := slices.Clone(kept)
	for i, wanted := range l.Columns {
		at := slices.IndexFunc(unmatched, func(column int) bool { return strings.EqualFold(columns[column].Name, wanted.Name) })
		if at < 0 {
			return nil, differs
		}
		kept[i] = unmatched[at]
		unmatched = slices.Delete(unmatched, at, at+1)
	}
	return kept, nil
}
