package labels

import (
	"encoding/binary"
	"slices"
	"sort"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/decimal"
	"github.com/mstx/mstx/internal/parallel"
)

// Order ranks every vertex number by its label. Only the labels that are new
// since the last call are sorted, as many at a time as half of scratch holds.
func (t *Table) Order(scratch []graph.Edge) graph.Order {
	if t.words.count == 0 {
		return graph.Order{}
	}
	_, span := t.Vertices()
	order := graph.Order{Rank: t.rank.Items[:span], Vertex: t.vertex.Items[:span]}
	if t.ranked == span {
		return order
	}
	for direct := int(t.direct.Load()); t.ranked < direct; t.ranked++ {
		order.Vertex[t.ranked] = uint32(t.ranked)
	}
	if len(scratch) < graph.MaxBatch {
		scratch = make([]graph.Edge, graph.MaxBatch)
	}
	for t.ranked < span {
		n := min(span-t.ranked, len(scratch)/2)
		fresh := scratch[:n]
		for i := range fresh {
			fresh[i].V = uint32(t.ranked + i)
		}
		t.sortFrom(0, fresh, scratch[n:2*n], t.threads)
		t.mergeRanked(fresh)
	}
	parallel.Ranges(t.threads, span, func(_, from, to int) {
		for rank := from; rank < to; rank++ {
			order.Rank[order.Vertex[rank]] = uint32(rank)
		}
	})
	return order
}

// A label sorts as its 3-byte length followed by its bytes. An edge carries 12
// bytes of that in W and U, and the vertex in V.
const (
	lengthBytes = 3
	keyBytes    = 12
)

// sortFrom sorts dictionary vertices whose keys agree before depth.
func (t *Table) sortFrom(depth int, entries, spare []graph.Edge, threads int) {
	parallel.Slices(threads, entries, func(share []graph.Edge) { t.setKeys(depth, share) })
	extsort.Sort(spare, entries, threads)
	copy(entries, spare)

	// Labels are distinct, so those that tie have more bytes to go by.
	tied := func(i int) bool {
		return i > 0 && i < len(entries) && entries[i].W == entries[i-1].W && entries[i].U == entries[i-1].U
	}
	if len(entries) > 1 && entries[0].W == entries[len(entries)-1].W && entries[0].U == entries[len(entries)-1].U {
		t.sortFrom(depth+keyBytes, entries, spare, threads)
		return
	}
	cuts := make([]int, threads+1)
	for i := range cuts {
		for cuts[i] = len(entries) * i / threads; tied(cuts[i]); {
			cuts[i]++
		}
	}
	parallel.Ranges(threads, threads, func(worker, _, _ int) {
		for from, end := cuts[worker], cuts[worker+1]; from < end; {
			to := from + 1
			for to < end && tied(to) {
				to++
			}
			if to-from > 1 {
				t.sortFrom(depth+keyBytes, entries[from:to], spare[from:to], 1)
			}
			from = to
		}
	})
}

func (t *Table) setKeys(depth int, entries []graph.Edge) {
	direct := t.direct.Load()
	var indices [64]uint32
	for group := range slices.Chunk(entries, len(indices)) {
		for i, e := range group {
			indices[i] = e.V - direct
		}
		for i, place := range t.words.placesOf(indices[:len(group)]) {
			label := t.words.labelAt(place)
			var key [keyBytes]byte
			if depth == 0 {
				binary.BigEndian.PutUint32(key[:], uint32(len(label))<<8)
				copy(key[lengthBytes:], label)
			} else {
				copy(key[:], label[depth-lengthBytes:])
			}
			group[i].W, group[i].U = binary.BigEndian.Uint64(key[:]), binary.BigEndian.Uint32(key[8:])
		}
	}
}

// mergeRanked merges sorted vertices into those already ranked.
func (t *Table) mergeRanked(fresh []graph.Edge) {
	ranked := t.vertex.Items[:t.ranked]
	parallel.Slices(t.threads, fresh, func(share []graph.Edge) {
		var digits [16]byte
		place := 0
		for i := 0; i < len(share); i++ {
			if place < len(ranked) {
				label := t.labelOf(share[i].V, nil)
				after := func(rank int) bool { return Compare(t.labelOf(ranked[rank], &digits), label) > 0 }
				step := 1
				for ; place+step <= len(ranked) && !after(place+step-1); step *= 2 {
					place += step
				}
				from := place
				place += sort.Search(min(step-1, len(ranked)-from), func(j int) bool { return after(from + j) })
			}
			share[i].W = uint64(place)
		}
	})
	vertices, end := t.vertex.Items, len(ranked)
	for i := len(fresh) - 1; i >= 0; i-- {
		place := int(fresh[i].W)
		copy(vertices[place+i+1:], vertices[place:end])
		vertices[place+i], end = fresh[i].V, place
	}
	t.ranked += len(fresh)
}

// labelOf returns a vertex's label without copying it, using digits to spell a direct one.
func (t *Table) labelOf(vertex uint32, digits *[16]byte) []byte {
	direct := t.direct.Load()
	if vertex < direct {
		return decimal.Append(digits[:0], uint64(vertex))
	}
	return t.words.label(vertex - direct)
}
