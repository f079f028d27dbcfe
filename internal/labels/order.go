package labels

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"sort"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/invariants"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/spill"
)

// Order ranks every vertex number by its label. Only the labels that are new
// since the last call are sorted, as many at a time as half of scratch holds.
func (t *Table) Order(scratch []graph.Edge) graph.Order {
	if t.Integers() {
		return graph.Order{}
	}
	_, span := t.Vertices()
	return t.orderBelow(span, scratch)
}

// IsRanked reports whether no label has come since the last [Table.Order].
func (t *Table) IsRanked() bool {
	_, span := t.Vertices()
	return t.Integers() || t.ranked == span
}

// orderBelow is Order for the vertices below span, of which some are not direct.
func (t *Table) orderBelow(span int, scratch []graph.Edge) graph.Order {
	if err := errors.Join(t.rank.Claim(), t.vertex.Claim()); err != nil {
		panic(err) // the ledger has been paid, so the system itself is out of memory
	}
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
		entries := spill.View[sortEntry](scratch)
		fresh := entries[:n]
		if t.packed.form != nil {
			t.rankPacked(fresh, entries[n:2*n])
			continue
		}
		for i := range fresh {
			fresh[i].vertex = uint32(t.ranked + i)
		}
		t.sortFrom(0, fresh, entries[n:2*n], t.threads)
		t.mergeRanked(fresh)
	}
	parallel.Ranges(t.threads, span, func(_, from, to int) {
		for rank := from; rank < to; rank++ {
			order.Rank[order.Vertex[rank]] = uint32(rank)
		}
	})
	if invariants.Enabled {
		t.checkOrder(order)
	}
	return order
}

func (t *Table) checkOrder(order graph.Order) {
	var digits [2]spelling
	for rank := max(int(t.direct.Load()), 1); rank < len(order.Vertex); rank++ {
		before := t.labelOf(order.Vertex[rank-1], &digits[0])
		invariants.Check(Compare(before, t.labelOf(order.Vertex[rank], &digits[1])) < 0, "ranks follow the order of labels")
	}
}

// To get the order of [Compare] from a radix sort, a label is taken as its length in 3 bytes followed by
// its text. That string is sorted a fixed-size chunk at a time, and depth is the offset of the chunk in it.
const (
	lengthBytes = 3
	chunkBytes  = 12
)

// sortEntry is a vertex being sorted by a chunk of its label.
type sortEntry struct {
	high   uint64
	low    uint32
	vertex uint32
}

func setChunk(entry *sortEntry, chunk *[chunkBytes]byte) {
	entry.high = binary.BigEndian.Uint64(chunk[:])
	entry.low = binary.BigEndian.Uint32(chunk[8:])
}

func sameChunk(a, b sortEntry) bool { return a.high == b.high && a.low == b.low }

// sortFrom sorts vertices that are not direct, and whose labels agree before depth.
//
// It calls itself only for groups of at most half the entries, and loops for a
// larger one. So the stack, which no ledger counts, stays shallow however long
// the labels are.
func (t *Table) sortFrom(depth int, entries, spare []sortEntry, threads int) {
	for {
		parallel.Slices(threads, entries, func(share []sortEntry) { t.setChunks(depth, share) })
		spill.SortSlice(spare, entries, threads)
		copy(entries, spare)
		depth += chunkBytes

		// A group of more than half must hold the middle entry.
		from := startOfGroup(entries, len(entries)/2)
		to := endOfGroup(entries, len(entries)/2)
		if to-from == 1 || to-from <= len(entries)/2 {
			t.sortGroups(depth, entries, spare, threads)
			return
		}
		t.sortGroups(depth, entries[:from], spare[:from], threads)
		t.sortGroups(depth, entries[to:], spare[to:], threads)
		if to-from == len(entries) {
			depth += t.sharedBytes(depth, entries)
		}
		entries = entries[from:to]
		spare = spare[from:to]
	}
}

// sortGroups sorts each group of entries that have the same chunk. Labels are
// distinct, so those have more bytes to go by.
func (t *Table) sortGroups(depth int, entries, spare []sortEntry, threads int) {
	if len(entries) < 2 {
		return
	}
	cuts := make([]int, threads+1)
	for i := 1; i <= threads; i++ {
		cuts[i] = endOfGroup(entries, (len(entries)-1)*i/threads)
	}
	parallel.Ranges(threads, threads, func(worker, _, _ int) {
		share := entries[:cuts[worker+1]]
		for from := cuts[worker]; from < len(share); {
			to := endOfGroup(share, from)
			if to-from > 1 {
				t.sortFrom(depth, share[from:to], spare[from:to], 1)
			}
			from = to
		}
	})
}

func startOfGroup(entries []sortEntry, at int) int {
	for at > 0 && sameChunk(entries[at-1], entries[at]) {
		at--
	}
	return at
}

func endOfGroup(entries []sortEntry, at int) int {
	for at+1 < len(entries) && sameChunk(entries[at], entries[at+1]) {
		at++
	}
	return at + 1
}

// sharedBytes is how many more bytes, from depth, some labels of one length agree on.
func (t *Table) sharedBytes(depth int, entries []sortEntry) int {
	shared := t.labelOf(entries[0].vertex, nil)[depth-lengthBytes:]
	for i := 1; i < len(entries) && len(shared) >= chunkBytes; i++ {
		other := t.labelOf(entries[i].vertex, nil)[depth-lengthBytes:]
		if bytes.HasPrefix(other, shared) {
			continue
		}
		n := 0
		for shared[n] == other[n] {
			n++
		}
		shared = shared[:n]
	}
	if len(shared) < chunkBytes {
		return 0 // too few to be worth reading every label for
	}
	return len(shared)
}

// setChunks gives each entry the chunk of its label that starts at depth.
func (t *Table) setChunks(depth int, entries []sortEntry) {
	direct := t.direct.Load()
	var indices [64]uint32
	for group := range slices.Chunk(entries, len(indices)) {
		for i, e := range group {
			indices[i] = e.vertex - direct
		}
		for i, position := range t.words.positionsOf(indices[:len(group)]) {
			label := t.words.labelAt(position)
			var chunk [chunkBytes]byte
			if depth == 0 {
				binary.BigEndian.PutUint32(chunk[:], uint32(len(label))<<8)
				copy(chunk[lengthBytes:], label)
			} else {
				copy(chunk[:], label[depth-lengthBytes:])
			}
			setChunk(&group[i], &chunk)
		}
	}
}

// mergeRanked merges newly sorted vertices into those already ranked. It first finds the position of
// each among them, and keeps that in the entry's high field, whose chunk is no longer needed. Then each
// thread merges one stretch. The array of ranks is out of date anyway, so it serves as the destination.
func (t *Table) mergeRanked(fresh []sortEntry) {
	ranked := t.vertex.Items[:t.ranked]
	if len(ranked) == 0 {
		parallel.Ranges(t.threads, len(fresh), func(_, from, to int) {
			for i := from; i < to; i++ {
				t.vertex.Items[i] = fresh[i].vertex
			}
		})
		t.ranked = len(fresh)
		return
	}
	closeTogether := len(ranked) < 16*len(fresh)
	parallel.Slices(t.threads, fresh, func(share []sortEntry) { t.locate(share, ranked, closeTogether) })
	merged := t.rank.Items[:len(ranked)+len(fresh)]
	parallel.Ranges(t.threads, len(fresh), func(_, from, to int) {
		copied := 0 // of the ranked
		if from > 0 {
			copied = int(fresh[from-1].high)
		}
		for i := from; i < to; i++ {
			position := int(fresh[i].high)
			copy(merged[copied+i:], ranked[copied:position])
			merged[position+i] = fresh[i].vertex
			copied = position
		}
	})
	last := int(fresh[len(fresh)-1].high)
	copy(merged[last+len(fresh):], ranked[last:])
	parallel.Ranges(t.threads, len(merged), func(_, from, to int) { copy(t.vertex.Items[from:to], merged[from:to]) })
	t.ranked += len(fresh)
}

// locate sets high in each sorted entry to how many ranked vertices come before it. If the
// entries fall close together, it is worth fetching the labels of all that lie between.
func (t *Table) locate(entries []sortEntry, ranked []uint32, closeTogether bool) {
	var vertices [prefetchGroup]uint32
	var room [2]spelling
	position := 0
	fetched := 0
	for group := range slices.Chunk(entries, len(vertices)) {
		for i, e := range group {
			vertices[i] = e.vertex
		}
		t.prefetch(vertices[:len(group)])
		for i, vertex := range vertices[:len(group)] {
			if closeTogether && fetched < min(position+prefetchGroup/2, len(ranked)) {
				fetched = max(fetched, position)
				t.prefetch(ranked[fetched:])
				fetched += prefetchGroup
			}
			after := func(rank int) bool { return t.less(vertex, ranked[rank], &room) }
			step := 1
			for ; position+step <= len(ranked) && !after(position+step-1); step *= 2 {
				position += step
			}
			from := position
			position += sort.Search(min(step-1, len(ranked)-from), func(j int) bool { return after(from + j) })
			group[i].high = uint64(position)
		}
	}
}

// less reports whether the label of vertex a comes before that of b.
func (t *Table) less(a, b uint32, room *[2]spelling) bool {
	x, y := t.codeOf(a), t.codeOf(b)
	if x == (code{}) || y == (code{}) {
		return Compare(t.labelOf(a, &room[0]), t.labelOf(b, &room[1])) < 0
	}
	return x.high < y.high || x.high == y.high && x.low < y.low
}
