package keep

import (
	"context"
	"math/bits"
	"unsafe"

	"github.com/cespare/xxhash/v2"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/cpu"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// edgesPerWord lets through about one row in a hundred of those that are not in the forest.
const edgesPerWord = 5

// filter is a Bloom filter of the forest's edges. An edge's bits are all in one word,
// so that a test misses the cache once.
type filter struct {
	words   *budget.Array[uint64]
	lastKey uint64 // of the forest
}

// newFilter reads a forest of so many edges, and takes at most about room bytes.
func newFilter(ctx context.Context, ws *extsort.Workspace, forest storage.Run, edges, room int64) (_ *filter, err error) {
	f := &filter{}
	f.words, err = budget.Make[uint64](ws.Memory, int(max(min(edges/edgesPerWord, room/8), 1)))
	if err != nil {
		return nil, err
	}
	hashes := make([]uint64, 0, format.MostRows)
	err = spill.EachRecord(ctx, ws, []storage.Run{forest}, func(key uint64, ends []byte) error {
		u, v, _ := cutEnds(ends)
		f.lastKey = key
		hashes = append(hashes, hashEdge(u, v, key))
		if len(hashes) == cap(hashes) {
			f.add(hashes)
			hashes = hashes[:0]
		}
		return nil
	})
	f.add(hashes)
	return f, err
}

// hashEdge does not depend on the order of the ends.
func hashEdge(u, v []byte, key uint64) uint64 {
	const golden = 0x9E3779B97F4A7C15
	high, low := bits.Mul64((xxhash.Sum64(u)+xxhash.Sum64(v))^key, golden)
	return high ^ low
}

// index takes the high bits of a hash, and bitsOf the low ones.
func (f *filter) index(hash uint64) uint64 {
	index, _ := bits.Mul64(hash, uint64(len(f.words.Items)))
	return index
}

func bitsOf(hash uint64) uint64 {
	return 1<<(hash&63) | 1<<(hash>>6&63) | 1<<(hash>>12&63) | 1<<(hash>>18&63)
}

// prefetch takes at most [format.MostRows] hashes.
func (f *filter) prefetch(hashes []uint64) {
	var offsets [format.MostRows]uint64
	for i, hash := range hashes {
		offsets[i] = 8 * f.index(hash)
	}
	cpu.Prefetch(unsafe.Pointer(unsafe.SliceData(f.words.Items)), offsets[:len(hashes)])
}

func (f *filter) add(hashes []uint64) {
	f.prefetch(hashes)
	for _, hash := range hashes {
		f.words.Items[f.index(hash)] |= bitsOf(hash)
	}
}

func (f *filter) mayHave(hash uint64) bool { return bitsOf(hash)&^f.words.Items[f.index(hash)] == 0 }
