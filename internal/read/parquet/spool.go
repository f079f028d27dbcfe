package parquet

import (
	"errors"
	"io"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/disk"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/source"
)

// The footer comes last, so Parquet from a pipe or an archive is first copied to scratch space. What it
// needs cannot be seen before the job starts, so it gets one part in spoolShare of the memory.
const (
	spoolShare   = 4
	leastSpooled = 10 * budget.MiB
)

// willBeSpooled goes by the name of an archive, whose contents cannot be seen yet.
func willBeSpooled(f *format.File) bool {
	isNamedSo := f.Options.Format == "parquet" || f.Extension() == ".parquet" || f.Extension() == ".pq"
	return (f.Random == nil || f.Input.IsArchive) && (hasMagic(f.Start) || isNamedSo)
}

func spooledMemory(options *format.Options) int64 {
	return max(options.Usable/spoolShare, leastSpooled)
}

// spool copies the input to scratch space, and checks that reading it fits in what was set aside.
func spool(f *format.File) (_ stored, err error) {
	if !hasMagic(f.Start) {
		return stored{}, fault.New("check that whatever wrote it succeeded, or leave out --format", "it is not Parquet")
	}
	if f.SetAside == 0 || f.Scratch == nil {
		return stored{}, fault.New("unpack it first, or pass it as the first input with --format parquet",
			"this Parquet data needs memory that could not be set aside before it was opened")
	}
	spill, err := f.Scratch.NewSpill()
	if err != nil {
		return stored{}, err
	}
	f.OnClose(spoolFile{spill})
	if err := copyTo(spill, f); err != nil {
		return stored{}, err
	}
	s := stored{input: f, bytes: io.NewSectionReader(spill, 0, spill.Size()), usable: f.SetAside}
	need, err := s.memory()
	if err == nil && need > f.SetAside {
		enough := need*spoolShare*65/64 + budget.Smallest
		err = fault.New("pass the plain file, or at least --mem="+budget.FlagValue(enough),
			"reading it takes %s, which is more than the budget can spare for Parquet in a pipe or an archive", budget.FormatSize(need))
	}
	return s, err
}

func copyTo(spill *disk.Spill, f *format.File) error {
	buffer := make([]byte, 256*budget.KiB)
	for f.Context.Err() == nil {
		n, readErr := source.Fill(f.Text, buffer)
		if err := spill.Append(buffer[:n]); err != nil {
			return err
		}
		if errors.Is(readErr, io.EOF) {
			return nil
		}
		if readErr != nil {
			return readErr
		}
	}
	return f.Context.Err()
}

// spoolFile is deleted when its input is closed.
type spoolFile struct{ *disk.Spill }

func (s spoolFile) Close() error { return s.Remove() }
