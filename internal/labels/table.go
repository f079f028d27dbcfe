package labels

import (
	"bytes"
	"errors"
	"math/bits"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
)

// Table numbers the labels of one graph.
//
// It starts in direct mode, where every label is its own number and a bitmap
// records which have been seen. The first label that cannot be direct freezes
// that range for good; all later ones outside it are numbered after it.
//
// If most of the first such labels have one [form], all labels of that form are
// packed. Any others are kept as text, in the text set.
type Table struct {
	memory  *budget.Ledger
	floor   int64
	threads int
	density density

	// Lookups and additions hold layout for reading. Only the holder of
	// writer changes anything else, and it takes layout for writing to resize anything.
	layout sync.RWMutex
	writer sync.Mutex

	present *budget.Array[uint32]
	seen    atomic.Int64  // bits set in present
	direct  atomic.Uint32 // labels below this are their own numbers
	frozen  bool

	indices      *quota // of the labels that are not direct
	chooseForm   sync.Once
	packed       packedSet
	words        *textSet
	rank, vertex *budget.Array[uint32] // the rank of each number, and the number of each rank
	ranked       int                   // how many numbers the last Order ranked

	room [2]spelling // for the one goroutine that uses the methods of live.go
}

// NewTable returns an empty table. Expected is roughly how many edges will
// come, or 0 if that is unknown.
func NewTable(memory *budget.Ledger, threads int, expected int64) *Table {
	words := newTextSet(memory)
	return &Table{
		memory: memory, floor: memory.Limit() * 5 / 6, threads: threads, density: density{expectedEdges: expected},
		present: budget.NewArray[uint32](memory), words: words,
		indices: words.indices, packed: newPackedSet(memory, words.indices),
		rank: budget.NewArray[uint32](memory), vertex: budget.NewArray[uint32](memory),
	}
}

// Vertices returns how many labels have been seen, and a bound on their numbers.
func (t *Table) Vertices() (count, span int) {
	return int(t.seen.Load()) + t.indices.count(), int(t.direct.Load()) + t.indices.count()
}

// Resolve numbers both ends of every edge in b, smaller first. It may be called
// concurrently. After [budget.ErrFull], b can still be resolved by another table.
func (t *Table) Resolve(b *Batch) error {
	if err := t.number(b, b.highestNumber()); err != nil {
		return err
	}
	if len(b.refs) > 0 {
		b.orient()
	}
	for _, i := range b.nonEdges {
		b.Edges[i].V = b.Edges[i].U
	}
	return nil
}

// number sets every end in b to its vertex number, and adds the labels that are new.
// Highest is the largest integer label in b, or unresolved if the text set is needed.
func (t *Table) number(b *Batch, highest uint32) error {
	for !t.markDirect(b, highest) {
		if err := t.admit(b, highest); err != nil {
			return err
		}
	}
	if len(b.refs) == 0 {
		return nil
	}
	err := t.numberRefs(b)
	if err != nil {
		for _, r := range b.refs {
			*b.end(r) = unresolved
		}
	}
	return err
}

// numberRefs numbers the labels that are not direct. It may reorder b.refs.
func (t *Table) numberRefs(b *Batch) error {
	t.chooseForm.Do(func() { t.setForm(b.commonForm()) })
	if t.packed.form == nil {
		b.formatIntegers(b.refs)
		return t.numberWords(b)
	}
	strays, err := t.numberPacked(b)
	if err != nil || len(strays) == 0 {
		return err
	}
	b.formatIntegers(strays)
	return t.numberWords(&Batch{Edges: b.Edges, Text: b.Text, refs: strays})
}

// commonForm is the form that most references have, or nil.
func (b *Batch) commonForm() *form {
	var seen tally
	b.formatIntegers(b.refs)
	for _, r := range b.refs {
		seen.add(b.text(r))
	}
	best, _ := seen.best()
	return best
}

func (t *Table) setForm(f *form) {
	t.writer.Lock()
	defer t.writer.Unlock()
	t.packed.form = f
}

// pack is the zero code for a label that the table would keep as text.
func (t *Table) pack(label []byte) code {
	if t.packed.form == nil {
		return code{}
	}
	return t.packed.form.pack(label)
}

// numberPacked numbers the labels that have the table's form, and returns the others.
func (t *Table) numberPacked(b *Batch) (strays []ref, err error) {
	r := resolver{packedSet: &t.packed, batch: b, base: t.direct.Load()}
	run := func() bool {
		t.layout.RLock()
		defer t.layout.RUnlock()
		return r.run()
	}
	for !run() {
		if err := t.growPacked(); err != nil {
			return nil, err
		}
	}
	return b.refs[:r.strays], nil
}

// numberWords numbers every reference in b by the text set.
func (t *Table) numberWords(b *Batch) error {
	missed, hasRepeats := t.findWords(b)
	if len(missed) > 0 {
		if err := t.insert(b, missed); err != nil {
			return err
		}
	}
	if hasRepeats {
		b.fillRepeats()
	}
	return nil
}

func (t *Table) findWords(b *Batch) (missed []ref, hasRepeats bool) {
	t.layout.RLock()
	defer t.layout.RUnlock()
	return t.words.find(b, t.direct.Load())
}

// highestNumber is the largest end, which is unresolved if any is a reference.
// If none is, it also puts the smaller end of each edge first.
func (b *Batch) highestNumber() uint32 {
	if len(b.refs) > 0 {
		return unresolved
	}
	return b.orient()
}

// orient puts the smaller end of each edge first, and returns the largest end. To do so
// without a branch, it treats both ends as one little-endian word whose upper half is V.
func (b *Batch) orient() uint32 {
	var highest uint64
	edges := b.Edges
	for i := range edges {
		ends := (*uint64)(unsafe.Pointer(&edges[i].U))
		oriented := max(*ends, bits.RotateLeft64(*ends, 32))
		*ends = oriented
		highest = max(highest, oriented)
	}
	return uint32(highest >> 32)
}

// markDirect records the direct labels in b, and leaves a reference for every other.
// It is not ok if direct mode has to grow or end first.
func (t *Table) markDirect(b *Batch, highest uint32) (ok bool) {
	t.layout.RLock()
	defer t.layout.RUnlock()
	if t.frozen {
		t.markOrRefer(b)
		return true
	}
	if len(b.Edges) == 0 {
		return true
	}
	if int(highest>>5) >= len(t.present.Items) {
		return false
	}
	for direct := t.direct.Load(); highest >= direct; direct = t.direct.Load() {
		t.direct.CompareAndSwap(direct, highest+1)
	}
	t.markAll(b.Edges)
	return true
}

// markAll records that the ends of edges, which are all direct labels, have been seen.
func (t *Table) markAll(edges []graph.Edge) {
	// There is nothing to mark once every label in the range has been seen. The count
	// is read before the range, which can only grow, so a race cannot fake a match.
	seen := t.seen.Load()
	if seen == int64(t.direct.Load()) {
		return
	}
	present, found := t.present.Items, 0
	for i := range edges {
		u, v := edges[i].U, edges[i].V
		if atomic.LoadUint32(&present[u>>5])>>(u&31)&(atomic.LoadUint32(&present[v>>5])>>(v&31))&1 == 0 {
			found += mark(present, u) + mark(present, v)
		}
	}
	t.seen.Add(int64(found))
}

// mark sets bit n of present. It returns 1 if that bit was clear, and otherwise 0.
func mark(present []uint32, n uint32) int {
	word := &present[n>>5]
	bit := uint32(1) << (n & 31)
	if atomic.LoadUint32(word)&bit != 0 || atomic.OrUint32(word, bit)&bit != 0 {
		return 0
	}
	return 1
}

// markOrRefer records that the direct labels in b have been seen. It leaves a reference
// for any larger integer, which is then numbered like any other label.
func (t *Table) markOrRefer(b *Batch) {
	if len(b.refs) == 2*len(b.Edges) {
		return
	}
	direct, found := t.direct.Load(), 0
	for i := range b.Edges {
		for side, end := range [2]*uint32{&b.Edges[i].U, &b.Edges[i].V} {
			if *end < direct {
				found += mark(t.present.Items, *end)
			} else if *end != unresolved {
				b.referToInteger(uint32(2*i+side), uint64(*end))
				*end = unresolved
			}
		}
	}
	t.seen.Add(int64(found))
}

// admit widens the direct range to cover b, or freezes it.
func (t *Table) admit(b *Batch, highest uint32) error {
	t.writer.Lock()
	defer t.writer.Unlock()
	t.layout.Lock()
	defer t.layout.Unlock()
	words := int(highest>>5) + 1
	if t.frozen || words <= len(t.present.Items) {
		return nil
	}
	if highest != unresolved && t.density.allows(b.Edges, highest, t.seen.Load()) {
		err := t.present.ResizeTable(min(words+words/16, graph.MaxVertices>>5))
		if errors.Is(err, budget.ErrFull) {
			err = t.present.Resize(words)
		}
		if !errors.Is(err, budget.ErrFull) {
			return err
		}
	}
	t.freeze()
	return nil
}

// freeze ends direct mode. From now on, labels outside its range go to the text set.
func (t *Table) freeze() {
	t.frozen = true
	t.memory.SetFloor(t.floor)
}

// Floor is what a table sets aside once it has labels that are not direct, since those grow far beyond a bitmap.
func (t *Table) Floor() int64 { return t.floor }

// insert numbers the labels that findWords missed.
func (t *Table) insert(b *Batch, missed []ref) error {
	size := 0
	for _, r := range missed {
		size += arenaBytes(int(r.length))
	}
	add := func() bool {
		t.layout.RLock()
		defer t.layout.RUnlock()
		return t.words.addAll(b, missed, size, t.direct.Load())
	}
	for !add() {
		if err := t.growWords(len(missed), size); err != nil {
			return err
		}
	}
	return nil
}

// HasFloatSpelling reports whether any label is [SpeltAsFloat].
func (t *Table) HasFloatSpelling() bool { return t.words.floatSpelling.Load() }

// Seal frees what only Resolve needs.
func (t *Table) Seal() {
	t.words.tags.Free()
	t.packed.cells.Free()
	t.memory.SetFloor(0)
}

// Label returns a copy of the label of a vertex number.
func (t *Table) Label(vertex uint32) []byte { return bytes.Clone(t.labelOf(vertex, new(spelling))) }

// Each visits the labels whose ranks lie in a range, in order. The ranks are those of
// the last [Table.Order]. It may be called concurrently.
func (t *Table) Each(from, to uint32, visit Visitor) error {
	direct := t.direct.Load()
	integers := t.Integers()
	var digits spelling
	for rank := from; rank < to; rank++ {
		vertex := rank
		if !integers {
			if rank%prefetchGroup == 0 {
				t.prefetch(t.vertex.Items[rank:to])
			}
			vertex = t.vertex.Items[rank]
		}
		if vertex >= direct || t.isPresent(vertex) {
			if err := visit(rank, t.labelOf(vertex, &digits)); err != nil {
				return err
			}
		}
	}
	return nil
}

// Footprint is how many labels are not direct, and about what they take. It
// may run beside Resolve, and is not ok if the table is being changed just then.
func (t *Table) Footprint() (labels int, bytes int64, ok bool) {
	if !t.writer.TryLock() {
		return 0, 0, false
	}
	defer t.writer.Unlock()
	labels = t.indices.count()
	bytes = int64(t.words.filled.count()*Bytes(0) + t.words.used.count())
	if t.packed.form != nil {
		bytes += int64(labels * t.packed.form.bytesEach())
	}
	return labels, bytes, true
}
