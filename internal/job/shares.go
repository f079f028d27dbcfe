package job

import (
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/source"
)

// workingBytes is the least in which one thread can solve any graph.
const workingBytes = 10 * budget.MiB

// unpackingShare is the part of the spare memory that may go to unpacking archives faster.
const unpackingShare = 6

// divide splits the budget once decompressors and the like have had their part.
func (j *Job) divide() (_ memplan.Shares, err error) {
	c := &j.Config
	var greediest string
	j.readerBytes, greediest, err = j.Reader.Memory(c.Memory, min(c.Memory/64, 128*budget.MiB))
	if err != nil {
		return memplan.Shares{}, err
	}
	preludeBytes, _, err := j.Prelude.Memory(c.Memory, 0)
	j.readerBytes += preludeBytes + c.SetAside
	if err != nil {
		return memplan.Shares{}, err
	}
	if c.Seams.Shares != nil {
		j.Reader.SetPlan(j.Reader.Plan(c.Seams.Shares.Threads, c.Memory/unpackingShare))
		return *c.Seams.Shares, nil
	}
	if shares, plan := j.divideWithPlan(c.Memory); shares.Ledger >= workingBytes {
		j.Reader.SetPlan(plan)
		return shares, nil
	}
	least := budget.Smallest + budget.HeapOverhead() + budget.HeapCost(memplan.ThreadHeap) - memplan.ThreadHeap
	advice := passMemory(j.readerBytes+j.readerBytes/16+least, true) // since none of the graph has been seen
	if memplan.Divide(c.Memory, c.Threads).Ledger < workingBytes {
		return memplan.Shares{}, fault.New(advice+", or lower GOGC",
			"the garbage that this process's GOGC allows does not fit in %s", budget.FormatSize(c.Memory))
	}
	return memplan.Shares{}, fault.New(advice,
		"reading it takes %s, which does not fit in %s", budget.FormatSize(j.readerBytes), budget.FormatSize(c.Memory)).At(greediest, 0)
}

// divideWithPlan splits what the readers leave of a budget, and spends some of it on faster unpacking.
func (j *Job) divideWithPlan(memory int64) (memplan.Shares, source.Plan) {
	shares := memplan.Divide(memory-j.readerBytes, j.Config.Threads)
	spare := max(shares.ForAlgorithm(true)-workingBytes, 0)
	plan := j.Reader.Plan(shares.Threads, spare/unpackingShare)
	shares.Ledger -= plan.Memory
	return shares, plan
}

// ReaderBytes is the part of the budget that is set aside for decompressors and the like.
func (j *Job) ReaderBytes() int64 { return j.readerBytes }
