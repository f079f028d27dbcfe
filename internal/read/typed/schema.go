// Package typed is what Parquet and Arrow share. Their columns have types, and
// the same table must give the same graph in either.
package typed

import (
	"slices"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// NewColumn describes a column, with room for a sample of so many rows.
func NewColumn(name string, scalar format.Scalar, rows int, options *format.Options) format.Column {
	c := format.Column{
		Name: name, Scalar: scalar, Numeric: scalar.IsNumeric(), Unreadable: scalar.Unreadable(),
		Empty: scalar.Class == format.Null, Sample: make([]string, rows),
	}
	// A writer gives this type to any column that has no value in one part.
	if scalar.Class == format.Null && (rows == 0 || format.IsTested(options, name)) {
		c.Unreadable = ""
	}
	return c
}

// AsElement is the [format.Column.Element] of a column whose lists hold some type.
func AsElement(scalar format.Scalar) *format.Scalar {
	if scalar.Kind() == format.Text {
		return nil
	}
	return &scalar
}

// Settle completes a schema whose columns have been sampled. It returns the format's
// own columns in their new order. Pandas is the file's metadata of that name.
func Settle[T any](schema *format.Schema, own []T, pandas string, options *format.Options) []T {
	schema.Named = true
	schema.Like = "csv"
	findDigitStrings(schema.Columns)
	return honourPandasIndex(own, schema.Columns, pandas, options)
}

// IsBlank reports whether a part has no rows, and was written with no idea of its columns either,
// as an empty data frame is. It then says nothing of the other parts.
func IsBlank(f *format.File, schema format.Schema) bool {
	isNull := func(c format.Column) bool { return c.Scalar.Class == format.Null }
	return !f.Alone && schema.Whole && schema.Sampled == 0 && (len(schema.Columns) == 0 || slices.ContainsFunc(schema.Columns, isNull))
}

// findDigitStrings marks the strings that stand for numbers. A writer that has typed
// its measures means the other digits as codes, like a postcode, unless their name says otherwise.
func findDigitStrings(columns []format.Column) {
	var measures []string
	for _, c := range columns {
		if c.Numeric && !guess.NamesIdentifier(c.Name) && !guess.NamesIndex(c.Name) {
			measures = append(measures, c.Name)
		}
	}
	hasMeasure := len(measures) > 0 && (len(measures) != 2 || !guess.NamesEnds(measures))
	hasWeight := slices.ContainsFunc(measures, guess.NamesWeight)
	for i, c := range columns {
		if c.Scalar.Class == format.String && (!hasMeasure || !hasWeight && guess.NamesWeight(c.Name)) {
			columns[i].Numeric = guess.NumericColumn(guess.Present(c.Sample))
		}
	}
}

// Blank is the table for a part that [IsBlank]. It reads as an empty text does.
func Blank(f *format.File) format.Table {
	schema := format.Schema{Columns: make([]format.Column, 2), Whole: true, Like: "csv"}
	return format.Sequential(f, schema, nil, func(*format.Writer) error { return nil })
}
