package budget

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// largestRegion keeps an absurd budget from exhausting the address space.
const largestRegion = 1 << 40

// hugePagesFrom is the size at which an array is worth huge pages. Below it, a
// few touched items would make a small job look large.
const hugePagesFrom = 4 * MiB

const hugePage = 2 * MiB

// region is a span of address space of which only the first size bytes are
// accessible. The kernel cannot make the rest resident, even with huge pages.
type region struct {
	space []byte
	size  int64
}

func wholePages(size int64) int64 {
	page := int64(os.Getpagesize())
	return (size + page - 1) / page * page
}

func wholeHugePages(size int64) int64 { return (size + hugePage - 1) / hugePage * hugePage }

func (r *region) claim(size int64) (err error) {
	if size >= hugePage {
		size = wholeHugePages(size) // which Linux then aligns
	}
	r.space, err = unix.Mmap(-1, 0, int(size), unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANON)
	return err
}

func (r *region) resize(size int64) error {
	var err error
	switch {
	case size > r.size:
		err = unix.Mprotect(r.space[r.size:size], unix.PROT_READ|unix.PROT_WRITE)
		if size >= hugePagesFrom || size == hugePage {
			adviseHugePages(r.space[:size])
		}
	case size < r.size:
		// Mapping over the tail frees it at once on every system; madvise does not.
		_, err = unix.MmapPtr(-1, 0, unsafe.Pointer(&r.space[size]), uintptr(r.size-size),
			unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANON|unix.MAP_FIXED)
	}
	if err == nil {
		r.size = size
	}
	return err
}

func (r *region) unmap() {
	_ = unix.Munmap(r.space) // fails only for a range that was never mapped
	*r = region{}
}
