package labels

import (
	"slices"
	"unsafe"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/cpu"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// Decoder turns the ends of edges back into labels, for a [Sink] to write. Its methods may be
// called concurrently, each caller with its own [Scratch].
type Decoder interface {
	// Integers reports whether every vertex is its own label.
	Integers() bool

	// Lookup sets labels[2*i] and labels[2*i+1] to the ends of edges[i], of which
	// there are at most DecodeGroup. They are valid until the next Lookup with
	// the same scratch.
	Lookup(edges []graph.Edge, scratch *Scratch) (labels [][]byte)
}

// Visitor receives a vertex and its label, which is valid until it returns.
type Visitor = func(vertex uint32, label []byte) error

// DecodeGroup is how many edges are decoded at once, so that their cache misses overlap.
const DecodeGroup = 64

// Scratch is the memory of one caller of [Decoder].
type Scratch struct {
	labels [2 * DecodeGroup][]byte
	digits [2 * DecodeGroup]spelling
}

// EachDecoded visits edges with their labels, which are valid until visit returns.
func EachDecoded(edges []graph.Edge, decoder Decoder, scratch *Scratch, visit func(u, v []byte, key uint64) error) error {
	for group := range slices.Chunk(edges, DecodeGroup) {
		ends := decoder.Lookup(group, scratch)
		for i, e := range group {
			if err := visit(ends[2*i], ends[2*i+1], e.W); err != nil {
				return err
			}
		}
	}
	return nil
}

// Integers implements [Decoder].
func (t *Table) Integers() bool { return t.indices.count() == 0 }

// Lookup implements [Decoder] for ranks under the last [Table.Order].
func (t *Table) Lookup(edges []graph.Edge, scratch *Scratch) [][]byte {
	var ends [2 * DecodeGroup]uint32
	for i, e := range edges {
		ends[2*i], ends[2*i+1] = e.U, e.V
	}
	vertices := ends[:2*len(edges)]
	if !t.Integers() {
		var offsets [len(ends)]uint64
		for i, rank := range vertices {
			offsets[i] = 4 * uint64(rank)
		}
		cpu.Prefetch(unsafe.Pointer(unsafe.SliceData(t.vertex.Items)), offsets[:len(vertices)])
		for i, rank := range vertices {
			vertices[i] = t.vertex.Items[rank]
		}
		t.prefetch(vertices)
	}
	direct := t.direct.Load()
	for i, vertex := range vertices {
		if c := t.codeOf(vertex); c != (code{}) {
			scratch.labels[i] = t.packed.form.format(c, &scratch.digits[i])
		} else if vertex < direct {
			scratch.labels[i] = decimal.Append(scratch.digits[i][:0], uint64(vertex))
		} else {
			scratch.labels[i] = t.words.label(vertex - direct)
		}
	}
	return scratch.labels[:len(vertices)]
}

// prefetchGroup is the most vertices whose labels are fetched at once.
const prefetchGroup = 2 * DecodeGroup

// prefetch starts fetching the labels of the first prefetchGroup vertices.
// Some label in the table must not be direct.
func (t *Table) prefetch(vertices []uint32) {
	vertices = vertices[:min(len(vertices), prefetchGroup)]
	direct := t.direct.Load()
	if t.packed.form != nil {
		var positions [prefetchGroup]uint64
		for i, vertex := range vertices {
			positions[i] = t.packed.codePosition(max(vertex, direct) - direct)
		}
		warm(t.packed.codes.Items, positions[:len(vertices)])
		return
	}
	var indices [prefetchGroup]uint32
	for i, vertex := range vertices {
		indices[i] = max(vertex, direct) - direct
	}
	t.words.positionsOf(indices[:len(vertices)])
}

// codeOf is the zero code for a vertex whose label is not packed.
func (t *Table) codeOf(vertex uint32) code {
	direct := t.direct.Load()
	if t.packed.form == nil || vertex < direct {
		return code{}
	}
	return t.packed.code(vertex - direct)
}

// labelOf returns a vertex's label without copying it. It formats one that is not kept as text in room.
func (t *Table) labelOf(vertex uint32, room *spelling) []byte {
	direct := t.direct.Load()
	if vertex < direct {
		return decimal.Append(room[:0], uint64(vertex))
	}
	if c := t.codeOf(vertex); c != (code{}) {
		return t.packed.form.format(c, room)
	}
	return t.words.label(vertex - direct)
}

// List is a plain list of labels. It is the [Decoder] of edges whose ends are positions in it.
type List struct {
	text []byte
	ends []int
}

// Add appends a label and returns its vertex.
func (l *List) Add(label []byte) uint32 {
	l.text = append(l.text, label...)
	l.ends = append(l.ends, len(l.text))
	return uint32(len(l.ends) - 1)
}

// Bytes is the total length of the labels.
func (l *List) Bytes() int { return len(l.text) }

// Reset empties the list.
func (l *List) Reset() {
	l.text = l.text[:0]
	l.ends = l.ends[:0]
}

// Integers implements [Decoder].
func (*List) Integers() bool { return false }

// Lookup implements [Decoder].
func (l *List) Lookup(edges []graph.Edge, scratch *Scratch) [][]byte {
	for i, e := range edges {
		scratch.labels[2*i], scratch.labels[2*i+1] = l.label(e.U), l.label(e.V)
	}
	return scratch.labels[:2*len(edges)]
}

func (l *List) label(vertex uint32) []byte {
	if vertex == 0 {
		return l.text[:l.ends[0]]
	}
	return l.text[l.ends[vertex-1]:l.ends[vertex]]
}

// Sink receives edges with their labels.
type Sink interface {
	// Write takes the next edges, which it must copy if it needs them after it returns.
	// It may go on using the decoder until Wait returns.
	Write(edges []graph.Edge, decoder Decoder) error
	// Wait blocks until the sink has finished with all that it was given.
	Wait() error
}

// Finish waits for a sink, which must stop using the labels before they are freed.
// It is to be deferred. The sink's error came first, so it replaces *err.
func Finish(sink Sink, err *error) {
	if failed := sink.Wait(); failed != nil {
		*err = failed
	}
}
