package budget

import (
	"cmp"
	"fmt"
	"unsafe"
)

// Array is a zeroed slice outside the Go heap that grows and shrinks in place,
// so its elements never move. T must hold no pointers.
type Array[T any] struct {
	// Items is the part that may be used. It changes only in Resize and Free.
	Items []T

	ledger *Ledger
	region region
}

// NewArray returns an empty array, which costs nothing until it is resized.
func NewArray[T any](ledger *Ledger) *Array[T] {
	return &Array[T]{ledger: ledger}
}

// Make returns an array of n items that will not grow.
func Make[T any](ledger *Ledger, n int) (*Array[T], error) {
	a := NewArray[T](ledger)
	if err := a.resize(n, a.sizeOf(n), a.sizeOf(n)); err != nil {
		return nil, err
	}
	return a, nil
}

// Resize sets the length, or fails and leaves the array as it was. Items beyond
// any length the array has had are zero.
func (a *Array[T]) Resize(n int) error {
	return a.resize(n, a.sizeOf(n), a.largest())
}

func (a *Array[T]) largest() int64 { return wholePages(min(a.ledger.limit, largestRegion)) }

// ResizeTable is Resize for an array that is read at random. In a large ledger it
// takes whole huge pages, which halves the cost of a lookup. That may be up to
// 2 MiB more, so it must not come before an allocation that was planned exactly.
func (a *Array[T]) ResizeTable(n int) error {
	size := a.sizeOf(n)
	whole := wholeHugePages(size)
	if size >= hugePage/4 && a.ledger.limit >= 64*hugePage && whole-a.region.size+2*hugePage <= a.ledger.Free() {
		size = whole
	}
	return a.resize(n, size, a.largest())
}

// Bytes is what the array is charged.
func (a *Array[T]) Bytes() int64 { return a.region.size }

// Free returns all the memory. The array is then empty, and can grow again.
func (a *Array[T]) Free() {
	if a == nil || a.region.space == nil {
		return
	}
	a.ledger.Release(a.region.size)
	a.ledger.mu.Lock()
	delete(a.ledger.regions, &a.region)
	a.ledger.mu.Unlock()
	a.region.unmap()
	a.Items = nil
}

func (a *Array[T]) sizeOf(n int) int64 {
	var item T
	return wholePages(int64(n) * int64(unsafe.Sizeof(item)))
}

func (a *Array[T]) resize(n int, size, addressSpace int64) error {
	if n == 0 {
		a.Free()
		return nil
	}
	growth := size - a.region.size
	if size > addressSpace {
		return ErrFull
	}
	if err := a.ledger.Reserve(growth); err != nil {
		return err
	}
	if err := a.commit(size, addressSpace); err != nil {
		a.ledger.Release(growth)
		return fmt.Errorf("the system refused %s of memory; lower --mem: %w", FormatSize(size), err)
	}
	a.Items = unsafe.Slice((*T)(unsafe.Pointer(&a.region.space[0])), n)
	return nil
}

func (a *Array[T]) commit(size, addressSpace int64) error {
	if a.region.space == nil {
		if err := a.region.claim(addressSpace); err != nil {
			return err
		}
		a.ledger.mu.Lock()
		a.ledger.regions[&a.region] = struct{}{}
		a.ledger.mu.Unlock()
	}
	return a.region.resize(size)
}

// Slice is [Make] for an array that lasts until its ledger is closed.
func Slice[T any](ledger *Ledger, n int) ([]T, error) {
	a, err := Make[T](ledger, n)
	if err != nil {
		return nil, err
	}
	return a.Items, nil
}

// Slices makes several slices with [Take], and keeps the first error.
type Slices struct {
	Ledger *Ledger
	Err    error
}

// Take is [Slice]. Check s.Err before using what it returns.
func Take[T any](s *Slices, n int) []T {
	items, err := Slice[T](s.Ledger, n)
	s.Err = cmp.Or(s.Err, err)
	return items
}
