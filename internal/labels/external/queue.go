package external

import (
	"unsafe"

	"github.com/mstx/mstx/internal/platform/cpu"
)

const (
	queueLabels = 32
	queueBytes  = 2 << 10
)

// queue adds labels to a set that is too large for the cache. It takes each step for a
// few labels at a time, so that their cache misses overlap.
type queue struct {
	set   *set
	visit func(number uint32) error // is given each label's number, in order

	count  int
	text   [queueBytes]byte
	ends   [queueLabels + 1]int // label i is text[ends[i]:ends[i+1]]
	hashes [queueLabels]uint32
}

func (q *queue) add(label []byte) error {
	if q.count == queueLabels || q.ends[q.count]+len(label) > queueBytes {
		if err := q.flush(); err != nil {
			return err
		}
	}
	hash := q.set.hash(label)
	if len(label) > queueBytes {
		return q.addNow(label, hash)
	}
	from := q.ends[q.count]
	q.hashes[q.count] = hash
	q.count++
	q.ends[q.count] = from + copy(q.text[from:], label)
	return nil
}

func (q *queue) addNow(label []byte, hash uint32) error {
	number, err := q.set.addHashed(label, hash)
	if err != nil {
		return err
	}
	return q.visit(number)
}

func (q *queue) flush() error {
	hashes := q.hashes[:q.count]
	q.count = 0
	q.set.prefetch(hashes)
	for i, hash := range hashes {
		if err := q.addNow(q.text[q.ends[i]:q.ends[i+1]], hash); err != nil {
			return err
		}
	}
	return nil
}

// prefetch brings into the cache what adding labels with these hashes will most likely read.
func (s *set) prefetch(hashes []uint32) {
	if s.count == 0 {
		return
	}
	index := s.index.Items
	var entries [queueLabels]uint64
	for i, hash := range hashes {
		entries[i] = index[int(hash)&(len(index)-1)]
	}
	var offsets [queueLabels]uint64
	for i, entry := range entries[:len(hashes)] {
		offsets[i] = uint64(s.ends.Items[max(uint32(entry), 1)-1])
	}
	cpu.Prefetch(unsafe.Pointer(unsafe.SliceData(s.text.Items)), offsets[:len(hashes)])
}
