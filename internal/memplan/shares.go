// Package memplan is the arithmetic of the memory budget: who gets what, and which path a job then takes.
//
// A job learns its graph as it reads, so it applies these rules one at a time. [For] applies the same
// rules to a graph that has only been described, which is how a forecast knows the path.
package memplan

import (
	"cmp"
	"runtime"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/storage"
)

// memoryPerThread is the budget that justifies one more thread. Each takes
// two fifths of it for its own buffers.
const memoryPerThread = 14 * budget.MiB

// ThreadHeap is what each thread keeps on the Go heap.
const ThreadHeap = storage.BytesPerThread + writerHeap

// writerHeap is write.BytesPerThread. A test keeps the two equal, so that the solvers need not import every output format.
const writerHeap = 640 * budget.KiB

// Shares is how a budget is spent.
type Shares struct {
	Threads int   // as many of those asked for as the budget allows
	Ledger  int64 // what is left after the process and each thread's heap
}

// Divide splits a whole-process budget. No threads means one a core.
func Divide(memory int64, threads int) Shares {
	usable := budget.Usable(memory) - budget.HeapOverhead()
	perThread := budget.HeapCost(ThreadHeap)
	affordable := usable / (memoryPerThread - ThreadHeap + perThread)
	threads = int(max(min(int64(cmp.Or(threads, runtime.GOMAXPROCS(0))), affordable), 1))
	return Shares{Threads: threads, Ledger: usable - int64(threads)*perThread}
}

// MemoryFor is about the least budget, above one that is too small, under which a job can have so many threads.
func MemoryFor(threads int, tooSmall int64) int64 {
	const forReaders = 8 // which take at most this share, unless an input is unusual
	memory := tooSmall + tooSmall/forReaders
	for Divide(memory-memory/forReaders, threads).Threads < threads {
		memory += memory / 32
	}
	return memory
}

// ForAlgorithm is the memory that an algorithm can count on while the input is
// being read, whatever its labels take.
func (s Shares) ForAlgorithm(denseIntegers bool) int64 {
	free := s.Ledger - int64(s.Threads)*labels.BatchBytes
	if room := ForLabels(free, s.Threads); denseIntegers {
		free -= room.Floor
	} else {
		free -= room.Limit
	}
	return free - int64(s.Threads)*graph.MaxBatch*extsort.BytesPerEdge
}

// LabelRoom is the memory for the table of labels.
type LabelRoom struct {
	Floor  int64 // what it is sure of
	Limit  int64 // what it may take
	Widest int64 // what it may take if it is foreseen to need that, and the rest of the job can work in very little
}

// ForLabels is the labels' part of the memory that is free once the threads have their batches.
func ForLabels(free int64, threads int) LabelRoom {
	const leastPerThread = 16 * budget.MiB // below which even an algorithm that spills is slow
	room := LabelRoom{Floor: free / 8, Limit: free / 5 * 3}
	room.Widest = max(free-max(free/6, int64(threads)*leastPerThread), room.Limit)
	return room
}

// LabelMargin is the room that is set aside for labels, over what they are expected to need.
// It covers the error of the projection, and the steps by which a table grows.
const LabelMargin = 1.2

// MergeShare is the part of the free memory that Kruskal's scan leaves for merging runs.
func MergeShare(free int64) int64 { return max(extsort.MergeBytes, free/8) + 64*budget.KiB }
