package disk

import (
	"errors"
	"os"

	"github.com/edsrzf/mmap-go"
)

// Extent is room at the end of a draft, which many threads may fill at once. It is long because
// lengthening a file and mapping it each take a lock that would hold up all of them.
type Extent struct {
	Outputs
	file       *os.File
	start, end int64
	mapped     mmap.MMap // nil if a limit forbids it
}

// Extend adds an extent to a draft that has so many bytes. It must be closed.
func (o Outputs) Extend(file *os.File, size int64) *Extent {
	const extentBytes = 64 << 20
	e := &Extent{Outputs: o, file: file, start: size - size%int64(os.Getpagesize()), end: size + extentBytes}
	if file.Truncate(e.end) == nil {
		e.mapped, _ = mmap.MapRegion(file, int(e.end-e.start), mmap.RDWR, 0, e.start) // failing that, Fill writes
	}
	return e
}

// Reaches reports whether the extent goes as far as an offset. It may be nil.
func (e *Extent) Reaches(offset int64) bool { return e != nil && offset <= e.end }

// Fill writes a part of the extent.
func (e *Extent) Fill(data []byte, offset int64) error {
	if err := e.Hook.before(OpWrite, e.file.Name()); err != nil {
		return err
	}
	if e.mapped != nil && fillMapped(e.mapped, data, int(offset-e.start)) {
		return nil
	}
	_, err := e.file.WriteAt(data, offset) // which also says what is wrong, if the disk is full
	return err
}

// Close cuts the draft back to the size that has been filled. The extent may be nil.
func (e *Extent) Close(size int64) (err error) {
	if e == nil {
		return nil
	}
	if e.mapped != nil {
		err = e.mapped.Unmap()
	}
	return errors.Join(err, e.file.Truncate(size))
}
