package spill

import (
	"errors"
	"slices"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/storage"
)

// Table is rows of a fixed number of items, for work that must reach them in any order. It is in memory
// until it outgrows its limit, and then in a file. Reading a file by rows is slow, so prefer a sequence.
//
// Call Flush between Append and any other method. Reads, and writes of different rows, may run at once.
type Table[T any] struct {
	store *storage.Store
	limit int64
	width int // of a row, in items
	rows  int

	items   []T // all the rows, while they are in memory
	memory  *budget.Array[T]
	file    *disk.Spill // or nil while they are
	pending []byte      // for the file
}

// NewTable returns a table that holds about limit bytes of a ledger at most. Without
// a store it cannot move to disk, and returns [budget.ErrFull] instead.
func NewTable[T any](memory *budget.Ledger, limit int64, store *storage.Store, width int) *Table[T] {
	return &Table[T]{store: store, limit: limit, width: width, memory: budget.NewArray[T](memory)}
}

// TableOf returns a table of a slice, which cannot grow.
func TableOf[T any](items []T, width int) *Table[T] {
	return &Table[T]{width: width, rows: len(items) / width, items: items}
}

// Len is the number of rows.
func (t *Table[T]) Len() int { return t.rows }

// InMemory is all the rows, or nil if they are on disk.
func (t *Table[T]) InMemory() []T { return t.items }

// Append adds whole rows.
func (t *Table[T]) Append(rows ...T) error {
	if err := t.makeRoom(t.rows*t.width+len(rows), t.memory.Grow); err != nil {
		return err
	}
	t.rows += len(rows) / t.width
	if t.file == nil {
		t.items = append(t.items, rows...) // in the same memory
		return nil
	}
	t.pending = append(t.pending, budget.AsBytes(rows)...)
	if len(t.pending) < 2*storage.BlockBytes {
		return nil
	}
	err := t.file.Append(t.pending)
	t.pending = t.pending[:0]
	return err
}

// Fill gives an empty table so many rows, all of one item.
func (t *Table[T]) Fill(rows int, item T) error {
	if err := t.makeRoom(rows*t.width, t.memory.Resize); err != nil {
		return err
	}
	block := slices.Repeat([]T{item}, min(rows, t.blockRows())*t.width)
	for t.rows < rows {
		if err := t.Append(block[:min(len(block), (rows-t.rows)*t.width)]...); err != nil {
			return err
		}
	}
	return t.Flush()
}

func (t *Table[T]) makeRoom(items int, grow func(int) error) error {
	if t.file != nil {
		return nil
	}
	err := budget.ErrFull
	if int64(items)*int64(sizeOf[T]()) <= t.limit {
		err = grow(items)
	}
	t.items = t.memory.Items[:len(t.items)]
	if errors.Is(err, budget.ErrFull) && t.store != nil {
		return t.MoveToDisk()
	}
	return err
}

// MoveToDisk frees the table's memory, if it has a store.
func (t *Table[T]) MoveToDisk() (err error) {
	if t.file != nil || t.store == nil {
		return nil
	}
	t.file, err = t.store.NewSpill()
	if err != nil {
		return err
	}
	err = t.file.Append(budget.AsBytes(t.items))
	t.memory.Free()
	t.items = nil
	return err
}

// Flush makes the appended rows readable, and frees the room for more.
func (t *Table[T]) Flush() error {
	if t.file == nil {
		return t.memory.Resize(len(t.items))
	}
	pending := t.pending
	t.pending = nil
	return t.file.Append(pending)
}

// Free deletes the rows. A file that cannot be deleted now goes with its store.
func (t *Table[T]) Free() {
	t.memory.Free()
	if t.file != nil {
		_ = t.file.Remove()
	}
	*t = Table[T]{store: t.store, limit: t.limit, width: t.width, memory: t.memory}
}

func (t *Table[T]) rowBytes() int { return t.width * sizeOf[T]() }

func (t *Table[T]) blockRows() int { return max(storage.BlockBytes/t.rowBytes(), 1) }

// Read fills rows with those from first on.
func (t *Table[T]) Read(first int, rows []T) error {
	if t.file == nil {
		copy(rows, t.items[first*t.width:])
		return nil
	}
	_, err := t.file.ReadAt(budget.AsBytes(rows), int64(first)*int64(t.rowBytes()))
	return err
}

// Write replaces the rows from first on.
func (t *Table[T]) Write(first int, rows []T) error {
	if t.file == nil {
		copy(t.items[first*t.width:], rows)
		return nil
	}
	return t.file.WriteAt(budget.AsBytes(rows), int64(first)*int64(t.rowBytes()))
}

// Each gives visit the rows in order, some at a time. It may change them, but that does not change the table.
func (t *Table[T]) Each(visit func(rows []T) error) error {
	step := t.blockRows()
	buffer := make([]T, min(step, t.rows)*t.width)
	for first := 0; first < t.rows; first += step {
		rows := buffer[:min(step, t.rows-first)*t.width]
		if err := t.Read(first, rows); err != nil {
			return err
		}
		if err := visit(rows); err != nil {
			return err
		}
	}
	return nil
}

// Gather fills the start of rows with those of some indices.
func (t *Table[T]) Gather(indices []uint32, rows []T) error {
	if t.file != nil {
		return t.file.ReadRows(indices, t.rowBytes(), budget.AsBytes(rows))
	}
	for i, index := range indices {
		copy(rows[i*t.width:], t.items[int(index)*t.width:][:t.width])
	}
	return nil
}

// Select fills an empty table with the rows of another that some indices name.
func (t *Table[T]) Select(from *Table[T], indices *Table[uint32]) error {
	if err := t.makeRoom(indices.Len()*t.width, t.memory.Resize); err != nil {
		return err
	}
	rows := make([]T, t.blockRows()*t.width)
	err := indices.Each(func(block []uint32) error {
		for some := range slices.Chunk(block, t.blockRows()) {
			if err := from.Gather(some, rows); err != nil {
				return err
			}
			if err := t.Append(rows[:len(some)*t.width]...); err != nil {
				return err
			}
		}
		return nil
	})
	return errors.Join(err, t.Flush())
}

// Widen replaces each row with a longer one, which convert appends to its first argument.
func (t *Table[T]) Widen(width int, convert func(wide, row []T) []T) error {
	if err := errors.Join(t.Flush(), t.makeRoom(t.rows*width, t.memory.Grow)); err != nil {
		return err
	}
	old := *t
	t.width = width
	var wide []T
	if t.file == nil {
		// From the last row down, this overwrites only the rows that it has moved.
		t.items = t.items[:t.rows*width]
		for i := t.rows - 1; i >= 0; i-- {
			wide = convert(wide[:0], t.items[i*old.width:][:old.width])
			copy(t.items[i*width:], wide)
		}
		return nil
	}
	t.rows = 0
	t.file = nil
	err := old.Each(func(rows []T) error {
		wide = wide[:0]
		for row := range slices.Chunk(rows, old.width) {
			wide = convert(wide, row)
		}
		return t.Append(wide...)
	})
	return errors.Join(err, old.file.Remove())
}
