package format

import (
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// Schema is what a table can say of itself before it is read.
type Schema struct {
	Columns []Column

	// Named says that the columns have names, from a header or the like.
	Named bool
	// Commented says that the names are from a comment line, without which the first columns would be used.
	Commented bool
	// Fixed says that the format itself fixes what the columns are: the two ends and
	// perhaps the weight, or for points the label and then the coordinates.
	Fixed bool
	// Points says that a row is a point and not an edge, whatever the options.
	Points bool
	// Metric is the distance between points, if the file names one.
	Metric string

	// Sampled is the number of rows in the columns' samples, and Whole says that
	// there are no others.
	Sampled int
	Whole   bool
	// Delimiter is the one between the fields of a text, or 0.
	Delimiter byte

	// IDs is set if the ends are numbers in a declared range.
	IDs *IDRange
	// Declared says that the file opens with the counts of a known collection, whose
	// first columns are always the ends.
	Declared bool
	// OptionalWeight says that a row without a weight has weight 1.
	OptionalWeight bool

	// Like is the output format that suits the table's own rows when none is asked for.
	// It is "" if the format has no rows to keep.
	Like string
	// KeptOnly are further columns, numbered on from Columns, that can be kept but have no role.
	KeptOnly []Column
}

// IsBlank reports whether a table has no rows, and not even a header.
func (s Schema) IsBlank() bool { return s.Whole && s.Sampled == 0 && !s.Named }

// Column is what is known of one column.
type Column struct {
	Name    string
	Numeric bool     // its values are numbers, or nearly so, like "3 km"
	Empty   bool     // no value has been seen in it
	Sample  []string // its value in each of the first rows, or "" for none
	Last    string   // its value in the last row, if the format can look there

	// Unseen marks a column that the first rows lack, but that later ones may have.
	Unseen bool
	// Unreadable, if set, says why the column cannot be selected, as in "holds lists".
	Unreadable string

	// Scalar is the type of its values, if the format declares one.
	Scalar Scalar
	// Element is set if it holds lists of numbers, and is their type. Such a column can be selected as
	// a point's coordinates, though it is Unreadable. Under the zero type, the lists come as text.
	Element *Scalar
	// IsBinary says that its values are declared to be bytes, and not text.
	IsBinary bool
	// Type says how its values come when it is kept, which even an unreadable column can be. It is nil for plain text.
	Type *Type
}

// Names lists the names of some columns.
func Names(columns []Column) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.Name
	}
	return names
}

// EdgeSchema is that of a format that knows its edges.
func EdgeSchema(weighted bool) Schema {
	columns := []Column{{Name: "source"}, {Name: "target"}}
	if weighted {
		columns = append(columns, Column{Name: "weight", Numeric: true})
	}
	return Schema{Columns: columns, Fixed: true}
}

// Range is vertices that a file declares.
type Range = dictionary.Range

// LargestCount keeps sums of declared sizes inside an int64.
const LargestCount = 1 << 53

// IDRange is the declared vertices of a format that numbers them from 1.
type IDRange struct {
	LastU, LastV uint64
	TwoSided     bool // the two ends are numbered apart, as the rows and columns of a matrix are
}

// The labels of a two-sided graph are its ids after these.
const (
	LeftPrefix  = "L"
	RightPrefix = "R"
)

// Ranges lists the vertices.
func (r *IDRange) Ranges() []Range {
	if r.TwoSided {
		return []Range{{Prefix: LeftPrefix, First: 1, Last: r.LastU}, {Prefix: RightPrefix, First: 1, Last: r.LastV}}
	}
	return []Range{{First: 1, Last: r.LastU}}
}

// VertexID reads a number from 1 to last.
func VertexID(text []byte, last uint64) (uint64, *fault.Input) {
	const mostDigits = 18
	id, digits := decimal.Extend(0, text)
	if digits != len(text) || digits > mostDigits || id == 0 || id > last {
		return 0, fault.NewBadRow("vertex %s is not a number from 1 to %d", fault.Quote(text), last)
	}
	return id, nil
}
