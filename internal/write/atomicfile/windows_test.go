package atomicfile

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/mstx/mstx/internal/platform/disk"
)

func TestThreadsWriteAFileWholeOrNotAtAll(t *testing.T) {
	want := make([]byte, 9*windowBytes+123)
	_, _ = rand.NewChaCha8([32]byte{}).Read(want)
	for _, room := range []int{10, 9, 3} { // in windows
		var writes atomic.Int64
		hook := func(op disk.Op, _ string) error {
			if op == disk.OpWrite && writes.Add(1) > int64(room) {
				return syscall.ENOSPC
			}
			return nil
		}
		path := filepath.Join(t.TempDir(), "forest.tsv")
		file, err := create(t.Context(), disk.Outputs{Hook: hook}, path)
		check(t, err)
		file.UseThreads(4)
		for piece := range slices.Chunk(want, 100_000) {
			if err == nil {
				_, err = file.Write(piece)
			}
		}
		if err == nil {
			err = file.Commit()
		}
		file.Discard()
		got, _ := os.ReadFile(path)
		if room == 10 && !bytes.Equal(got, want) || room < 10 && (got != nil || !errors.Is(err, syscall.ENOSPC)) {
			t.Errorf("with room for %d windows, %d bytes were written: %v", room, len(got), err)
		}
	}
}
