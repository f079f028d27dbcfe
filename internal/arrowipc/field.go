// Package arrowipc reads and writes the metadata of Apache Arrow's IPC format.
//
// A stream is a row of messages. Each is a FlatBuffers table that describes the
// body after it: first the schema, and then batches of rows and the dictionaries
// that they use. A file is a stream between two magic words, with a footer that
// says where the messages are.
//
// Arrow's own library for Go holds each batch whole, with all its columns, so the
// writer of a file would decide how much memory reading it takes. This package
// only says where the buffers are, and leaves the bodies to its callers.
package arrowipc

import (
	"fmt"
	"time"
)

// Type is a kind of column, numbered as in the format's schema.
type Type uint8

// The types, as of version 1.5 of the format.
const (
	Null Type = iota + 1
	Int
	Float
	Binary
	String
	Bool
	Decimal
	Date
	Time
	Timestamp
	Interval
	List
	Struct
	Union
	FixedBinary
	FixedList
	Map
	Duration
	LargeBinary
	LargeString
	LargeList
	RunEnds
	BinaryView
	StringView
	ListView
	LargeListView
)

// Unit is that of a Time, a Timestamp or a Duration.
type Unit int16

// The units.
const (
	Second Unit = iota
	Millisecond
	Microsecond
	Nanosecond
)

// Tick is the length of a unit.
func (u Unit) Tick() time.Duration {
	return [...]time.Duration{time.Second, time.Millisecond, time.Microsecond, time.Nanosecond}[u]
}

// Field is a column, or a column nested in another.
type Field struct {
	Name     string
	Nullable bool
	Type     Type
	Children []*Field
	Metadata []Entry

	// Width is the bytes in a value of a [Fixed] layout. A Date of 4 counts days, and one of 8 milliseconds.
	Width int

	Signed           bool   // of an Int
	Unit             Unit   // of a Time, a Timestamp or a Duration
	Zone             string // of a Timestamp; "" for a local time
	Precision, Scale int    // of a Decimal
	ListSize         int    // of a FixedList
	Dense            bool   // of a Union

	// Index is set if the column holds integers of that type, which point into the
	// dictionary of this ID. The rest of the field then describes the dictionary.
	Index        *Field
	DictionaryID int64
}

// Entry is one item of metadata.
type Entry struct{ Key, Value string }

// Lookup returns a key's value in some metadata, or "".
func Lookup(metadata []Entry, key string) string {
	for _, entry := range metadata {
		if entry.Key == key {
			return entry.Value
		}
	}
	return ""
}

// UUIDEntry marks a FixedBinary of 16 bytes as UUIDs.
var UUIDEntry = Entry{"ARROW:extension:name", "arrow.uuid"}

// IsUUID reports whether the values are UUIDs.
func (f *Field) IsUUID() bool {
	return f.Type == FixedBinary && f.Width == 16 && Lookup(f.Metadata, UUIDEntry.Key) == UUIDEntry.Value
}

// IsString reports whether the values must be UTF-8.
func (f *Field) IsString() bool {
	return f.Type == String || f.Type == LargeString || f.Type == StringView
}

// Layout says which buffers hold a column's values. All but the first and the
// last have a bitmap before those, which marks the values that are not null.
type Layout int

// The layouts.
const (
	NoBuffers  Layout = iota // every value is null
	Bits                     // a bit for each value
	Fixed                    // Width bytes for each value
	Strings                  // offsets, and the bytes that they point into
	Views                    // 16 bytes for each value, which hold it or point into one of any number of buffers
	Lists                    // offsets into the one child
	FixedLists               // ListSize values of the one child for each
	Records                  // a value of each child
	Unreadable               // which mstx can only pass over
)

// The size of a view, and the longest value that it holds itself.
const (
	ViewBytes     = 16
	LongestInView = 12
)

// Layout is that of the field's values.
func (f *Field) Layout() Layout {
	switch f.Type {
	case Null:
		return NoBuffers
	case Bool:
		return Bits
	case Binary, String, LargeBinary, LargeString:
		return Strings
	case BinaryView, StringView:
		return Views
	case List, LargeList, Map:
		return Lists
	case FixedList:
		return FixedLists
	case Struct:
		return Records
	case Union, RunEnds, ListView, LargeListView:
		return Unreadable
	}
	return Fixed
}

// OffsetWidth is the bytes in an offset of the layouts [Strings] and [Lists].
func (f *Field) OffsetWidth() int {
	if f.Type == LargeBinary || f.Type == LargeString || f.Type == LargeList {
		return 8
	}
	return 4
}

// Buffers counts the field's own buffers in a batch. Views have further ones, which the batch counts.
func (f *Field) Buffers() int {
	switch {
	case f.Type == Null, f.Type == RunEnds:
		return 0
	case f.Type == Struct, f.Type == FixedList, f.Type == Union && !f.Dense:
		return 1
	case f.Layout() == Strings, f.Type == ListView, f.Type == LargeListView:
		return 3
	}
	return 2
}

// Has reports whether the field, or any that is nested in it, passes a test.
func (f *Field) Has(test func(*Field) bool) bool {
	for _, child := range f.Children {
		if child.Has(test) {
			return true
		}
	}
	return test(f)
}

// Signature is the same for fields whose values mean the same, whatever their own names.
func (f *Field) Signature() string {
	signature := fmt.Sprintf("%d %d %t %d %q %d %d %d %t", f.Type, f.Width, f.Signed, f.Unit, f.Zone, f.Precision, f.Scale, f.ListSize, f.IsUUID())
	for _, child := range f.Children {
		signature += fmt.Sprintf(" (%q %t %s)", child.Name, child.Nullable, child.Signature())
	}
	return signature
}
