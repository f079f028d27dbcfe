package budget

import (
	"fmt"
	"unsafe"

	"github.com/mstx/mstx/internal/platform/invariants"
)

// Array is a zeroed slice outside the Go heap, charged to a ledger. T must hold
// no pointers.
//
// Shrinking leaves the items where they are. Growing keeps their values but may
// move them, so no slice of Items may be kept, or used by another goroutine,
// across a call that grows the array.
type Array[T any] struct {
	// Items is the part that may be used.
	Items []T

	ledger   *Ledger
	region   region
	charged  int64
	reserved int // the length that Claim will give
}

// NewArray returns an empty array, which costs nothing until it is resized.
func NewArray[T any](ledger *Ledger) *Array[T] {
	return &Array[T]{ledger: ledger}
}

// Make returns an array of n items.
func Make[T any](ledger *Ledger, n int) (*Array[T], error) {
	a := NewArray[T](ledger)
	if err := a.Resize(n); err != nil {
		return nil, err
	}
	return a, nil
}

// Resize sets the length, or fails and leaves the array as it was. Items beyond
// any length the array has had are zero.
func (a *Array[T]) Resize(n int) error { return a.resize(n, a.sizeOf(n)) }

// Grow makes the length at least n, with a margin so that it is seldom needed.
func (a *Array[T]) Grow(n int) error {
	if n <= len(a.Items) {
		return nil
	}
	return a.Resize(n + n/8 + 512)
}

// ResizeTable is Resize for an array that is read at random. In a large ledger it
// takes whole huge pages, which halves the cost of a lookup. That may be up to
// 2 MiB more, so it must not come before an allocation that was planned exactly.
func (a *Array[T]) ResizeTable(n int) error { return a.resize(n, a.tableSizeOf(n)) }

// Reserve pays for n items now, but leaves the array in place until [Array.Claim].
// It is for an array that must be able to grow while others are still reading it.
func (a *Array[T]) Reserve(n int) error { return a.reserve(n, a.sizeOf(n)) }

// ReserveTable is to Reserve as ResizeTable is to Resize.
func (a *Array[T]) ReserveTable(n int) error { return a.reserve(n, a.tableSizeOf(n)) }

// Claim grows the array to the length reserved. Only the system can refuse that.
func (a *Array[T]) Claim() error { return a.resize(a.reserved, a.charged) }

// Cast is the memory of some items as items of another type. Neither may hold pointers.
func Cast[To, From any](items []From) []To {
	size := len(items) * int(unsafe.Sizeof(*new(From))) / int(unsafe.Sizeof(*new(To)))
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(items))), size)
}

// AsBytes is the memory of some items, which must hold no pointers.
func AsBytes[T any](items []T) []byte { return Cast[byte](items) }

// Bytes is what the array is charged.
func (a *Array[T]) Bytes() int64 { return a.charged }

// Free returns all the memory. The array is then empty, and can grow again.
func (a *Array[T]) Free() {
	if a == nil || a.charged == 0 {
		return
	}
	charged := a.charged
	a.unmap()
	a.ledger.forget(a)
	a.ledger.Release(charged)
}

// unmap empties the array without telling its ledger.
func (a *Array[T]) unmap() {
	a.region.shrink(0)
	a.Items = nil
	a.charged = 0
	a.reserved = 0
}

func (a *Array[T]) sizeOf(n int) int64 {
	invariants.Check(n >= 0, "an array's length is not negative")
	var item T
	return wholePages(int64(n) * int64(unsafe.Sizeof(item)))
}

func (a *Array[T]) tableSizeOf(n int) int64 {
	size := a.sizeOf(n)
	whole := wholeHugePages(size)
	worthIt := size >= hugePage/4 && a.ledger.Limit() >= 64*hugePage
	if worthIt && whole-a.charged+2*hugePage <= a.ledger.Free() {
		return whole
	}
	return size
}

func (a *Array[T]) reserve(n int, size int64) error {
	if size > a.charged {
		if err := a.charge(size); err != nil {
			return err
		}
	}
	a.reserved = max(a.reserved, n)
	return nil
}

// charge makes size what the array costs its ledger.
func (a *Array[T]) charge(size int64) error {
	if err := a.ledger.Reserve(size - a.charged); err != nil {
		return err
	}
	if a.charged == 0 {
		a.ledger.remember(a)
	}
	a.charged = size
	return nil
}

func (a *Array[T]) resize(n int, size int64) error {
	if n == 0 {
		a.Free()
		return nil
	}
	before := a.charged
	if err := a.charge(size); err != nil {
		return err
	}
	if err := a.region.resize(size); err != nil {
		_ = a.charge(before) // paying less cannot fail
		return fmt.Errorf("the system refused %s of memory; lower --mem: %w", FormatSize(size), err)
	}
	a.Items = unsafe.Slice((*T)(a.region.start), n)
	a.reserved = n
	return nil
}

// Slice is [Make] for an array that lasts until its ledger is closed.
func Slice[T any](ledger *Ledger, n int) ([]T, error) {
	a, err := Make[T](ledger, n)
	if err != nil {
		return nil, err
	}
	return a.Items, nil
}

// Slices makes several slices with [Take], and stops at the first error.
type Slices struct {
	Ledger *Ledger
	Err    error
}

// Take is [Slice] on s.Ledger, unless an earlier Take has failed. Check s.Err once,
// after the last Take and before using any of the slices.
func Take[T any](s *Slices, n int) (items []T) {
	if s.Err == nil {
		items, s.Err = Slice[T](s.Ledger, n)
	}
	return items
}
