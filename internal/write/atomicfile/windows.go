package atomicfile

import (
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
	if err := f.outputs.Extend(f.file, end); err != nil {
		return err
	}
	f.written = end
	exchange := func(idle *[]byte) { *idle, f.window = f.window, (*idle)[:0] }
	return f.windows.Go(exchange, func(window *[]byte, _ func() error) error { return disk.Fill(f.file, *window, offset) })
}

// drain writes all that has been gathered, and waits for it.
func (f *File) drain() (err error) {
	if f.windows == nil {
		return nil
	}
	defer f.windows.Finish(&err)
	return f.sendWindow()
}
