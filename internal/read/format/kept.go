package format

// This file has what a table must know and say for --keep to give its columns back.

// KeepAll is the value of --keep that asks for whole rows.
const KeepAll = "all"

// KeepsAll reports whether whole rows are kept.
func (o *Options) KeepsAll() bool { return len(o.Keep) == 1 && o.Keep[0] == KeepAll }

// WholeLine is the column that holds a row as it is written. Only a table whose
// [Schema.Like] is "jsonl" has it.
const WholeLine = -1

// Type describes a column whose kept values are bytes of the format's own, and not plain text.
type Type struct {
	// Name is the same for columns whose bytes mean the same.
	Name string
	// NotNull says that the table promises a value in every row.
	NotNull bool
	// Format appends a value as text. A literal is valid JSON as it stands, as a
	// number or a list is. Several workers may call it at once.
	Format func(text, stored []byte) (_ []byte, isLiteral bool)
	// Native is what a writer of the same format needs to give the column its type again. It may be nil.
	Native any
}

// Used is the selected columns that make edges or points.
func (s Selection) Used() []int { return s.Columns[:len(s.Columns)-s.Kept] }
