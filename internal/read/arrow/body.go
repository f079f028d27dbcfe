package arrow

import (
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"github.com/mstx/mstx/internal/arrowipc"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/disk"
)

// body is the wanted columns of one message, and what holds their buffers.
type body struct {
	rows    int64
	columns []*array // by field of the schema; nil for one that is not wanted

	memory       *budget.Array[byte] // or nil
	used         int64               // of memory
	spill        *disk.Spill         // or nil
	dictionaries []*dictionary       // that the columns point into

	holders atomic.Int32 // the scan, and each worker that is reading it
}

// array is one field's values in a body.
type array struct {
	*arrowipc.Field
	arrowipc.Node
	slot     int      // numbers the fields of the schema, so that each has windows of its own
	buffers  []buffer // as in [arrowipc.Layout]
	children []*array

	// An array of indexes has its dictionary, as that stood when the body came.
	isIndexes    bool
	entries      []chunk
	longestEntry int64
}

// buffer is either in memory or on disk.
type buffer struct {
	resident     []byte
	file         io.ReaderAt // nil if it is in memory
	offset, size int64       // in the file, or in the body's memory
}

// dictionary is the values that some columns point into. It may be added to, and then replaced.
type dictionary struct {
	chunks  []chunk
	longest int64 // at least the bytes of any value
	holders atomic.Int32
}

// chunk is the entries that one message added to a dictionary.
type chunk struct {
	*body
	end int64 // the entries in it and in the chunks before
}

// holdings is the memory that bodies share.
type holdings struct {
	ledger *budget.Ledger

	mu      sync.Mutex
	idle    *budget.Array[byte] // kept for the next body, since fresh pages cost more than filling them
	failure error               // of deleting a spill
}

// makeRoom returns the next bytes of a body's memory, or nil if it cannot have so many.
// The memory may move at the next call.
func (h *holdings) makeRoom(b *body, size int64) []byte {
	if size > h.ledger.Limit() {
		return nil
	}
	if b.memory == nil {
		b.memory = h.takeIdle()
	}
	need := int(b.used + size)
	if b.memory.Grow(need) != nil {
		h.takeIdle().Free()
		if b.memory.Resize(need) != nil {
			return nil
		}
	}
	b.used += size
	return b.memory.Items[b.used-size : b.used]
}

func (h *holdings) takeIdle() *budget.Array[byte] {
	h.mu.Lock()
	defer h.mu.Unlock()
	taken := h.idle
	h.idle = nil
	if taken == nil {
		return budget.NewArray[byte](h.ledger)
	}
	return taken
}

// hasRoomBeside reports whether another body like this one would fit in memory too.
func (h *holdings) hasRoomBeside(b *body) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	free := h.ledger.Free()
	if h.idle != nil {
		free += h.idle.Bytes()
	}
	return b.spill == nil && b.used+b.used/4 <= free
}

// release frees a body once its last holder has let go.
func (h *holdings) release(b *body) {
	if b.holders.Add(-1) > 0 {
		return
	}
	for _, d := range b.dictionaries {
		h.releaseDictionary(d)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if b.spill != nil {
		h.failure = errors.Join(h.failure, b.spill.Remove())
	}
	if b.memory != nil {
		h.idle.Free()
		h.idle = b.memory
	}
}

func (h *holdings) releaseDictionary(d *dictionary) {
	if d.holders.Add(-1) > 0 {
		return
	}
	for _, c := range d.chunks {
		h.release(c.body)
	}
}
