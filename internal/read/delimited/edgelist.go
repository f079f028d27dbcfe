package delimited

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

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
	if f.Options.Records && len(sample.Rows) > 0 {
		sample.Width = max(sample.Width, 1)
	}
	e := &edgeList{File: f, Sample: sample, first: sample.Start, data: sample.Rows}
	e.readComments()
	if !e.findTallHeader() && !e.findCommentedHeader() && !e.readCounts() && !e.readMarkedRows() {
		e.findHeader()
	}
	if e.header != nil && len(e.data) > 0 && isRule(e.data[0]) {
		e.first = e.data[0].To
		e.data = e.data[1:]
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
	e.settle(t.layout)
	t.selected = func(selection format.Selection) { e.selected(t.layout, schema, selection) }
	return t, nil
}

// isRule reports whether a row is the line of dashes that SQL clients and Markdown draw under a header.
func isRule(row text.Record) bool {
	return guess.Every(row.Fields, func(field string) bool { return len(field) > 1 && strings.Trim(field, "-=+: ") == "" })
}

// settle notes the options that give this layout.
func (e *edgeList) settle(l *layout) {
	found := &e.Found
	found.Header = e.header != nil
	found.Options.Format = cmp.Or(map[byte]string{',': "csv", '\t': "tsv"}[l.Delimiter], "edges")
	l.Settle(e.File)
	if len(e.Rows) == 0 {
		found.Options.Delimiter = "" // there is no telling
		return
	}
	found.Options.Header = new(e.header != nil || found.Variant == countedList)
	if e.header == nil && e.first > e.Rows[0].From && found.Variant == "" {
		found.Options.Header = e.Options.Header // no flag says "titles, but no header"
	}
	if e.Comments == "" && e.Start > 0 {
		found.Options.Comments = e.Options.Comments // nor does any say "comments, but only above the header"
	}
}

// fewestColumns is two, unless the rows are records, which need only an id.
func (e *edgeList) fewestColumns() int {
	if e.Options.Records && e.Width == 1 {
		return 1
	}
	return 2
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
		IDs: e.ids, Declared: e.Promised > 0 || e.ids != nil || e.Found.Variant == "KONECT", Commented: e.commented,
	}
	names := make([]string, max(e.Width, e.fewestColumns()))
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
		names = format.Names(earlier.Columns)
		if !slices.ContainsFunc(earlier.Columns, func(c format.Column) bool { return len(c.Sample) > 0 }) {
			break // the header was in a file of its own, and showed nothing of the values
		}
		schema.Columns = earlier.Columns
		return schema
	case e.Options.Columns == nil && len(e.data) > 0:
		e.warnOfFirstRow()
		// Rows that end in tabs have no weights, and one that turns up later must be an error.
		if e.Delimiter == '\t' && len(e.data) > 1 && len(text.Values(e.data, 2)) == 0 && e.UsedColumns(e.data) < 3 {
			names = names[:2]
		}
	}
	schema.Columns = text.Columns(names, e.data)
	for i, value := range e.lastRow() {
		if i < len(schema.Columns) {
			schema.Columns[i].Last = value
		}
	}
	return schema
}

// lastRow returns the fields of the file's last row, if that can be seen without reading the others.
func (e *edgeList) lastRow() []string {
	const tailBytes = 4 << 10
	tail := e.Head[max(len(e.Head)-tailBytes, 0):]
	if !e.Whole {
		if e.Random == nil {
			return nil
		}
		tail = make([]byte, tailBytes, tailBytes+1)
		n, _ := e.Random.ReadAt(tail, e.Random.Size()-tailBytes) // reading the rows will meet any error again
		tail = append(tail[:n], '\n')
	}
	rows := e.Records(tail, bytes.IndexByte(tail, '\n')+1, tailBytes)
	if len(rows) == 0 {
		return nil
	}
	return rows[len(rows)-1].Fields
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
		l.unguarded = e.NewFlag(fault.Warning("guard_removed", "pass --no-formula-guard to keep it",
			"the ' that guards a label from spreadsheets was removed"))
	}
	if e.Delimiter == ',' && !e.Options.KeepGuard && e.Options.IsOwnOutput {
		l.unguarded = e.NewFlag(fault.Diagnostic{}) // which is no cause for a warning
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
	if selection.Weighted || len(used) > 2 && len(e.Options.Tests()) > 0 {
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
