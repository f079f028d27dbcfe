package disk

import "os"

// Spill is a short-lived file of plain bytes, which can be read at any offset while it grows.
type Spill struct {
	dir  *Dir
	name string
	size int64
}

// NewSpill makes an empty one.
func (d *Dir) NewSpill(name string) (*Spill, error) {
	if err := d.Create(name); err != nil {
		return nil, err
	}
	return &Spill{dir: d, name: name}, nil
}

// Size is the bytes appended so far.
func (s *Spill) Size() int64 { return s.size }

// Append adds data. Calls must not overlap.
func (s *Spill) Append(data []byte) error {
	s.size += int64(len(data))
	return s.dir.Append(s.name, data)
}

// ReadAt implements [io.ReaderAt].
func (s *Spill) ReadAt(data []byte, offset int64) (int, error) {
	if err := s.dir.ReadAt(s.name, data, offset); err != nil {
		return 0, err
	}
	return len(data), nil
}

// ReadRows fills the start of data with some rows of the file, each of size bytes. Consecutive rows take one read.
func (s *Spill) ReadRows(rows []uint32, size int, data []byte) error {
	return s.dir.Use(s.name, func(file *os.File) error {
		for from, to := 0, 1; from < len(rows); to++ {
			if to < len(rows) && rows[to] == rows[to-1]+1 {
				continue
			}
			if _, err := file.ReadAt(data[from*size:to*size], int64(rows[from])*int64(size)); err != nil {
				return err
			}
			from = to
		}
		return nil
	})
}

// WriteAt replaces some of the bytes.
func (s *Spill) WriteAt(data []byte, offset int64) error {
	return s.dir.call(OpWrite, s.name, func(path string) error {
		return s.dir.files.use(path, os.O_RDWR, func(file *os.File) error {
			_, err := file.WriteAt(data, offset)
			return err
		})
	})
}

// Remove deletes the file.
func (s *Spill) Remove() error { return s.dir.Remove(s.name) }
