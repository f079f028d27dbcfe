package write

import (
	"io"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/write/atomicfile"
)

// AllowThreads lets an output write on several threads, if it is one of the command's files and the budget is ample.
func AllowThreads(ws *extsort.Workspace, out io.Writer) {
	const (
		fewest = 4  // since mapping a file takes more work in all than writing it
		share  = 32 // of the memory
	)
	holder, ok := out.(interface{ Draft() *atomicfile.File })
	if !ok || !holder.Draft().CanUseThreads() {
		return
	}
	each := budget.HeapCost(atomicfile.BytesPerThread)
	threads := min(int64(ws.Threads), ws.Memory.Free()/share/each)
	if threads >= fewest && ws.Memory.Reserve((threads+1)*each) == nil {
		holder.Draft().UseThreads(int(threads))
	}
}
