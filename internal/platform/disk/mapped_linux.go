package disk

import (
	"os"

	"golang.org/x/sys/unix"
)

// MapsWell reports whether a file is in memory, where [Extent.Fill] on many threads is faster than writing.
func MapsWell(file *os.File) bool {
	var system unix.Statfs_t
	return unix.Fstatfs(int(file.Fd()), &system) == nil && system.Type == unix.TMPFS_MAGIC
}

// fillMapped asks for all the pages before it touches any, so that a full disk is a refusal and not a signal.
// It then lets go of them, since mapped pages count as resident.
func fillMapped(mapped, data []byte, at int) (ok bool) {
	pages := mapped[at-at%os.Getpagesize() : at+len(data)]
	if unix.Madvise(pages, unix.MADV_POPULATE_WRITE) != nil {
		return false
	}
	copy(mapped[at:], data)
	return unix.Madvise(pages, unix.MADV_DONTNEED) == nil
}
