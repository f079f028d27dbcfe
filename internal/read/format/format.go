// Package format is what a file format and the rest of mstx know of each other.
//
// Every format is a [Table]. It says what columns it has, is told which are
// wanted, and then adds rows of just those to batches. It does not decide what
// a column means, number a label or count an edge.
package format

import (
	"context"
	"errors"
	"strconv"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/storage"
)

// Format is one row of the table of formats.
type Format struct {
	// Name is its value of --format, if it has one.
	Name string

	// Magic, if set, recognises a binary format by a file's first bytes.
	Magic func(start []byte) bool
	// Binary is set if Open wants the bytes as they are. Otherwise they have been
	// decoded as text, and the file has a Head.
	Binary bool
	// Recognise, if set, knows a text format by a file's head or name.
	Recognise func(*File) bool

	Open func(*File) (Table, error)

	// Memory, if set, is asked of every input before the job starts. It returns
	// what reading the file would take beyond the usual, or 0 if the file cannot be
	// of this format. The file is as it is stored: not unpacked, and with no Head.
	Memory func(*File) (int64, error)
}

// File is all that a format sees: one input, the user's options, and somewhere to
// note what it finds.
type File struct {
	*source.Contents
	Notes

	Context context.Context
	Options *Options
	Memory  *budget.Ledger // the job's, which a table of points may draw on, since nothing else has yet
	Alone   bool           // whether the job has no other input
	Earlier *Schema        // of the part before, whose header or ranges may serve this one too

	// Vectors is shared by all the inputs of a point set.
	Vectors *Vectors

	// SetAside is the most that [Format.Memory] asked for any input, which the job has left for this one.
	SetAside int64
	// Scratch is the job's space on disk.
	Scratch *storage.Store

	// Wanted is what would be selected from a table, on each pass over it. It is for
	// [Format.Memory], which is asked before there is a table to select from.
	Wanted func(Schema) ([]Selection, error)
	// OpenCompanion opens the input's second file, for a format that has two.
	OpenCompanion func() (*File, error)
}

// Vectors is what the first points settle for all the others.
type Vectors struct {
	Length   int    // of a list or a hash, or 0 until that is known
	Notation string // of bits, such as "hexadecimal strings", or ""
}

// Table is an open file.
type Table interface {
	Schema() Schema

	// Select is called once, before any Read.
	Select(Selection)

	// Read adds the next rows to a batch, perhaps none, or returns io.EOF. Several
	// workers may call it at once, each with a batch of its own.
	Read(Batch) error

	// Finish is called once all has been read. It can check the number of rows,
	// which includes any that were skipped.
	Finish(rows int64) error
}

// Selection is the columns that are wanted.
type Selection struct {
	Columns []int  // from 0, in the order that [Rows] must have them
	Summary string // such as `ends in columns 1 and 2, no weights`, for [Notes.Describe]

	// Kept counts the last of Columns, which are wanted only to be written out, and may repeat
	// earlier ones. Their values are of kind [Text], and none of them makes a row bad.
	Kept int

	// AsList says that Columns are just the coordinates of points. A table that stores
	// them side by side, in one type, may give them as one column of kind [List].
	AsList bool

	// Weighted says that the third of Columns is the weight.
	Weighted bool
	// PlainWeights is set if a point in a weight can only be the decimal mark.
	PlainWeights bool
}

// Striped is a Table that may read its file at random, and so can resume anywhere.
// Any other is decoded again from its start.
type Striped interface {
	// Stripes is nil if it is reading in order after all.
	Stripes() *Stripes
}

// Explainer is a Table that may not have met its bad rows in order.
type Explainer interface {
	// Explain is given the error that stopped the reading, and returns that of the
	// first bad row in the file. It may overwrite scratch.
	Explain(scratch Batch, err error) error
}

// ErrNeedsOrder means that a file read at random has line breaks inside quoted
// fields. The job must start again with Options.InOrder.
var ErrNeedsOrder = errors.New("the input must be read in order")

// ExpectRows returns the check that a file has as many entries as it declares.
// Otherwise is added to the advice.
func ExpectRows(declared uint64, otherwise string) func(rows int64) error {
	return func(rows int64) error {
		switch {
		case uint64(rows) < declared:
			return fault.New("fetch the whole file again, or correct the count"+otherwise,
				"it declares %d entries but has only %d", declared, rows)
		case uint64(rows) > declared:
			return fault.New("correct the count"+otherwise, "it declares %d entries but has %d", declared, rows)
		}
		return nil
	}
}

// Plural writes a count, such as "1 field" or "2 fields".
func Plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}
