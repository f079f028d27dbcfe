package write

import (
	"bufio"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/storage"
)

// backlog holds bytes that cannot be written yet: in memory, and beyond that on the scratch disk.
type backlog struct {
	store   *storage.Store
	latest  []byte      // which never outgrows its capacity
	earlier *disk.Spill // or nil
	spilled int64
}

func newBacklog(ws *extsort.Workspace, size int64) (*backlog, error) {
	memory, err := budget.Slice[byte](ws.Memory, int(size))
	return &backlog{store: ws.Store, latest: memory[:0]}, err
}

func (b *backlog) size() int64 { return b.spilled + int64(len(b.latest)) }

func (b *backlog) add(data []byte) (err error) {
	for {
		fitting := min(len(data), cap(b.latest)-len(b.latest))
		b.latest = append(b.latest, data[:fitting]...)
		data = data[fitting:]
		if len(data) == 0 {
			return nil
		}
		if b.earlier == nil {
			b.earlier, err = b.store.NewSpill()
			if err != nil {
				return err
			}
		}
		if err := b.earlier.Append(b.latest); err != nil {
			return err
		}
		b.spilled = b.earlier.Size()
		b.latest = b.latest[:0]
	}
}

// copyTo writes the bytes from one offset up to another.
func (b *backlog) copyTo(out *bufio.Writer, from, to int64) error {
	for end := min(to, b.spilled); from < end; {
		if out.Available() == 0 {
			if err := out.Flush(); err != nil {
				return err
			}
		}
		piece := out.AvailableBuffer()[:min(int64(out.Available()), end-from)]
		if _, err := b.earlier.ReadAt(piece, from); err != nil {
			return err
		}
		if _, err := out.Write(piece); err != nil {
			return err
		}
		from += int64(len(piece))
	}
	_, err := out.Write(b.latest[max(from-b.spilled, 0):max(to-b.spilled, 0)])
	return err
}

func (b *backlog) empty() error {
	earlier := b.earlier
	*b = backlog{store: b.store, latest: b.latest[:0]}
	if earlier == nil {
		return nil
	}
	return earlier.Remove()
}
