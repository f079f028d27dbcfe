package plain

import (
	"fmt"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/storage"
)

// Workspace returns a workspace that lasts as long as the test.
func Workspace(t testing.TB, memory int64, threads int) *extsort.Workspace {
	store := storage.NewScratch(t.TempDir(), storage.Options{Threads: threads})
	ws := extsort.NewWorkspace(memory, threads, store)
	t.Cleanup(func() {
		ws.Close()
		if err := store.Close(); err != nil {
			t.Error(err)
		}
	})
	return ws
}

// Thorough reports whether MSTX_THOROUGH asks for tests at their full size, as CI does.
func Thorough() bool { return os.Getenv("MSTX_THOROUGH") != "" }

// Exhaustive reports whether MSTX_THOROUGH=all asks the drills of whole jobs to try every fault.
func Exhaustive() bool { return os.Getenv("MSTX_THOROUGH") == "all" }

// Size chooses between the share of a slow test that a plain go test runs, and the whole of it.
func Size[T any](quick, full T) T {
	if Thorough() {
		return full
	}
	return quick
}

// SlowSeeds is like [Seeds], but runs only a third of the seeds unless the run is [Thorough].
func SlowSeeds(t *testing.T, n int, test func(t *testing.T, seed int, rng *rand.Rand)) {
	if !Thorough() && !testing.Short() {
		n = (n + 2) / 3
	}
	Seeds(t, n, test)
}

// Seeds runs a subtest for each of n seeds, or for a third of them with -short.
func Seeds(t *testing.T, n int, test func(t *testing.T, seed int, rng *rand.Rand)) {
	if testing.Short() {
		n = (n + 2) / 3
	}
	for seed := range n {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) { test(t, seed, rand.New(rand.NewPCG(uint64(seed), 1))) })
	}
}
