package arrow

import (
	"encoding/binary"
	"math"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// gatherer is one worker's memory for turning some rows of a column into [format.Values].
type gatherer struct {
	column
	*cursor
	typed.Gathered
	scratch *[]byte // which the worker's gatherers share
}

func newGatherer(c column, mostRows int, reading *cursor, scratch *[]byte) *gatherer {
	return &gatherer{column: c, cursor: reading, Gathered: typed.NewGathered(c.kind, mostRows), scratch: scratch}
}

// gather copies some rows out of an array, and returns text with any that the values have.
// Values are cut short once text has a length of limit.
func (g *gatherer) gather(a *array, first int64, rows int, text []byte, limit int) []byte {
	g.HasNulls = false
	isPlain := a.Nulls == 0 && !a.isIndexes && !g.isSpelt
	switch {
	case isPlain && g.kind != format.Text:
		g.widen(g.Numbers[:rows], g.items(a, first, int64(rows), a.Width, g.scratch), a.Width)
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

// gatherEach is the slow way, for nulls, dictionaries, and values that are nested or must be spelt.
func (g *gatherer) gatherEach(a *array, first int64, rows int, text []byte, limit int) []byte {
	for row := range rows {
		found, at := g.find(a, first+int64(row))
		g.Nulls[row] = found == nil
		g.HasNulls = g.HasNulls || found == nil
		from := len(text)
		switch {
		case found == nil:
		case g.kind != format.Text:
			g.widen(g.Numbers[row:row+1], g.peek(found, values, at*int64(found.Width), int64(found.Width)), found.Width)
		case g.isSpelt:
			*g.scratch = g.appendValue((*g.scratch)[:0], found, at, typed.LongestText)
			if g.failure == nil {
				text, _ = appendSpelt(text, g.field, *g.scratch)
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

// widen turns stored numbers into the bits of 64-bit ones.
func (g *gatherer) widen(numbers []uint64, stored []byte, width int) {
	numbers = numbers[:len(stored)/width] // there are none after a fault
	switch {
	case width == 8:
		for i := range numbers {
			numbers[i] = binary.LittleEndian.Uint64(stored[8*i:])
		}
	case g.kind == format.Float:
		for i := range numbers {
			numbers[i] = math.Float64bits(Float(stored[width*i:][:width]))
		}
	case g.kind == format.Int:
		for i := range numbers {
			numbers[i] = uint64(arrowipc.Signed(stored[width*i:][:width]))
		}
	default:
		for i := range numbers {
			numbers[i] = arrowipc.Unsigned(stored[width*i:][:width])
		}
	}
}
