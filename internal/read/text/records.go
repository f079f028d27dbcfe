package text

import (
	"bytes"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/source"
)

// SampleRecords is how many records decide a table's delimiter and columns.
const SampleRecords = 500

// Record is a row of a file's head.
type Record struct {
	From, To int      // in the head
	Fields   []string // as UTF-8
	Verbatim []string // as the file has them
}

// Filled is the number of fields up to the last that is not empty.
func (r Record) Filled() int {
	n := len(r.Fields)
	for n > 0 && r.Fields[n-1] == "" {
		n--
	}
	return n
}

// Records splits head from an offset, leaving out comments and what cannot be
// split. It stops at most records, or sooner if they are very wide.
func (d Dialect) Records(head []byte, at, most int) (records []Record) {
	var fields []Field
	for fieldsLeft := 1 << 15; at < len(head) && len(records) < most && fieldsLeft > 0; fieldsLeft -= len(fields) {
		record := Record{From: at}
		var problem *fault.Input
		fields, record.To, problem = d.Split(fields[:0], head, at)
		at = record.To
		if problem != nil || len(fields) == 0 {
			continue
		}
		for i, field := range fields {
			if i >= 2 && d.Delimiter == format.Blanks && d.OpensRemark(field, head) {
				break
			}
			value := field.inHead(head)
			record.Verbatim = append(record.Verbatim, value)
			record.Fields = append(record.Fields, source.AsUTF8(value))
		}
		records = append(records, record)
	}
	return records
}

// Values are those in one column of some rows, less any that are empty.
func Values(rows []Record, column int) (values []string) {
	for _, row := range rows {
		if column < len(row.Fields) && row.Fields[column] != "" {
			values = append(values, row.Fields[column])
		}
	}
	return values
}

// Columns describes the columns under some names, given some rows.
func Columns(names []string, rows []Record) []format.Column {
	columns := make([]format.Column, len(names))
	for i, name := range names {
		sample := make([]string, len(rows))
		for j, row := range rows {
			if i < len(row.Fields) {
				sample[j] = row.Fields[i]
			}
		}
		values := guess.Present(sample)
		columns[i] = format.Column{
			Name: strings.TrimSpace(name), Numeric: guess.NumericColumn(values), Empty: len(values) == 0, Sample: sample,
		}
	}
	return columns
}

// Counts reads fields that are all whole numbers, such as the sizes in a header.
func Counts(fields []string) (numbers []uint64, ok bool) {
	for _, field := range fields {
		const longest = 100 // since an error holds a copy of the field
		n, err := strconv.ParseUint(field[:min(len(field), longest)], 10, 64)
		if err != nil || n > format.LargestCount || len(field) > longest {
			return nil, false
		}
		numbers = append(numbers, n)
	}
	return numbers, len(fields) > 0
}

// BlankAt is the blank, a tab or a space, between the fields of the first row from an offset.
func BlankAt(head []byte, offset int) byte {
	rows := Dialect{Delimiter: format.Blanks, Comments: Comments + "c"}.Records(head, offset, 1)
	if len(rows) > 0 && bytes.IndexByte(head[rows[0].From:rows[0].To], '\t') >= 0 {
		return '\t'
	}
	return ' '
}

// SkipOpeningComments reads on until the head has a record, or is the whole file.
func (d Dialect) SkipOpeningComments(f *format.File) error {
	for !f.Whole && source.CountLines(f.Head) > 1 && len(d.Records(f.Head, 0, 1)) == 0 {
		if err := f.NextHead(); err != nil {
			return err
		}
	}
	return nil
}
