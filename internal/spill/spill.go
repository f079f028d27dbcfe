// Package spill keeps sequences on disk when they do not fit in memory. A sequence is a list of runs,
// which are files of package storage that are written once and read in order. Buffers come from
// the ledger of a workspace, unless a function says otherwise, so spilling stays within the budget.
//
// There are two kinds of sequence. Items have a fixed size and no pointers: see [Writer], [Reader],
// [Partitioner] and [Sort]. Records are a uint64 key and a text of any length: see [RecordWriter],
// [RecordReader] and [RecordSorter]. A run does not record its type, so read it as it was written.
//
// An item that is a uint64 and then two uint32s has the shape of a [graph.Edge]. Such items
// are packed on disk as edges are, and can be sorted by their three fields in turn.
package spill

import (
	"fmt"
	"reflect"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/invariants"
	"github.com/mstx/mstx/storage"
)

// ErrShort is the error of a sequence that ends before its reader expects.
var ErrShort = fmt.Errorf("a run is %w: it ends early", storage.ErrDamaged)

// SmallBlockBytes is the size of a block of items that are neither bytes nor shaped like edges.
// It is small because a [Partitioner] has a block for each partition.
const SmallBlockBytes = 32 << 10

func sizeOf[T any]() int { return int(reflect.TypeFor[T]().Size()) }

func isEdgeShaped[T any]() bool {
	t := reflect.TypeFor[T]()
	return t.Kind() == reflect.Struct && t.NumField() == 3 && t.Field(0).Type.Kind() == reflect.Uint64 &&
		t.Field(1).Type.Kind() == reflect.Uint32 && t.Field(2).Type.Kind() == reflect.Uint32
}

// blockItems is the most items that one block holds.
func blockItems[T any]() int {
	switch {
	case isEdgeShaped[T]():
		return storage.BlockEdges
	case sizeOf[T]() == 1:
		return storage.BlockBytes
	}
	return SmallBlockBytes / sizeOf[T]()
}

// Count is the number of items in some runs.
func Count[T any](runs []storage.Run) int64 {
	if isEdgeShaped[T]() {
		return extsort.Items(runs)
	}
	return extsort.Items(runs) / int64(sizeOf[T]())
}

// View returns the memory of some items as items of another type. Both must have the shape of an edge.
func View[To, From any](items []From) []To {
	if invariants.Enabled {
		invariants.Check(isEdgeShaped[To]() && isEdgeShaped[From](), "only items shaped like edges are viewed as each other")
	}
	return budget.Cast[To](items)
}
