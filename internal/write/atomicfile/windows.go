package atomicfile

import (
	"cmp"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// A file in memory is as fast as the system can find it pages, but write holds the file's lock while it
// does. So such a draft is gathered into windows, which threads map and fill side by side.
const (
	windowBytes = 512 * budget.KiB

	// BytesPerThread is what [File.UseThreads] takes: a window, and its mapping.
	BytesPerThread = 2 * windowBytes
)

// CanUseThreads reports whether several threads would write faster than one. The file may be nil.
func (f *File) CanUseThreads() bool {
	return f != nil && f.draft != "" && f.written == 0 && disk.MapsWell(f.file)
}

// UseThreads has the file written in the background. An error may then wait for a later Write, or for Sync.
func (f *File) UseThreads(threads int) { f.windows = parallel.NewQueue(make([][]byte, threads)) }

// UsesThreads reports whether [File.Exchange] may be called. The file may be nil.
func (f *File) UsesThreads() bool { return f != nil && f.windows != nil }

// Exchange is Write without the copy. It keeps data, and returns an idle buffer or nil.
// The caller may go on reading data until its next call.
func (f *File) Exchange(data []byte) (idle []byte, err error) {
	if err := f.sendWindow(); err != nil {
		return nil, f.explain(err)
	}
	f.window = data
	err = f.sendWindow()
	idle = f.window
	f.window = nil
	return idle, f.explain(err)
}

func (f *File) gather(data []byte) error {
	for len(data) > 0 {
		if f.window == nil {
			f.window = make([]byte, 0, windowBytes)
		}
		taken := min(len(data), windowBytes-len(f.window))
		f.window = append(f.window, data[:taken]...)
		data = data[taken:]
		if len(f.window) == windowBytes {
			if err := f.sendWindow(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *File) sendWindow() error {
	if len(f.window) == 0 {
		return nil
	}
	offset := f.written
	end := offset + int64(len(f.window))
	if !f.extent.Reaches(end) {
		if err := f.closeExtent(); err != nil {
			return err
		}
		f.extent = f.outputs.Extend(f.file, offset)
	}
	extent := f.extent
	f.written = end
	exchange := func(idle *[]byte) { *idle, f.window = f.window, (*idle)[:0] }
	return f.windows.Go(exchange, func(window *[]byte, _ func() error) error { return extent.Fill(*window, offset) })
}

// closeExtent waits for the windows that have been sent.
func (f *File) closeExtent() error {
	err := cmp.Or(f.windows.Wait(), f.extent.Close(f.written))
	f.extent = nil
	return err
}

// drain writes all that has been gathered, and waits for it.
func (f *File) drain() error {
	if f.windows == nil {
		return nil
	}
	return cmp.Or(f.sendWindow(), f.closeExtent())
}
