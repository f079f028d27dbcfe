package spill

import (
	"bytes"
	"encoding/binary"
	"slices"
	"unsafe"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/cpu"
	"github.com/mstx/mstx/storage"
)

// entry stands for a record in the radix sort.
type entry struct {
	key    uint64
	start  uint32 // the first four bytes in which records may differ
	offset uint32 // of the record, in the buffer
}

const (
	entryBytes    = 16
	lengthBytes   = 4
	largestBuffer = 4*budget.GiB - 1 // so that an offset fits in an entry

	prefetched = 32 // records at a time
)

// buffer sorts one worker's records, and spills them as a run whenever it is full.
// Records fill its memory from the front, each after its length, and their entries from the back.
type buffer struct {
	ws     *extsort.Workspace
	memory *budget.Array[entry]
	text   []byte // the front of memory
	count  int
	shared []byte  // the bytes that all its records start with
	sorted []entry // set by sort

	runs    []storage.Run
	longest int // record, of all that it has had
}

func newBuffer(ws *extsort.Workspace, size int64) (*buffer, error) {
	memory, err := budget.Make[entry](ws.Memory, int(max(min(size, largestBuffer)/entryBytes, 1)))
	if err != nil {
		return nil, err
	}
	text := budget.AsBytes(memory.Items)
	return &buffer{ws: ws, memory: memory, text: text[:0]}, nil
}

// fits leaves room to sort, which takes a second entry for each record.
func (b *buffer) fits(record []byte) bool {
	return len(b.text)+lengthBytes+len(record)+2*entryBytes*(b.count+1) <= cap(b.text)
}

func (b *buffer) add(key uint64, record []byte) error {
	b.longest = max(b.longest, len(record))
	if !b.fits(record) {
		b.sort()
		if err := b.spill(); err != nil {
			return err
		}
	}
	if !b.fits(record) {
		return b.addRun(func(write RecordVisitor) error { return write(key, record) })
	}
	b.count++
	added := entry{key: key, offset: uint32(len(b.text))}
	b.memory.Items[len(b.memory.Items)-b.count] = added
	b.text = append(binary.LittleEndian.AppendUint32(b.text, uint32(len(record))), record...)
	if b.count == 1 {
		b.shared = b.record(added)
	}
	for !bytes.HasPrefix(record, b.shared) {
		b.shared = b.shared[:len(b.shared)-1]
	}
	return nil
}

func (b *buffer) record(e entry) []byte {
	text := b.text[e.offset:]
	return text[lengthBytes:][:binary.LittleEndian.Uint32(text)]
}

// sort orders the records by key, and then as bytes.
func (b *buffer) sort() {
	all := b.memory.Items
	entries := all[len(all)-b.count:]
	for i, e := range slices.Backward(entries) {
		var start [4]byte
		copy(start[:], b.record(e)[len(b.shared):])
		entries[i].start = binary.BigEndian.Uint32(start[:])
	}
	b.sorted = all[len(all)-2*b.count:][:b.count]
	SortSlice(b.sorted, entries, 1)

	compare := func(x, y entry) int { return bytes.Compare(b.record(x), b.record(y)) }
	for rest := b.sorted; len(rest) > 0; {
		tied := 1
		for tied < len(rest) && rest[tied].key == rest[0].key && rest[tied].start == rest[0].start {
			tied++
		}
		if tied > 1 {
			slices.SortFunc(rest[:tied], compare)
		}
		rest = rest[tied:]
	}
}

// at returns the sorted record at a position. It is fastest if they are taken in order.
func (b *buffer) at(position int) (key uint64, record []byte) {
	if position%prefetched == 0 && position+2*prefetched <= len(b.sorted) {
		const cacheLine = 64
		var offsets [2 * prefetched]uint64
		for i, e := range b.sorted[position+prefetched:][:prefetched] {
			offsets[2*i] = uint64(e.offset)
			offsets[2*i+1] = uint64(e.offset) + cacheLine
		}
		cpu.Prefetch(unsafe.Pointer(unsafe.SliceData(b.text)), offsets[:])
	}
	e := b.sorted[position]
	return e.key, b.record(e)
}

// spill empties a buffer that has been sorted.
func (b *buffer) spill() error {
	if b.count == 0 {
		return nil
	}
	err := b.addRun(func(write RecordVisitor) error {
		for position := range b.sorted {
			if err := write(b.at(position)); err != nil {
				return err
			}
		}
		return nil
	})
	b.text = b.text[:0]
	b.count = 0
	b.sorted = nil
	return err
}

func (b *buffer) addRun(produce func(RecordVisitor) error) error {
	run, err := WriteRecords(b.ws, produce)
	b.runs = append(b.runs, run)
	return err
}
