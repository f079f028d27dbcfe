package delimited

import (
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/read/text"
	"github.com/mstx/mstx/internal/weight"
)

// layout is the shape of a file's rows.
type layout struct {
	text.Dialect
	separator byte // the delimiter, or the blank that this file uses
	fields    int
	optional  int // trailing fields that are empty and may be left out

	// These are the ways in which some files differ from the rest.
	header        []string // which may come again, as where part files were joined; nil if it could be a row
	hasHeader     bool
	tag           byte         // the first field of every row, or 0
	attributes    *attributes  // set if rows end in a NetworkX dictionary
	unguarded     *format.Flag // set if labels may have the guard that mstx puts before a formula
	hiddenRow     *format.Flag // set if a comment that looks like a row is to be noticed
	emptyRows     *int64       // set if they are to be counted, which needs a single worker
	thirdIsNumber bool         // whether the third field selected has numbers, by which such a comment is known

	// prepare works out the rest.
	selected    []int         // fields
	integers    *integerShape // nil if rows are never bare numbers
	unusual     [256]bool     // first bytes that rule out a plain row
	slots       []int         // by field: where a window keeps it, which is ignoredSlot unless it is selected
	slotCount   int
	usedSlots   int  // those from this one on are only kept, so their fields may be empty
	highestStop byte // bytes up to this one end a plain field
}

const ignoredSlot = 0

func (l *layout) prepare(selection format.Selection, codec weight.Codec) {
	l.selected = slices.Clone(selection.Columns)
	if l.attributes != nil {
		l.unusual = [256]bool(slices.Repeat([]bool{true}, 256))
		return
	}

	l.slots = make([]int, l.fields)
	l.slotCount = 1
	for i := range l.selected {
		if l.tag != 0 {
			l.selected[i]++
		}
		if l.slots[l.selected[i]] == ignoredSlot {
			l.slots[l.selected[i]] = l.slotCount
			l.slotCount++
		}
		if i < len(selection.Used()) {
			l.usedSlots = l.slotCount
		}
	}
	digitOpensComment := strings.ContainsAny(l.Comments, "0123456789")
	if selection.Kept == 0 && !digitOpensComment && l.fields >= 2 && l.fields <= 3 && slices.Equal(l.selected, []int{0, 1, 2}[:l.fields]) {
		l.integers = newIntegerShape(codec, l.separator, l.fields == 3, selection.PlainWeights)
	}

	for c := range l.unusual {
		l.unusual[c] = l.tag != 0 && byte(c) != l.tag || l.separator == '"'
	}
	for _, c := range []byte(l.Comments + " " + source.ByteOrderMark[:1]) {
		l.unusual[c] = true
	}
	l.highestStop = ' ' - 1
	if l.Delimiter == format.Blanks {
		l.highestStop = ' '
	}
}
