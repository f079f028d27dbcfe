package labels

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"sync/atomic"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// packedSet holds the labels of one [form] as codes. All threads can add to it at once.
//
// It shares its indices with the text set, which holds the labels of any other
// form. Those are called strays here, and their codes stay zero.
//
// The codes lie in order of index. A hash table of cells, probed linearly, leads to
// them. A cell is 0 if it is empty. Otherwise its upper half is a code's hash, and its
// lower half is the index plus 1, or claimed while the index is yet to be issued.
type packedSet struct {
	form    *form // nil if the table keeps every label as text
	indices *quota
	secrets [2]uint64
	codes   *budget.Array[uint64]
	cells   *budget.Array[uint64]
}

const (
	claimed = math.MaxUint32

	// packedGroup is how many labels take each step together, so that their cache misses overlap.
	packedGroup = 128
)

func newPackedSet(memory *budget.Ledger, shared *quota) packedSet {
	return packedSet{
		indices: shared, secrets: [2]uint64{rand.Uint64(), rand.Uint64()},
		codes: budget.NewArray[uint64](memory), cells: budget.NewArray[uint64](memory),
	}
}

func (p *packedSet) code(index uint32) code {
	if p.form.words == 1 {
		return code{high: p.codes.Items[index]}
	}
	return code{high: p.codes.Items[2*int(index)], low: p.codes.Items[2*int(index)+1]}
}

func (p *packedSet) setCode(index uint32, c code) {
	if p.form.words == 1 {
		p.codes.Items[index] = c.high
		return
	}
	p.codes.Items[2*int(index)] = c.high
	p.codes.Items[2*int(index)+1] = c.low
}

// codePosition is where in codes an index's code starts.
func (p *packedSet) codePosition(index uint32) uint64 { return uint64(index) * uint64(p.form.words) }

// warm brings the words at some positions into the cache, and skips a position that is out
// of range. It uses real loads, since processors may drop a burst of prefetches. They are
// atomic so that the compiler keeps them, and their misses overlap since nothing waits for them.
func warm(words []uint64, positions []uint64) {
	for _, position := range positions {
		if position < uint64(len(words)) {
			atomic.LoadUint64(&words[position])
		}
	}
}

func (p *packedSet) hash(c code) uint32 {
	return uint32(fold(fold(c.high^p.secrets[0], c.low^p.secrets[1]), finalFactor))
}

// home is the position at which the search for a hash starts.
func (p *packedSet) home(hash uint32) int {
	return int(uint64(hash) * uint64(len(p.cells.Items)) >> 32)
}

// probe is the search for one code.
type probe struct {
	code     code
	position int
	hash     uint32
	end      uint32 // as in a ref
}

// seek moves on to the first cell that is empty or has the probe's hash, and returns it.
func (q *probe) seek(cells []uint64) (cell uint64) {
	for at := q.position; ; at++ {
		if at == len(cells) {
			at = 0
		}
		cell = atomic.LoadUint64(&cells[at])
		if cell == 0 || uint32(cell>>32) == q.hash {
			q.position = at
			return cell
		}
	}
}

// find returns the index of a code. Nobody may be adding to the set.
func (p *packedSet) find(c code) (index uint32, found bool) {
	if len(p.cells.Items) == 0 {
		return 0, false
	}
	q := probe{hash: p.hash(c)}
	for q.position = p.home(q.hash); ; q.position++ {
		cell := q.seek(p.cells.Items)
		if cell == 0 {
			return 0, false
		}
		if index = uint32(cell) - 1; p.code(index) == c {
			return index, true
		}
	}
}

// resolver numbers the references of one batch in a [packedSet]. It takes each step for a group of
// labels at a time, so that their cache misses overlap.
type resolver struct {
	*packedSet
	batch *Batch
	base  uint32 // is added to an index to make a vertex number

	done   int // references that have been read
	strays int // those of them that have another form, and are now at the front

	probes    [packedGroup]probe
	positions [packedGroup]uint64
}

// run goes on with the batch, adding the labels that are new. It reports
// whether it has finished. If not, the table must grow first.
func (r *resolver) run() (finished bool) {
	for r.done < len(r.batch.refs) {
		n := min(len(r.batch.refs)-r.done, packedGroup)
		if !r.indices.promise(n) {
			return false
		}
		waiting := r.start(n)
		for len(waiting) > 0 {
			before := len(waiting)
			var added int
			waiting, added = r.settle(waiting)
			n -= added
			if len(waiting) == before {
				runtime.Gosched() // another thread has yet to fill a cell that it claimed
			}
		}
		r.indices.release(n)
	}
	return true
}

// start packs the next n labels, and fetches what their searches will read.
func (r *resolver) start(n int) []probe {
	refs := r.batch.refs
	packed := 0
	for i := r.done; i < r.done+n; i++ {
		var c code
		if !refs[i].isInteger() {
			c = r.form.pack(r.batch.text(refs[i]))
		} else if r.form.length == 0 {
			c.high = refs[i].integer() + 1
		}
		if c == (code{}) {
			refs[i], refs[r.strays] = refs[r.strays], refs[i]
			r.strays++
			continue
		}
		q := &r.probes[packed]
		q.code = c
		q.end = refs[i].end
		q.hash = r.hash(c)
		q.position = r.home(q.hash)
		r.positions[packed] = uint64(q.position)
		packed++
	}
	r.done += n
	warm(r.cells.Items, r.positions[:packed])
	probes := r.probes[:packed]
	cells := r.cells.Items
	for i := range probes {
		r.positions[i] = r.codePosition(max(uint32(probes[i].seek(cells)), 1) - 1)
	}
	warm(r.codes.Items, r.positions[:packed])
	return probes
}

// settle numbers the labels that it can, and counts those that were new. It returns
// the probes that met a claimed cell. It does not wait for such a cell, since the
// claim may be its own, or that of a thread that would wait for it in turn.
func (r *resolver) settle(probes []probe) (waiting []probe, added int) {
	var claims, blocked [packedGroup]uint8 // positions in probes
	waits := 0
	cells := r.cells.Items
	for i := 0; i < len(probes); {
		q := &probes[i]
		cell := q.seek(cells)
		switch {
		case cell == 0:
			if !atomic.CompareAndSwapUint64(&cells[q.position], 0, uint64(q.hash)<<32|claimed) {
				continue
			}
			claims[added] = uint8(i)
			added++
		case uint32(cell) == claimed:
			blocked[waits] = uint8(i)
			waits++
		case r.code(uint32(cell)-1) == q.code:
			*r.batch.end(ref{end: q.end}) = r.base + uint32(cell) - 1
		default:
			q.position++
			continue
		}
		i++
	}
	if added > 0 {
		r.fill(probes, claims[:added])
	}
	for i, position := range blocked[:waits] {
		probes[i] = probes[position]
	}
	return probes[:waits], added
}

// fill issues indices to the probes that have claimed cells. It stores the codes
// first, so a thread that sees an index in a cell sees its code too.
func (r *resolver) fill(probes []probe, claims []uint8) {
	first := uint32(r.indices.issue(len(claims)))
	for i, position := range claims {
		q := &probes[position]
		r.setCode(first+uint32(i), q.code)
		*r.batch.end(ref{end: q.end}) = r.base + first + uint32(i)
	}
	for i, position := range claims {
		q := &probes[position]
		atomic.StoreUint64(&r.cells.Items[q.position], uint64(q.hash)<<32|uint64(first+uint32(i)+1))
	}
}

// bytesEach is about what a table takes for each label of the form: its code and
// its two ranks, with their margin, and its share of the cells.
func (f *form) bytesEach() int { return withMargin(8*f.words+8) + 16 }

// fewestCells is how many it takes for some labels to leave a quarter empty.
func fewestCells(labels int) int { return labels*4/3 + 1 }

// grow makes room for so many indices in all. Nobody may be using the set.
func (p *packedSet) grow(room int, memory *budget.Ledger, threads int) error {
	if room*p.form.words > len(p.codes.Items) {
		if err := p.codes.ResizeTable(room * p.form.words); err != nil {
			return err
		}
	}
	fewest := fewestCells(room)
	old := len(p.cells.Items)
	if fewest <= old {
		return nil
	}

	// Each growth hashes every label again, so it takes long strides while memory is plentiful.
	// It leaves most of what is free to the codes and ranks that will fill the cells.
	spare := int(min(memory.Free()/8/3, math.MaxUint32))
	size := min(4*fewest, old+spare)
	if threads >= manyThreads {
		size = fewest // the room itself has taken a long stride
	} else if int64(8*size) > memory.Limit()/8 {
		size = min(2*fewest, size)
	}
	err := p.resizeCells(max(size, fewest))
	if errors.Is(err, budget.ErrFull) {
		err = p.resizeCells(fewest)
	}
	if err != nil {
		return err
	}
	parallel.Slices(threads, p.cells.Items[:old], func(share []uint64) { clear(share) })
	p.fillCells(threads)
	return nil
}

func (p *packedSet) resizeCells(size int) error {
	if size > math.MaxUint32 {
		return budget.ErrFull
	}
	return p.cells.ResizeTable(size)
}

// fillCells enters every code into the cells, which must be empty.
func (p *packedSet) fillCells(threads int) {
	cells := p.cells.Items
	parallel.Ranges(threads, p.indices.count(), func(_, from, to int) {
		var filled, positions [packedGroup]uint64
		for from < to {
			n := 0
			for ; from < to && n < packedGroup; from++ {
				if c := p.code(uint32(from)); c != (code{}) {
					hash := p.hash(c)
					filled[n] = uint64(hash)<<32 | uint64(from+1)
					positions[n] = uint64(p.home(hash))
					n++
				}
			}
			warm(cells, positions[:n])
			for i, cell := range filled[:n] {
				at := int(positions[i])
				for atomic.LoadUint64(&cells[at]) != 0 || !atomic.CompareAndSwapUint64(&cells[at], 0, cell) {
					at++
					if at == len(cells) {
						at = 0
					}
				}
			}
		}
	})
}
