package arrow

import (
	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// gatherer is one worker's memory for turning some rows of a column into [format.Values].
type gatherer struct {
	column
	kind format.Kind
	*cursor
	typed.Gathered
	scratch *[]byte // which the worker's gatherers share
}

func newGatherer(c column, mostRows int, reading *cursor, scratch *[]byte) *gatherer {
	kind := c.scalar.Kind()
	if c.isList {
		kind = format.List
	}
	return &gatherer{column: c, kind: kind, cursor: reading, Gathered: typed.NewGathered(kind, mostRows), scratch: scratch}
}

// gather copies some rows out of an array, and returns text with any that the values have.
// Values are cut short once text has a length of limit.
func (g *gatherer) gather(a *array, first int64, rows int, text []byte, limit int) []byte {
	g.HasNulls = false
	isPlain := a.Nulls == 0 && !a.isIndexes && !g.scalar.IsFormatted()
	switch {
	case g.isList:
		return g.gatherLists(a, first, rows, text, limit)
	case isPlain && g.kind != format.Text:
		stored := g.items(a, first, int64(rows), a.Width, g.scratch)
		g.scalar.Widen(g.Numbers[:len(stored)/a.Width], stored) // there are none after a fault
		return text
	case isPlain && a.Layout() == arrowipc.Strings && rows > 1:
		return g.gatherStrings(a, first, rows, text, limit)
	case isPlain && a.Layout() == arrowipc.Views:
		return g.gatherViews(a, first, rows, text, limit)
	}
	return g.gatherEach(a, first, rows, text, limit)
}

// gatherStrings copies all the text at once.
func (g *gatherer) gatherStrings(a *array, first int64, rows int, text []byte, limit int) []byte {
	width := a.OffsetWidth()
	offsets := g.items(a, first, int64(rows)+1, width, g.scratch)
	if offsets == nil {
		return text
	}
	start := arrowipc.Signed(offsets[:width])
	previous := start
	for row := range g.Fields[:rows] {
		next := arrowipc.Signed(offsets[(row+1)*width:][:width])
		if next < previous || uint64(next-start) > uint64(limit) {
			g.fail(errOutside)
			return text
		}
		g.Fields[row] = decimal.Field{From: uint32(len(text) + int(previous-start)), To: uint32(len(text) + int(next-start))}
		previous = next
	}
	return g.appendBytes(text, a, contents, start, previous-start)
}

func (g *gatherer) gatherViews(a *array, first int64, rows int, text []byte, limit int) []byte {
	views := g.items(a, first, int64(rows), arrowipc.ViewBytes, g.scratch)
	for row := range len(views) / arrowipc.ViewBytes {
		from := len(text)
		text = g.appendViewed(text, a, views[row*arrowipc.ViewBytes:], int64(max(limit-from, 0)))
		g.Fields[row] = decimal.Field{From: uint32(from), To: uint32(len(text))}
	}
	return text
}

// gatherLists copies each row's numbers at once.
func (g *gatherer) gatherLists(a *array, first int64, rows int, text []byte, limit int) []byte {
	g.HasNulls = true
	for row := range rows {
		start := len(text)
		found, at := g.find(a, first+int64(row))
		g.Nulls[row] = found == nil
		if found != nil {
			numbers := found.children[0]
			width := int64(numbers.Width)
			from, to := g.elements(found, at, at+1)
			text = g.appendBytes(text, numbers, values, from*width, min((to-from)*width, int64(max(limit-start, 0))))
			for i := from; i < to && numbers.Nulls != 0 && !g.Nulls[row]; i++ {
				g.Nulls[row] = g.bit(numbers, validity, i) == 0
			}
		}
		g.Fields[row] = decimal.Field{From: uint32(start), To: uint32(len(text))}
	}
	return text
}

// gatherEach is the slow way, for nulls, dictionaries, and values that are nested or must be formatted.
func (g *gatherer) gatherEach(a *array, first int64, rows int, text []byte, limit int) []byte {
	for row := range rows {
		found, at := g.find(a, first+int64(row))
		g.Nulls[row] = found == nil
		g.HasNulls = g.HasNulls || found == nil
		from := len(text)
		switch {
		case found == nil:
		case g.kind != format.Text:
			g.scalar.Widen(g.Numbers[row:row+1], g.peek(found, values, at*int64(found.Width), int64(found.Width)))
		case g.scalar.IsFormatted():
			*g.scratch = g.appendValue((*g.scratch)[:0], found, at, typed.LongestText)
			if g.failure == nil {
				text, _ = g.scalar.Append(text, *g.scratch)
			}
		default:
			text = g.appendValue(text, found, at, limit)
		}
		if g.kind == format.Text {
			g.Fields[row] = decimal.Field{From: uint32(from), To: uint32(len(text))}
		}
	}
	return text
}
