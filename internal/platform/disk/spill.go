package disk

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

// Remove deletes the file.
func (s *Spill) Remove() error { return s.dir.Remove(s.name) }
