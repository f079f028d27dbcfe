package parquet

import (
	"encoding/binary"
	"slices"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/typed"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// excerpt is some consecutive rows of a loaded page.
type excerpt struct {
	page           *page
	firstRow, rows int
	first, count   int // the same rows among the page's values, which leave out the nulls
}

// source is the list that holds the excerpt's values. They are at indexes, or if that is nil, from e.first on.
func (e excerpt) source() (values *list, indexes []uint32) {
	if e.page.indexes == nil {
		return &e.page.own, nil
	}
	return &e.page.dictionary.values, e.page.indexes[e.first : e.first+e.count]
}

// stringBytes is at least the length of all the strings in an excerpt, and not far more.
func (e excerpt) stringBytes() (size int) {
	const short = 64
	values, indexes := e.source()
	switch {
	case values.offsets == nil:
		return e.count * values.width
	case indexes != nil && e.page.dictionary.longest <= short:
		return e.count * e.page.dictionary.longest
	case indexes != nil:
		for _, index := range indexes {
			size += len(values.at(int(index)))
		}
		return size
	case values.prefixes != nil:
		for _, prefix := range values.prefixes[e.first : e.first+e.count] {
			size += int(prefix)
		}
	}
	return size + int(values.offsets[e.first+e.count]-values.offsets[e.first])
}

// gatherer is one worker's memory for turning excerpts of a column into [format.Values].
type gatherer struct {
	scalar format.Scalar
	kind   format.Kind
	typed.Gathered
}

func newGatherer(scalar format.Scalar, mostRows int) gatherer {
	return gatherer{scalar, scalar.Kind(), typed.NewGathered(scalar.Kind(), mostRows)}
}

// gather copies an excerpt out of its page, and returns text with any that the values have.
// Strings that have prefixes are built in *scratch.
func (g *gatherer) gather(e excerpt, text []byte, scratch *[]byte) []byte {
	start := len(text)
	values, indexes := e.source()
	switch {
	case e.count == 0:
	case values.prefixes != nil || values.isBits || g.scalar.IsFormatted():
		text = g.gatherOthers(e, text, scratch)
	case g.kind == format.Text:
		text = g.gatherStrings(e, text)
	case indexes == nil:
		g.scalar.Widen(g.Numbers[:e.count], values.data[e.first*values.width:])
	default:
		g.lookUpNumbers(values, indexes, scratch)
	}
	g.HasNulls = e.count < e.rows
	if g.HasNulls {
		g.spread(e, uint32(start))
	}
	return text
}

// indexOf is where the excerpt's value i is in its source.
func (e excerpt) indexOf(i int, indexes []uint32) int {
	if indexes != nil {
		return int(indexes[i])
	}
	return e.first + i
}

func (g *gatherer) gatherStrings(e excerpt, text []byte) []byte {
	values, indexes := e.source()
	for i := range g.Fields[:e.count] {
		value := values.at(e.indexOf(i, indexes))
		from := len(text)
		text = append(text, value[:min(len(value), typed.LongestText)]...)
		g.Fields[i] = decimal.Field{From: uint32(from), To: uint32(len(text))}
	}
	return text
}

// gatherOthers is the slow way, for values that must be built or formatted.
func (g *gatherer) gatherOthers(e excerpt, text []byte, scratch *[]byte) []byte {
	values, indexes := e.source()
	for i := range e.count {
		value := values.value(e.indexOf(i, indexes), i > 0, scratch)
		if g.kind != format.Text {
			g.scalar.Widen(g.Numbers[i:i+1], value)
			continue
		}
		from := len(text)
		text, _ = g.scalar.Append(text, value)
		g.Fields[i] = decimal.Field{From: uint32(from), To: uint32(len(text))}
	}
	return text
}

// lookUpNumbers gathers numbers from a dictionary. Narrow ones pass through *scratch.
func (g *gatherer) lookUpNumbers(values *list, indexes []uint32, scratch *[]byte) {
	numbers := g.Numbers[:len(indexes)]
	data := values.data
	if values.width == 8 {
		for i, index := range indexes {
			numbers[i] = binary.LittleEndian.Uint64(data[8*int(index):])
		}
		return
	}
	width := values.width
	narrow := slices.Grow((*scratch)[:0], width*len(indexes)+4)
	narrow = narrow[:cap(narrow)]
	for i, index := range indexes {
		// Both have room for a whole word after a value of two bytes.
		binary.LittleEndian.PutUint32(narrow[width*i:], binary.LittleEndian.Uint32(data[width*int(index):][:4]))
	}
	g.scalar.Widen(numbers, narrow)
	*scratch = narrow
}

// spread moves the gathered values to their rows, last first, and marks the rows between as null.
// Their text, if any, begins at start.
func (g *gatherer) spread(e excerpt, start uint32) {
	present := byte(e.page.leaf.MaxDefinitionLevel())
	left := e.count
	for row := e.rows - 1; row >= 0; row-- {
		isNull := e.page.levels[e.firstRow+row] != present
		g.Nulls[row] = isNull
		switch {
		case !isNull && g.kind == format.Text:
			left--
			g.Fields[row] = g.Fields[left]
		case !isNull:
			left--
			g.Numbers[row] = g.Numbers[left]
		case g.kind == format.Text:
			// Fields must rise, so a null is the empty one after the value before it.
			end := start
			if left > 0 {
				end = g.Fields[left-1].To
			}
			g.Fields[row] = decimal.Field{From: end, To: end}
		}
	}
}

// values returns some of the gathered rows. Text is what gather returned, or a longer one.
func (g *gatherer) values(text []byte, from, to int) format.Values {
	return g.Values(g.kind, text, from, to)
}
