package spill

import (
	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// InShares runs tasks in parallel, and divides the free memory equally among the workers. It uses
// only as many as can each have least bytes, but always one. Start is called once for each
// worker with its workspace, and returns the function that does that worker's tasks.
func InShares(ws *extsort.Workspace, tasks int, least int64, start func(*extsort.Workspace) func(task int) error) error {
	free := ws.Memory.Free()
	workers := max(min(ws.Threads, tasks, int(free/least)), 1)
	works := make([]func(task int) error, workers)
	for i := range works {
		memory, err := ws.Memory.Share(free/int64(workers), free/int64(workers))
		if err != nil {
			return err
		}
		defer memory.Close()
		works[i] = start(ws.Within(memory, ws.Threads/workers))
	}
	return parallel.Each(workers, tasks, func(worker, task int) error { return works[worker](task) })
}
