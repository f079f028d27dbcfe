package budget

import (
	"runtime"
	"runtime/metrics"
)

const (
	// longGarbage is the size from which strings can be made faster than they are collected.
	longGarbage = 4 * KiB

	// pacerStep is how much garbage passes between looks at the heap.
	pacerStep = 256 * KiB

	// ampleHeadroom is the room for garbage beside which an overshoot is small. It
	// spares a program with a large heap, whose collections are slow.
	ampleHeadroom = 32 * MiB
)

// Pacer keeps a loop that drops long strings from outrunning the collector.
//
// The runtime collects while the loop runs, and counts all that is allocated meanwhile
// as live. On a busy machine that takes a small heap to twice what [HeapCost] allows.
// The zero value is ready for use by one goroutine at a time.
type Pacer struct {
	unchecked int // bytes dropped since the last look at the heap
}

// Drop notes that some bytes may have become garbage. It may wait for a collection.
func (p *Pacer) Drop(bytes int) {
	if bytes < longGarbage {
		return
	}
	p.unchecked += bytes
	if p.unchecked < pacerStep {
		return
	}
	p.unchecked = 0
	if collectionIsNear() {
		runtime.GC()
	}
}

// collectionIsNear reports whether a small heap has used half of its room for garbage,
// which is a little before the runtime would start to collect.
func collectionIsNear() bool {
	samples := []metrics.Sample{
		{Name: "/gc/heap/live:bytes"},
		{Name: "/gc/heap/goal:bytes"},
		{Name: "/memory/classes/heap/objects:bytes"},
	}
	metrics.Read(samples)
	live := samples[0].Value.Uint64()
	goal := samples[1].Value.Uint64()
	inUse := samples[2].Value.Uint64()
	return goal < live+ampleHeadroom && inUse > (live+goal)/2
}
