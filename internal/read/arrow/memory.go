package arrow

import (
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
)

const (
	// workerHeap covers a worker's gathered values and its windows on the disk.
	workerHeap = 3 * budget.MiB / 2

	// usualMetadata needs no memory set aside. Parsed, with a sample of its columns, metadata grows by up to metadataGrowth.
	usualMetadata  = 64 * budget.KiB
	metadataGrowth = 24

	// Buffers get one part in buffersShare of the memory, within these limits.
	buffersShare              = 20
	leastBuffers, mostBuffers = 2 * budget.MiB, 128 * budget.MiB

	// A decompressor gets one part in decoderShare, within these limits. The least
	// suits Arrow's usual writers at their usual levels.
	decoderShare              = 80
	leastDecoder, mostDecoder = 5 * budget.MiB, 256 * budget.MiB

	// Or it gets one part in lz4Share, up to enough for the largest blocks of LZ4, which arrow-rs writes.
	lz4Share, lz4Decoder = 8, 9 * budget.MiB

	// Further workers may take one part in workersShare.
	workersShare = 40
)

// plan is how the memory for reading is spent.
type plan struct {
	metadata int64 // the length of the footer, or else of the schema
	buffers  int64
	decoder  int64
	workers  int
}

func (p plan) bytes() int64 {
	return p.buffers + budget.HeapCost(metadataGrowth*p.metadata+p.decoder+int64(p.workers)*workerHeap)
}

// memory goes by the budget, since a stream does not say how large its batches will be.
func memory(f *format.File) (int64, error) {
	if f.Options.Binary() || !hasMagic(f.Start) && !isNamedSo(f) {
		return 0, nil
	}
	p, err := fullPlan(f)
	return p.bytes(), err
}

// isNamedSo is for an archive, whose contents cannot be seen before the job starts.
func isNamedSo(f *format.File) bool {
	extension := f.Extension()
	return f.Options.Format == "arrow" || extension == ".arrow" || extension == ".arrows" || extension == ".feather" || extension == ".ipc"
}

func fullPlan(f *format.File) (p plan, err error) {
	usable := f.Options.Usable
	p = plan{
		metadata: openingOf(f.Start).length,
		buffers:  min(max(usable/buffersShare, leastBuffers), mostBuffers),
		decoder:  min(max(usable/decoderShare, min(usable/lz4Share, lz4Decoder), leastDecoder), mostDecoder),
		workers:  int(max(min(int64(f.Options.Threads), 1+usable/workersShare/workerHeap), 1)),
	}
	if f.Options.Format == "points" {
		p.workers = 1 // since points are numbered by row
	}
	if isFile(f.Start) && f.Random != nil {
		p.metadata, err = footerBytes(f)
	}
	return p, err
}

// planReading falls back on what any text would take, if less was set aside than the
// file needs. That is so for an archive, or a later pipe, that was not known to hold Arrow.
func planReading(f *format.File) (plan, error) {
	full, err := fullPlan(f)
	if err != nil || full.bytes() <= f.SetAside {
		return full, err
	}
	if full.metadata > usualMetadata {
		return full, errUnforeseen
	}
	hidden := full
	hidden.metadata = 0
	if hidden.bytes() <= f.SetAside {
		return full, nil
	}
	return plan{metadata: full.metadata, workers: 1}, nil
}

var errUnforeseen = fault.New("unpack it first, or pass it as the first input with --format arrow",
	"this Arrow data needs memory that could not be set aside before it was opened")

// errWindow is for a decompressor that needs more than its share.
func errWindow(p plan, need int64) error {
	switch {
	case p.decoder == 0:
		return errUnforeseen
	case need > mostDecoder:
		return fault.New("write it again at a lower level of compression", "unpacking its buffers takes %s", budget.FormatSize(need))
	}
	share := int64(decoderShare)
	if need <= lz4Decoder {
		share = lz4Share
	}
	enough := need*share*65/64 + budget.Smallest
	return fault.New("pass --mem="+budget.FlagValue(enough)+", or write it again at a lower level of compression",
		"unpacking its buffers takes %s, which is more than the budget can spare", budget.FormatSize(need))
}
