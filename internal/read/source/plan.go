package source

import (
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/read/source/bz2"
)

// Plan is how much unpacking goes on at once. The zero value unpacks one archive
// at a time, on the thread that reads it.
type Plan struct {
	Archives int   // that may be open at once
	Pieces   int   // of each, that are unpacked in the background
	Memory   int64 // that this takes, beyond what [Opener.Preview] has asked for

	frameWindow int64 // that pieces have the memory for, or 0 if frames of zstd are unpacked in turn
	hasStripes  bool  // whether pieces have the memory for stripes of gzip
}

// census is what the previews have shown of the files that are archives.
type census struct {
	files             int
	heap              int64 // the most that the decoder of one takes
	hasBzip2, hasBGZF bool
	frameWindow       int64 // the largest of a file that pzstd wrote
	hasStripes        bool  // whether a file of ordinary gzip is large enough for them
}

func (c *census) add(kind string, start []byte, size, heap int64) {
	c.files++
	c.heap = max(c.heap, heap)
	c.hasBzip2 = c.hasBzip2 || kind == "bzip2"
	c.hasBGZF = c.hasBGZF || bgzfSize(start) > 0
	c.hasStripes = c.hasStripes || kind == "gzip" && bgzfSize(start) == 0 && size >= smallestStriped
	c.frameWindow = max(c.frameWindow, pZstdWindow(start))
}

// PlanFor returns the fastest plan for the previewed inputs that fits in room.
// PartHeap is what the caller holds for each open archive.
func (o *Opener) PlanFor(threads int, room, partHeap int64) Plan {
	// Frames and stripes take much memory, so they must keep more threads at work than whole archives would.
	split := o.census.plan(threads, room, partHeap)
	unsplit := o.census
	unsplit.frameWindow = 0
	unsplit.hasStripes = false
	whole := unsplit.plan(threads, room, partHeap)
	if min(split.Archives*(split.Pieces-1), threads) > whole.Archives {
		return split
	}
	return whole
}

func (c *census) plan(threads int, room, partHeap int64) Plan {
	// So many pieces keep a decoder busy while its text is being parsed.
	const usualPieces = 4
	if c.files == 0 {
		return Plan{}
	}
	pieceHeap := int64(pieceBytes)
	if c.hasBGZF {
		pieceHeap += pieceBytes + 2*bgzfLargest // for the members and their decoder
	}
	if c.hasBzip2 {
		pieceHeap += bz2.BlockHeap
	}
	if c.frameWindow > 0 {
		pieceHeap += pzstdHeap(c.frameWindow)
	}
	if c.hasStripes {
		pieceHeap += stripeHeap
	}
	pieceCost := budget.HeapCost(pieceHeap + pieceHeap*budget.TightCollector/100)
	archiveCost := budget.HeapCost(c.heap + partHeap)

	// The first archive is paid for already. Each other must leave room for a piece.
	affordable := 1 + (room-pieceCost)/(archiveCost+pieceCost)
	plan := Plan{Archives: max(min(threads, c.files, int(affordable)), 1), frameWindow: c.frameWindow, hasStripes: c.hasStripes}
	plan.Memory = int64(plan.Archives-1) * archiveCost

	threadsEach := (threads + plan.Archives - 1) / plan.Archives
	wanted := usualPieces
	switch {
	case threads == 1 && c.hasBzip2:
		wanted = 1 // for the sake of the faster decoder
	case threads == 1:
		wanted = 0
	case c.hasStripes:
		wanted = 2*threadsEach + 2 // since a stripe may have to wait for the one before
	case c.hasBzip2, c.frameWindow > 0:
		wanted = threadsEach + 1
	case c.hasBGZF:
		wanted = usualPieces * threadsEach
	}
	ringCost := int64(plan.Archives) * pieceCost
	plan.Pieces = max(min(wanted, int((room-plan.Memory)/ringCost)), 0)
	plan.Memory += int64(plan.Pieces) * ringCost
	return plan
}
