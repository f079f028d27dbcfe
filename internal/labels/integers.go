package labels

import (
	"math"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// A typed format such as Parquet gives large ids as integers. A reference can hold one in
// place of an offset and a length, so that it is never printed only to be parsed again.

// integerFlag is set in the length of a reference that holds an integer. No label is that long.
const integerFlag = 1 << 31

func (r ref) isInteger() bool { return r.length >= integerFlag }
func (r ref) integer() uint64 { return uint64(r.length-integerFlag)<<32 | uint64(r.at) }

// AddNumbers adds an edge whose labels are integers.
func (b *Batch) AddNumbers(u, v, key uint64) {
	e := graph.Edge{W: key, U: uint32(u), V: uint32(v)}
	end := uint32(2 * len(b.Edges))
	if u >= graph.MaxVertices {
		b.referToInteger(end, u)
		e.U = unresolved
	}
	if v >= graph.MaxVertices {
		b.referToInteger(end+1, v)
		e.V = unresolved
	}
	b.Edges = append(b.Edges, e)
}

// referToInteger adds a reference for one end, which the caller must mark as unresolved.
func (b *Batch) referToInteger(end uint32, n uint64) {
	if n > math.MaxInt64 {
		b.refs = append(b.refs, b.formatInteger(end, n))
		return
	}
	b.refs = append(b.refs, ref{end: end, at: uint32(n), length: uint32(n>>32) | integerFlag})
	b.hasIntegers = true
}

func (b *Batch) formatInteger(end uint32, n uint64) ref {
	from := len(b.Text)
	b.Text = decimal.Append(b.Text, n)
	return ref{end: end, at: uint32(from), length: uint32(len(b.Text) - from)}
}

// formatIntegers turns the integers among some of the batch's references into text.
func (b *Batch) formatIntegers(refs []ref) {
	if !b.hasIntegers {
		return
	}
	for i, r := range refs {
		if r.isInteger() {
			refs[i] = b.formatInteger(r.end, r.integer())
		}
	}
}
