package delimited

import (
	"bytes"
	"math"
	"slices"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// Plain rows have single separators, and no padding or escapes in the fields that are
// selected. They are found a window of text at a time and a column at a time, which
// keeps each loop small and lets the other columns be skipped.

// window is the rows found in a stretch of text.
type window struct {
	text   []byte
	base   uint32                      // of text in the chunk
	stops  [1 + len(stopList{})]uint16 // in text, after one for the end of the row above
	starts [format.MostRows + 1]uint16 // of each row in text, and of what follows the last
	fields [][]decimal.Field           // in the chunk, by slot and then by row
	nulls  [][]bool                    // likewise, or nil for a slot whose fields are never empty
	room   int                         // for rows

	masks   [stopWindow / 64]marks
	quoted  bool // whether any field may be quoted
	doubled bool // whether any field may have a doubled quote
}

func (w *window) init(l *layout) {
	w.room = min(format.MostRows, stopWindow/l.fields+1)
	w.fields = slices.Collect(slices.Chunk(make([]decimal.Field, l.slotCount*w.room), w.room))
	w.nulls = make([][]bool, l.slotCount)
	for slot := l.usedSlots; slot < l.slotCount && l.Delimiter != format.Blanks; slot++ {
		w.nulls[slot] = make([]bool, w.room)
	}
	w.stops[0] = math.MaxUint16
}

// plainRows adds rows from one window of the chunk. It is stuck if the row at
// next needs a closer look.
func (p *parser) plainRows(at int) (next int, stuck bool) {
	if at == len(p.chunk) || p.unusual[p.chunk[at]] {
		return at, true
	}
	w := &p.window
	w.text = p.chunk[at:min(at+stopWindow, len(p.chunk))]
	w.base = uint32(at)
	stops := p.findStops()

	stride := p.fields // stops in a row
	if len(stops) > stride && w.text[stops[stride-1]] == '\r' {
		stride++
	}
	most := min(len(stops)/stride, w.room)
	rows := p.regularRows(stops[:most*stride], stride)
	rows = p.findFields(rows, stride)
	p.rows.Count = p.checkRows(rows)
	for i, field := range p.selected {
		slot := p.slots[field]
		p.rows.Columns[i] = format.Values{Text: p.chunk, Fields: w.fields[slot][:p.rows.Count], Nulls: w.nulls[slot]}
	}
	added, _ := p.batch.Add(&p.rows, 0) // a row that has a problem is tried again in full
	return at + int(w.starts[added]), added < most || added == 0
}

// findStops lists the stops of the window.
func (p *parser) findStops() []uint16 {
	w := &p.window
	masks := w.masks[:(len(w.text)+63)/64]
	w.quoted = mark(masks, w.text, p.separator, p.highestStop) && !p.Unquoted
	w.doubled = w.quoted && hideQuoted(masks)

	last := &masks[len(masks)-1]
	inText := uint64(math.MaxUint64) >> (64*len(masks) - len(w.text))
	last.separators &= inText
	last.others &= inText
	list := (*stopList)(w.stops[1:])
	return list[:listStops(list, masks)]
}

// regularRows finds the starts of the rows that open the window, for as long as each
// has stride stops: its separators, and then the same kind of line end as the first.
func (p *parser) regularRows(stops []uint16, stride int) (rows int) {
	w := &p.window
	text := w.text
	endsInCR := stride > p.fields
	for at := stride - 1; at < len(stops); at += stride {
		end := stops[at]
		if text[end] != '\n' || endsInCR && (stops[at-1] != end-1 || text[end-1] != '\r') {
			break
		}
		rows++
		w.starts[rows] = end + 1
	}
	// If the line ends account for all the other stops, the separators need no look.
	lineEnds := rows * (stride - p.fields + 1)
	if rows == 0 || countOthers(w.masks[:], int(w.starts[rows])-1) == lineEnds {
		return rows
	}
	for row := range rows {
		for _, stop := range stops[row*stride:][:p.fields-1] {
			if text[stop] != p.separator {
				return row
			}
		}
	}
	return rows
}

// findFields takes the selected fields of some regular rows, and returns how many rows,
// from the first, have a value in each.
func (p *parser) findFields(rows, stride int) int {
	if rows == 0 {
		return 0 // a row may have more fields than a window has stops
	}
	w := &p.window
	for field, slot := range p.slots {
		// Two blanks together are one separator, so with blanks no field may be empty.
		if slot == ignoredSlot && p.Delimiter != format.Blanks {
			continue
		}
		if w.nulls[slot] != nil {
			findSparseColumn(w.fields[slot][:rows], w.nulls[slot], w.base, w.stops[field:], stride)
		} else {
			rows = findColumn(w.fields[slot][:rows], w.base, w.stops[field:], stride)
		}
		if w.quoted && slot != ignoredSlot {
			rows = unquoteColumn(w.fields[slot][:rows], p.chunk, w.doubled)
		}
	}
	return rows
}

// findColumn takes the field between the first two of every stride stops, for as
// long as it is not empty. Inlined, it would run short of registers.
//
//go:noinline
func findColumn(fields []decimal.Field, base uint32, stops []uint16, stride int) (rows int) {
	for at := 1; rows < len(fields) && uint(at) < uint(len(stops)); at += stride {
		from, to := stops[at-1]+1, stops[at]
		if from == to {
			break
		}
		fields[rows] = decimal.Field{From: base + uint32(from), To: base + uint32(to)}
		rows++
	}
	return rows
}

// findSparseColumn is findColumn for fields that may be empty, which it marks as null.
func findSparseColumn(fields []decimal.Field, nulls []bool, base uint32, stops []uint16, stride int) {
	for row := range fields {
		from := stops[row*stride] + 1
		to := stops[row*stride+1]
		fields[row] = decimal.Field{From: base + uint32(from), To: base + uint32(to)}
		nulls[row] = from == to
	}
}

// unquoteColumn takes the quotes off fields, for as long as what is left is the value and is not empty.
func unquoteColumn(fields []decimal.Field, text []byte, mayBeDoubled bool) (rows int) {
	for row, field := range fields {
		if text[field.From] != '"' {
			continue
		}
		value := text[field.From+1 : field.To-1]
		if len(value) == 0 || value[0] == guard || mayBeDoubled && bytes.IndexByte(value, '"') >= 0 {
			return row
		}
		fields[row] = decimal.Field{From: field.From + 1, To: field.To - 1}
	}
	return len(fields)
}

// checkRows is how many rows, from the first, have values that stand as they are.
func (p *parser) checkRows(rows int) int {
	w := &p.window
	for row, start := range w.starts[:rows] {
		if p.unusual[w.text[start]] || p.tag != 0 && w.text[start+1] != p.separator {
			rows = row
			break
		}
	}
	if p.Delimiter != format.Blanks {
		for _, column := range w.fields[ignoredSlot+1:] {
			rows = firstPadded(p.chunk, column[:rows])
		}
	}
	if p.header != nil && p.selected[0] < len(p.header) {
		rows = firstEqual(p.chunk, w.fields[p.slots[p.selected[0]]][:rows], p.header[p.selected[0]])
	}
	return rows
}

func firstPadded(text []byte, column []decimal.Field) int {
	for row, field := range column {
		if field.From < field.To && (text[field.From] == ' ' || text[field.To-1] == ' ') {
			return row
		}
	}
	return len(column)
}

func firstEqual(text []byte, column []decimal.Field, name string) int {
	for row, field := range column {
		if int(field.To-field.From) == len(name) && text[field.From] == name[0] && string(text[field.From:field.To]) == name {
			return row
		}
	}
	return len(column)
}
