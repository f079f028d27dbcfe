package labels

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unsafe"

	"github.com/cespare/xxhash/v2"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/weight/decimal"
)

const (
	// BlockBytes is how much text a batch usually holds. The shortest edge
	// takes four bytes, so that many cannot overflow it.
	BlockBytes = 4 * graph.MaxBatch

	// LongestLine bounds a line of input, and so the two labels of an edge together.
	LongestLine = budget.MiB

	textBytes = 3*BlockBytes + LongestLine

	// BatchBytes is the memory that a batch takes.
	BatchBytes = textBytes + graph.MaxBatch*(16+2*12+2)

	unresolved        = math.MaxUint32
	longestNumber     = 10  // digits in a vertex number
	highestFirstDigit = '4' // of a vertex number that long
)

// Batch is a block of parsed edges on their way to [Table.Resolve], which numbers their ends. Until then
// an end that is a small plain integer holds its value. Any other is unresolved, and has a [ref] to its label.
type Batch struct {
	Edges []graph.Edge
	Text  []byte

	refs        []ref
	nonEdges    []uint16 // indices of the edges that are there only for their ends, in order
	hasIntegers bool     // whether any of refs may hold an integer
	memory      []byte   // Text, unless that has outgrown it
}

// ref gives the label of an unresolved end: Text[at:at+length], or else a large integer. See integers.go.
type ref struct {
	end        uint32 // twice the edge's index, plus 1 for V
	at, length uint32
}

// NewBatch returns an empty batch that lives as long as memory.
func NewBatch(memory *budget.Ledger) (*Batch, error) {
	arrays := &budget.Slices{Ledger: memory}
	edges := budget.Take[graph.Edge](arrays, graph.MaxBatch)
	text := budget.Take[byte](arrays, textBytes)
	refs := budget.Take[ref](arrays, 2*graph.MaxBatch)
	nonEdges := budget.Take[uint16](arrays, graph.MaxBatch)
	if arrays.Err != nil {
		return nil, arrays.Err
	}
	return &Batch{Edges: edges[:0], Text: text[:0], refs: refs[:0], nonEdges: nonEdges[:0], memory: text}, nil
}

// Reset empties the batch.
func (b *Batch) Reset() {
	b.Edges = b.Edges[:0]
	b.Text = b.memory[:0]
	b.refs = b.refs[:0]
	b.hasIntegers = false
	b.nonEdges = b.nonEdges[:0]
}

// Full reports whether the batch should take no more edges. It keeps room to turn its integers into text.
func (b *Batch) Full() bool {
	return len(b.Edges) == graph.MaxBatch || len(b.Text) >= 2*BlockBytes || b.hasIntegers && len(b.refs) >= graph.MaxBatch
}

// AddFields adds an edge whose labels are fields of Text.
func (b *Batch) AddFields(uFrom, uTo, vFrom, vTo int, key uint64) {
	end := uint32(2 * len(b.Edges))
	b.Edges = append(b.Edges, graph.Edge{W: key, U: b.label(end, uFrom, uTo), V: b.label(end+1, vFrom, vTo)})
}

// AddLabels adds an edge with copies of two labels.
func (b *Batch) AddLabels(u, v []byte, key uint64) {
	from := len(b.Text)
	b.Text = append(append(b.Text, u...), v...)
	b.AddFields(from, from+len(u), from+len(u), len(b.Text), key)
}

// AddLoop adds an edge from a label to itself.
func (b *Batch) AddLoop(label []byte, key uint64) {
	from := len(b.Text)
	b.Text = append(b.Text, label...)
	b.AddFields(from, len(b.Text), from, len(b.Text), key)
}

// KeepOnlyEnds says that an edge is not in the graph, though its ends are. It becomes
// a loop once they have been numbered. Calls must come in order of edge.
func (b *Batch) KeepOnlyEnds(edge int) { b.nonEdges = append(b.nonEdges, uint16(edge)) }

// NonEdges counts the calls of [Batch.KeepOnlyEnds].
func (b *Batch) NonEdges() int { return len(b.nonEdges) }

// label returns the value of a label that is a small plain integer. For any other
// it adds a reference, and returns unresolved.
func (b *Batch) label(end uint32, from, to int) uint32 {
	if length := to - from; uint(length-1) < 8 {
		word := binary.LittleEndian.Uint64(b.Text[from:from+8]) & (math.MaxUint64 >> (uint(64-8*length) & 63))
		if n, digits := decimal.Leading(word); digits == length && (byte(word) != '0' || length == 1) {
			return uint32(n)
		}
	} else if length < longestNumber || length == longestNumber && b.Text[from] <= highestFirstDigit {
		if n, ok := Number(b.Text[from:to]); ok && n < graph.MaxVertices {
			return uint32(n)
		}
	}
	b.refs = append(b.refs, ref{end, uint32(from), uint32(to - from)})
	return unresolved
}

func (b *Batch) end(r ref) *uint32 {
	return &(*[2]uint32)(unsafe.Pointer(&b.Edges[r.end>>1].U))[r.end&1] // V follows U
}

func (b *Batch) text(r ref) []byte { return b.Text[r.at:][:r.length] }

// Numeric reports whether every label is an integer that its edge holds.
func (b *Batch) Numeric() bool { return len(b.refs) == 0 }

// Truncate keeps the first n edges.
func (b *Batch) Truncate(n int) {
	b.Edges = b.Edges[:n]
	for len(b.refs) > 0 && int(b.refs[len(b.refs)-1].end) >= 2*n {
		b.refs = b.refs[:len(b.refs)-1]
	}
}

// Rewrite replaces each label in Text with what rewrite appends, if anything.
func (b *Batch) Rewrite(rewrite func(text, label []byte) []byte) {
	b.formatIntegers(b.refs)
	for i, r := range b.refs {
		from := len(b.Text)
		b.Text = rewrite(b.Text, b.text(r))
		if len(b.Text) > from {
			b.refs[i] = ref{r.end, uint32(from), uint32(len(b.Text) - from)}
		}
	}
}

// Labels returns the ends of one edge of an unresolved batch. It is slow.
func (b *Batch) Labels(edge int) (u, v string, isEdge bool) {
	b.formatIntegers(b.refs)
	ends := [2]string{fmt.Sprint(b.Edges[edge].U), fmt.Sprint(b.Edges[edge].V)}
	for _, r := range b.refs {
		if int(r.end/2) == edge {
			ends[r.end%2] = string(b.text(r))
		}
	}
	return ends[0], ends[1], !slices.Contains(b.nonEdges, uint16(edge))
}

// Each visits the edges of an unresolved batch with their labels. One that is there
// only for its ends is visited as two loops.
func (b *Batch) Each(visit func(u, v []byte, key uint64) error) error {
	b.formatIntegers(b.refs)
	// They are in order already, unless a table has tried to resolve them.
	slices.SortFunc(b.refs, func(x, y ref) int { return int(x.end) - int(y.end) })
	refs := b.refs
	nonEdges := b.nonEdges
	var digits [2][16]byte
	for i, e := range b.Edges {
		var ends [2][]byte
		for side, number := range [2]uint32{e.U, e.V} {
			if len(refs) > 0 && refs[0].end == uint32(2*i+side) {
				ends[side] = b.text(refs[0])
				refs = refs[1:]
			} else {
				ends[side] = decimal.Append(digits[side][:0], uint64(number))
			}
		}
		if len(nonEdges) > 0 && int(nonEdges[0]) == i {
			nonEdges = nonEdges[1:]
			if err := visit(ends[1], ends[1], e.W); err != nil {
				return err
			}
			ends[1] = ends[0]
		}
		if err := visit(ends[0], ends[1], e.W); err != nil {
			return err
		}
	}
	return nil
}

// Number is the value of a label that is a plain integer of up to 19 digits: no
// sign, and no leading zero.
func Number(label []byte) (uint64, bool) {
	if len(label) == 0 || len(label) > 19 || label[0] == '0' && len(label) > 1 {
		return 0, false
	}
	n, digits := decimal.Extend(0, label)
	return n, digits == len(label)
}

// Compare orders labels by length, then by bytes.
func Compare(a, b []byte) int {
	if len(a) != len(b) {
		return len(a) - len(b)
	}
	return bytes.Compare(a, b)
}

// SpeltAsFloat reports whether a label is an integer written like 7.0, or like 1e+05 as R writes a round number.
func SpeltAsFloat(label []byte) bool {
	const exponentLength = len("e+05")
	if at := len(label) - exponentLength; at > 0 && label[at] == 'e' && label[at+1] == '+' {
		number, err := strconv.ParseFloat(string(label), 64)
		return err == nil && number == math.Trunc(number)
	}
	if len(label) < 3 || label[len(label)-1] != '0' {
		return false
	}
	whole, pointed := bytes.CutSuffix(bytes.TrimRight(label, "0"), []byte("."))
	_, ok := Number(whole)
	return pointed && ok
}

// Digest is a hash of an unresolved batch.
func (b *Batch) Digest() uint64 {
	b.formatIntegers(b.refs)
	edges := budget.AsBytes(b.Edges)
	hash := xxhash.New()
	_, _ = hash.Write(edges) // a hash cannot fail
	for _, r := range b.refs {
		_, _ = hash.Write(b.text(r))
		_, _ = hash.Write([]byte{byte(r.length), byte(r.length >> 8), byte(r.length >> 16)})
	}
	return hash.Sum64()
}
