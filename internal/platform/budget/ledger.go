// Package budget hands out the memory of one job.
//
// Large buffers live outside the Go heap, in an [Array], so that they count
// only once grown and leave the resident set the moment they are freed. Memory
// that libraries take from the heap is charged with [Ledger.Reserve].
package budget

import (
	"errors"
	"sync"

	"github.com/mstx/mstx/internal/platform/invariants"
)

// Units of size.
const (
	KiB = 1 << 10
	MiB = 1 << 20
	GiB = 1 << 30
)

// Smallest is the least memory in which a process can work.
const Smallest = 64_000_000

// processOverhead covers what no ledger sees: executable pages, the runtime,
// Pebble and short-lived garbage. A further 1/overheadShare of the budget
// covers whatever grows with the thread count. The whole executable, about
// 24 MiB, is resident where the page cache maps it in huge pages.
const (
	processOverhead = 32 * MiB
	overheadShare   = 128
)

// ErrFull means that a ledger cannot grant a request.
var ErrFull = errors.New("the memory budget is used up")

// Usable is the part of a whole-process budget that a ledger may hand out.
func Usable(process int64) int64 {
	return process - processOverhead - process/overheadShare
}

// Ledger counts bytes in use against a limit. It is safe for concurrent use.
type Ledger struct {
	mu     sync.Mutex
	limit  int64
	used   int64
	peak   int64
	parent *Ledger
	floor  int64 // held from the parent even while unused
	arrays map[mapping]struct{}
}

// mapping is an [Array] of any type.
type mapping interface{ unmap() }

// New returns a ledger of limit bytes.
func New(limit int64) *Ledger {
	return &Ledger{limit: limit, arrays: map[mapping]struct{}{}}
}

// Share returns a ledger that is sure of floor bytes, and may take up to limit
// while l has them to spare.
func (l *Ledger) Share(floor, limit int64) (*Ledger, error) {
	if err := l.Reserve(floor); err != nil {
		return nil, err
	}
	share := New(limit)
	share.parent, share.floor = l, floor
	return share, nil
}

// Scope returns a share with no floor and no limit of its own, so that some arrays can be freed together.
func (l *Ledger) Scope() *Ledger {
	scope := New(l.Limit())
	scope.parent = l
	return scope
}

// Limit is the most that can be in use at once.
func (l *Ledger) Limit() int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.limit
}

// Widen raises a share's limit, unless it is that high already.
func (l *Ledger) Widen(limit int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.limit = max(l.limit, limit)
}

// Peak is the most that has been in use at once.
func (l *Ledger) Peak() int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.peak
}

// Free is the largest request that would be granted now.
func (l *Ledger) Free() int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.parent == nil {
		return l.limit - l.used
	}
	return min(l.limit-l.used, max(l.floor-l.used, 0)+l.parent.Free())
}

// Reserve charges size bytes, or returns [ErrFull].
func (l *Ledger) Reserve(size int64) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.settle(l.used+size, l.floor)
}

// Release gives back bytes charged by [Ledger.Reserve].
func (l *Ledger) Release(size int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	_ = l.settle(l.used-size, l.floor) // shrinking cannot fail
}

// SetFloor changes what a share is sure of, as far as its parent has room.
func (l *Ledger) SetFloor(floor int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	_ = l.settle(l.used, min(floor, max(l.used, l.floor)+l.parent.Free())) // on a lost race, the old floor stands
}

// settle sets the bytes in use and the floor, and charges or repays the parent the
// difference. It changes nothing if either ledger lacks room. The caller holds l.mu.
func (l *Ledger) settle(used, floor int64) error {
	invariants.Check(used >= 0, "no more is given back to a ledger than was taken from it")
	if used > l.limit {
		return ErrFull
	}
	if l.parent != nil {
		if err := l.parent.Reserve(max(used, floor) - max(l.used, l.floor)); err != nil {
			return err
		}
	}
	l.used = used
	l.floor = floor
	l.peak = max(l.peak, used)
	return nil
}

func (l *Ledger) remember(array mapping) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.arrays[array] = struct{}{}
}

func (l *Ledger) forget(array mapping) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.arrays, array)
}

// Close frees every array and charge. Nothing may use them afterwards.
func (l *Ledger) Close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for array := range l.arrays {
		array.unmap()
	}
	clear(l.arrays)
	_ = l.settle(0, 0) // shrinking cannot fail
}

// Shortfall is the error of an algorithm whose state must be in memory and does not fit.
type Shortfall struct {
	What      string // the state, as in "the sieve's forest"
	Need      int64  // bytes that its ledger must have free, beside those that the job knows its result to take
	Otherwise string // any other way out, as in ", or use --algo=auto"
	AtLeast   bool   // whether Need is only what has been seen so far

	// Vertices is set by a step that comes before the algorithm, to the number that the algorithm will have.
	Vertices int64

	// Of gives Need for a graph of any size, unless that simply follows the vertices.
	Of func(vertices, edges int64) int64
}

func (s *Shortfall) Error() string { return s.What + " needs " + FormatSize(s.Need) + " of memory" }

// UseAuto is the [Shortfall.Otherwise] of an algorithm that the user chose by name.
const UseAuto = ", or use --algo=auto, which solves any graph in any budget"

// Is makes a Shortfall match [ErrFull].
func (s *Shortfall) Is(target error) bool { return target == ErrFull }
