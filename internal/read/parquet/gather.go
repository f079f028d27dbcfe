package parquet

import (
	"encoding/binary"
	"math"

	"github.com/parquet-go/parquet-go"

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
	valueType
	typed.Gathered
}

func newGatherer(kind valueType, mostRows int) gatherer {
	return gatherer{kind, typed.NewGathered(kind.kind, mostRows)}
}

// gather copies an excerpt out of its page, and returns text with any that the values have.
// Strings that have prefixes are built in *scratch.
func (g *gatherer) gather(e excerpt, text []byte, scratch *[]byte) []byte {
	start := len(text)
	values, indexes := e.source()
	switch stored := e.page.leaf.Type().Kind(); {
	case g.isString() && values.prefixes == nil:
		text = g.gatherStrings(e, text)
	case g.kind == format.Text || stored == parquet.FixedLenByteArray || stored == parquet.ByteArray:
		text = g.gatherOthers(e, text, scratch)
	default:
		numbers := g.Numbers[:e.count]
		copyWords(numbers, values, e.first, indexes)
		widen(numbers, stored, g.kind)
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

// gatherOthers is the slow way, for values that must be built or spelt, and for floats of 16 bits.
func (g *gatherer) gatherOthers(e excerpt, text []byte, scratch *[]byte) []byte {
	values, indexes := e.source()
	stored := e.page.leaf.Type().Kind()
	for i := range e.count {
		var value []byte
		switch index := e.indexOf(i, indexes); {
		case values.prefixes != nil:
			*scratch = values.build(*scratch, index, i > 0)
			value = *scratch
		case stored == parquet.Boolean:
			*scratch = append((*scratch)[:0], values.data[index/8]>>(index%8)&1)
			value = *scratch
		default:
			value = values.at(index)
		}
		if g.kind != format.Text {
			g.Numbers[i] = math.Float64bits(typed.FromFloat16(value))
			continue
		}
		from := len(text)
		if g.spell != nil {
			text = g.spell(text, stored.Value(value))
		} else {
			text = append(text, value...)
		}
		g.Fields[i] = decimal.Field{From: uint32(from), To: uint32(len(text))}
	}
	return text
}

// copyWords fills numbers with the bits of values that are 4 or 8 bytes wide.
func copyWords(numbers []uint64, values *list, first int, indexes []uint32) {
	data := values.data
	switch {
	case indexes != nil && values.width == 8:
		for i, index := range indexes {
			numbers[i] = binary.LittleEndian.Uint64(data[8*int(index):])
		}
	case indexes != nil:
		for i, index := range indexes {
			numbers[i] = uint64(binary.LittleEndian.Uint32(data[4*int(index):]))
		}
	case values.width == 8:
		for i := range numbers {
			numbers[i] = binary.LittleEndian.Uint64(data[8*(first+i):])
		}
	default:
		for i := range numbers {
			numbers[i] = uint64(binary.LittleEndian.Uint32(data[4*(first+i):]))
		}
	}
}

// widen turns the bits of 32-bit numbers into those of 64-bit ones.
func widen(numbers []uint64, stored parquet.Kind, kind format.Kind) {
	switch {
	case stored == parquet.Float:
		for i, bits := range numbers {
			numbers[i] = math.Float64bits(float64(math.Float32frombits(uint32(bits))))
		}
	case stored == parquet.Int32 && kind != format.Uint:
		for i, bits := range numbers {
			numbers[i] = uint64(int32(bits))
		}
	}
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
