package write

import (
	"io"
	"slices"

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
	draft := draftOf(out)
	if !draft.CanUseThreads() {
		return
	}
	each := budget.HeapCost(atomicfile.BytesPerThread)
	threads := min(int64(ws.Threads), ws.Memory.Free()/share/each)
	if threads >= fewest && ws.Memory.Reserve((threads+1)*each) == nil {
		draft.UseThreads(int(threads))
	}
}

// draftOf returns the file behind one of the command's outputs, or nil.
func draftOf(out io.Writer) *atomicfile.File {
	if holder, ok := out.(interface{ Draft() *atomicfile.File }); ok {
		return holder.Draft()
	}
	return nil
}

// handOver gives a buffer's text to a draft, so that a turn takes no longer than the hash does.
func (f *Forest) handOver(b *buffer, draft *atomicfile.File) error {
	idle, err := draft.Exchange(b.text)
	if f.hash != nil {
		f.hash.Write(b.text)
	}
	b.memory = slices.Grow(idle[:0], len(b.memory))[:len(b.memory)]
	return err
}
