package delimited

import (
	"slices"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/text"
)

// edgeList works out the shape of a table of edges: its delimiter, what stands
// above its rows, and its columns.
type edgeList struct {
	*format.File
	text.Sample

	first     int           // the offset in the head of the first row of edges
	data      []text.Record // the rows from there
	header    *text.Record
	commented bool // whether the header is a comment line
	isKONECT  bool
	ids       *format.IDRange
	check     func(rows int64) error
}

// OpenEdges opens a table of edges, between blanks or delimiters.
func OpenEdges(f *format.File) (format.Table, error) {
	blanks := text.TableDialect(f.Options, format.Blanks)
	blanks.Unquoted = true
	if err := blanks.SkipOpeningComments(f); err != nil {
		return nil, err
	}
	if isNetworkX(f, blanks) {
		return openNetworkX(f, blanks), nil
	}

	sample, err := text.SampleTable(f)
	if err != nil {
		return nil, err
	}
	if sample.Width > text.MostFields {
		return nil, fault.New("for a distance matrix, pass --format matrix", "the rows have more than %d fields", text.MostFields)
	}
	if sample.Width == 0 && len(sample.Rows) > 0 && len(f.Input.Partition) > 0 {
		return nil, fault.New("write the table without partitions, or as Parquet",
			"the file has only one column of its own, and a text file in key=value folders needs two")
	}
	e := &edgeList{File: f, Sample: sample, first: sample.Start, data: sample.Rows}
	e.readComments()
	if !e.findTallHeader() && !e.findCommentedHeader() && !e.readCounts() && !e.readMarkedRows() {
		e.findHeader()
	}
	if e.isSIF() && e.Width > 3 && f.Options.Columns == nil {
		return nil, fault.New("write one target a line", "the rows of this SIF file have several targets")
	}
	schema := e.schema()
	schema.Like = "csv"
	if e.Delimiter == format.Blanks || e.Delimiter == '\t' {
		schema.Like = "text"
	}
	t := &table{file: f, schema: schema, layout: e.layout(len(schema.Columns)), start: e.first, check: e.check}
	t.selected = func(selection format.Selection) { e.selected(t.layout, schema, selection) }
	return t, nil
}

// isSIF reports whether the file is in Cytoscape's format, which has the kind of an edge between its ends.
func (e *edgeList) isSIF() bool { return e.Extension() == ".sif" && e.header == nil }

// skip leaves out the first n rows.
func (e *edgeList) skip(n int) {
	e.first = e.Rows[n-1].To
	e.data = e.Rows[n:]
}

func (e *edgeList) schema() format.Schema {
	schema := format.Schema{
		Sampled: len(e.data), Whole: e.Whole && len(e.Rows) < text.SampleRecords, Delimiter: e.Delimiter,
		IDs: e.ids, Declared: e.Promised > 0 || e.ids != nil || e.isKONECT, Commented: e.commented,
	}
	names := make([]string, max(e.Width, 2))
	switch earlier := e.Earlier; {
	case e.header != nil:
		// R's write.table gives the column of row names no heading.
		copy(names[len(names)-len(e.header.Fields):], e.header.Fields)
		schema.Named = true
	case e.isSIF() && e.Width == 3 && !guess.NumericColumn(text.Values(e.data, 1)):
		names = []string{"source", "interaction", "target"}
		schema.Named = true
	case earlier != nil && earlier.Named && earlier.Delimiter == e.Delimiter && len(earlier.Columns) == len(names):
		schema.Named = true
		schema.Commented = earlier.Commented
		schema.Columns = earlier.Columns
		return schema
	case e.Options.Columns == nil && len(e.data) > 0:
		e.doubtFirstRow()
		// Rows that end in tabs have no weights, and one that turns up later must be an error.
		if e.Delimiter == '\t' && len(e.data) > 1 && len(text.Values(e.data, 2)) == 0 && e.UsedColumns(e.data) < 3 {
			names = names[:2]
		}
	}
	schema.Columns = text.Columns(names, e.data)
	return schema
}

func (e *edgeList) layout(fields int) *layout {
	l := &layout{Dialect: e.Dialect, separator: e.Delimiter, fields: fields, hasHeader: e.header != nil && !e.commented}
	if e.Delimiter == format.Blanks {
		l.separator = text.BlankAt(e.Head, e.first)
	} else if e.Delimiter == '\t' && e.Options.Delimiter == "" && (e.header == nil || e.commented) && e.Width <= 3 &&
		guess.All(e.ends(e.data), guess.IsNumber) {
		l.Delimiter = format.Blanks // among numbers, a space is not part of a label
	}

	if e.header != nil && !guess.All(e.header.Fields, guess.IsNumber) {
		l.header = e.header.Fields
	}
	if e.Delimiter == ',' && !e.Options.KeepGuard && slices.Equal(l.header, CSVHeader) {
		l.unguarded = e.NewFlag("the ' that guards a label from spreadsheets was removed; pass --no-formula-guard to keep it")
	}
	if e.ids == nil && e.Options.Comments == "" {
		l.hiddenRow = e.NewFlag(hiddenRowWarning)
		l.hiddenRow.RaiseIf(e.hasOnlyMarkedRows())
	}
	return l
}

// ends are the values in the first two columns of some rows.
func (*edgeList) ends(rows []text.Record) []string {
	return slices.Concat(text.Values(rows, 0), text.Values(rows, 1))
}

// selected finishes the layout, once it is known which columns matter.
func (e *edgeList) selected(l *layout, schema format.Schema, selection format.Selection) {
	used := selection.Used()
	if len(used) > 2 {
		third := schema.Columns[used[2]]
		l.thirdIsNumber = third.Numeric || third.Empty
	}
	needed := slices.Max(used) + 1
	for _, row := range e.Rows {
		needed = max(needed, min(row.Filled(), l.fields))
	}
	l.optional = l.fields - needed
	if len(e.data) > 0 {
		e.File.Describe("%s, %s, %s", l.Describe(), describeHeader(e.header != nil), selection.Summary)
	}
}

func describeHeader(has bool) string {
	if has {
		return "header"
	}
	return "no header"
}
