package job

import (
	"cmp"
	"runtime"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/source"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// memoryPerThread is the budget that justifies one more thread. Each takes
// two fifths of it for its own buffers.
const memoryPerThread = 14 * budget.MiB

// threadHeap is what each thread keeps on the Go heap.
const threadHeap = storage.BytesPerThread + write.BytesPerThread

// workingBytes is the least in which one thread can solve any graph.
const workingBytes = 10 * budget.MiB

// unpackingShare is the part of the spare memory that may go to unpacking archives faster.
const unpackingShare = 6

// Shares is how a budget is spent.
type Shares struct {
	Threads int   // as many of those asked for as the budget allows
	Ledger  int64 // what is left after the process and each thread's heap
}

// Divide splits a whole-process budget. No threads means one a core.
func Divide(memory int64, threads int) Shares {
	usable := budget.Usable(memory) - budget.HeapOverhead()
	perThread := budget.HeapCost(threadHeap)
	affordable := usable / (memoryPerThread - threadHeap + perThread)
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
	if denseIntegers {
		free -= free / 8
	} else {
		free = free * 2 / 5
	}
	return free - int64(s.Threads)*graph.MaxBatch*extsort.BytesPerEdge
}

// divide splits the budget once decompressors and the like have had their part.
func (j *Job) divide() (_ Shares, err error) {
	c := &j.Config
	var greediest string
	j.readerBytes, greediest, err = j.Reader.Memory(c.Memory, min(c.Memory/64, 128*budget.MiB))
	if err != nil {
		return Shares{}, err
	}
	preludeBytes, _, err := j.Prelude.Memory(c.Memory, 0)
	j.readerBytes += preludeBytes + c.SetAside
	if err != nil {
		return Shares{}, err
	}
	if c.Seams.Shares != nil {
		j.Reader.SetPlan(j.Reader.Plan(c.Seams.Shares.Threads, c.Memory/unpackingShare))
		return *c.Seams.Shares, nil
	}
	if shares, plan := j.divideWithPlan(c.Memory); shares.Ledger >= workingBytes {
		j.Reader.SetPlan(plan)
		return shares, nil
	}
	least := budget.Smallest + budget.HeapOverhead() + budget.HeapCost(threadHeap) - threadHeap
	advice := passMemory(j.readerBytes+j.readerBytes/16+least, true) // since none of the graph has been seen
	if Divide(c.Memory, c.Threads).Ledger < workingBytes {
		return Shares{}, fault.New(advice+", or lower GOGC",
			"the garbage that this process's GOGC allows does not fit in %s", budget.FormatSize(c.Memory))
	}
	return Shares{}, fault.New(advice,
		"reading it takes %s, which does not fit in %s", budget.FormatSize(j.readerBytes), budget.FormatSize(c.Memory)).At(greediest, 0)
}

// divideWithPlan splits what the readers leave of a budget, and spends some of it on faster unpacking.
func (j *Job) divideWithPlan(memory int64) (Shares, source.Plan) {
	shares := Divide(memory-j.readerBytes, j.Config.Threads)
	spare := max(shares.ForAlgorithm(true)-workingBytes, 0)
	plan := j.Reader.Plan(shares.Threads, spare/unpackingShare)
	shares.Ledger -= plan.Memory
	return shares, plan
}
