package labels

import (
	"unsafe"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/cpu"
)

// Sorted is a [Decoder] for labels of consecutive ranks, loaded from disk as [Chunk]s. The labels of
// a chunk have one size, so a rank gives its label's offset, and no index takes memory.
type Sorted struct {
	data      []byte // whose capacity is the room for more
	stretches []stretch
	next      uint32 // rank
}

// stretch is consecutive chunks that have the same key.
type stretch struct {
	key           uint64
	first         uint32 // rank
	width, offset int
}

// NewSorted returns an empty list whose first label will have a rank, and whose data will lie in room.
func NewSorted(first uint32, room []byte) *Sorted { return &Sorted{data: room[:0], next: first} }

// Add appends the next labels in order.
func (s *Sorted) Add(chunk Chunk) {
	s.startStretch(stretch{key: chunk.Key, first: s.next, width: chunk.width(), offset: len(s.data)})
	s.data = append(s.data, chunk.Data...)
	s.next += uint32(chunk.Len())
}

func (s *Sorted) startStretch(next stretch) {
	if len(s.stretches) == 0 || s.stretches[len(s.stretches)-1].key != next.key {
		s.stretches = append(s.stretches, next)
	}
}

// Extend takes over the labels of a list that was given the room straight after this one's data.
func (s *Sorted) Extend(rest *Sorted) {
	for _, next := range rest.stretches {
		next.offset += len(s.data)
		s.startStretch(next)
	}
	s.data = s.data[:len(s.data)+len(rest.data)]
	s.next = rest.next
}

// Labels returns those of some ranks, at most 2*[DecodeGroup]. They are valid until scratch is used again.
func (s *Sorted) Labels(ranks []uint32, scratch *Scratch) [][]byte {
	var offsets, keys [2 * DecodeGroup]uint64
	found := scratch.labels[:len(ranks)]
	for i, rank := range ranks {
		holders := s.stretches
		for len(holders) > 1 {
			if middle := len(holders) / 2; holders[middle].first <= rank {
				holders = holders[middle:]
			} else {
				holders = holders[:middle]
			}
		}
		holder := &holders[0]
		offset := holder.offset + int(rank-holder.first)*holder.width
		found[i] = s.data[offset:][:holder.width]
		offsets[i] = uint64(offset)
		keys[i] = holder.key
	}
	cpu.Prefetch(unsafe.Pointer(unsafe.SliceData(s.data)), offsets[:len(ranks)])
	for i, packed := range found {
		found[i] = Chunk{Key: keys[i]}.unpack(packed, &scratch.digits[i])
	}
	return found
}

// Integers implements [Decoder].
func (*Sorted) Integers() bool { return false }

// Lookup implements [Decoder].
func (s *Sorted) Lookup(edges []graph.Edge, scratch *Scratch) [][]byte {
	var ranks [2 * DecodeGroup]uint32
	for i, e := range edges {
		ranks[2*i], ranks[2*i+1] = e.U, e.V
	}
	return s.Labels(ranks[:2*len(edges)], scratch)
}
