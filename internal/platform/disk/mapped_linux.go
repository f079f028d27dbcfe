package disk

import (
	"os"

	"golang.org/x/sys/unix"
)

// MapsWell reports whether a file is in memory, where [Fill] on many threads is faster than writing.
func MapsWell(file *os.File) bool {
	var system unix.Statfs_t
	return unix.Fstatfs(int(file.Fd()), &system) == nil && system.Type == unix.TMPFS_MAGIC
}

// fillMapped asks for all the pages before it touches any, so that a full disk is a refusal and not a signal.
func fillMapped(file *os.File, data []byte, offset int64) (ok bool) {
	skip := int(offset % int64(os.Getpagesize()))
	mapped, err := unix.Mmap(int(file.Fd()), offset-int64(skip), skip+len(data), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return false
	}
	ok = unix.Madvise(mapped, unix.MADV_POPULATE_WRITE) == nil
	if ok {
		copy(mapped[skip:], data)
	}
	return unix.Munmap(mapped) == nil && ok
}
