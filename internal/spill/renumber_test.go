package spill_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/testutil/plain"
	"github.com/mstx/mstx/storage"
)

func TestRenumberInSeveralWindows(t *testing.T) {
	const span = 500_000
	rng := rand.New(rand.NewPCG(1, 1))
	numbers := rng.Perm(span)
	ws := plain.Workspace(t, 1<<20, 1)
	var runs []storage.Run
	var want, got []graph.Edge
	for range 2 {
		edges := plain.RandomNumbered(rng, span, 20_000).Edges
		run, err := extsort.WriteRun(ws.Store, func(write graph.Sink) error { return write(edges) })
		if err != nil {
			t.Fatal(err)
		}
		runs = append(runs, run)
		for _, e := range edges {
			u, v := uint32(numbers[e.U]), uint32(numbers[e.V])
			want = append(want, graph.Edge{W: e.W, U: min(u, v), V: max(u, v)})
		}
	}
	windows := 0
	copies, err := spill.Renumber(t.Context(), ws, runs, span, func(base uint32, table []uint32) error {
		windows++
		for i := range min(len(table), span-int(base)) {
			table[i] = uint32(numbers[int(base)+i])
		}
		return nil
	})
	if err == nil {
		err = extsort.ReadRuns(t.Context(), ws, copies, plain.Collect(&got))
	}
	if err != nil || windows < 3 || !slices.Equal(got, want) || len(ws.Store.Runs()) != 4 {
		t.Fatalf("%d windows left %d runs: %v", windows, len(ws.Store.Runs()), err)
	}
}
