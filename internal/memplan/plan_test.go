package memplan

import (
	"testing"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/write"
)

func shuffled(vertices, edges int64, labelBytes float64) Graph {
	return Graph{Vertices: vertices, Edges: edges, Span: vertices, LabelBytes: labelBytes, Spread: 2 * float64(edges) / float64(vertices)}
}

func TestEachBudgetLeadsToItsPath(t *testing.T) {
	piped := shuffled(1e7, 3e7, 43)
	piped.Unforeseen = true
	for _, c := range []struct {
		graph    Graph
		mib      int64
		sortsAll bool
		path     string
	}{
		{shuffled(10, 0, 0), 64, false, "sieve"},
		{shuffled(2e6, 4e7, 0), 4096, false, "sieve"},
		{shuffled(2e6, 4e7, 0), 4096, true, "kruskal in memory"},
		{shuffled(2e6, 4e7, 0), 512, true, "kruskal on disk"},
		{shuffled(2e6, 4e7, 0), 200, false, "sieve"},
		{shuffled(2e6, 4e7, 0), 96, false, "kruskal on disk"},
		{shuffled(1e8, 2e8, 0), 128, false, "kruskal on disk, contracting the vertices"},
		{shuffled(1e7, 3e7, 43), 700, false, "kruskal on disk"},
		{piped, 700, false, "labels on disk, then kruskal on disk"},
		{shuffled(1e7, 3e7, 43), 256, false, "labels on disk, then kruskal on disk"},
		{shuffled(1e9, 1e12, 0), 256 << 10, false, "sieve"},
	} {
		p := For(c.graph, c.mib*budget.MiB, 2, c.sortsAll)
		if p.Path() != c.path || p.Resident > p.Ledger || p.Ledger > c.mib*budget.MiB {
			t.Errorf("%+v: %s, %+v", c, p.Path(), p)
		}
	}
}

func TestThreadsFollowTheBudget(t *testing.T) {
	if writerHeap != write.BytesPerThread {
		t.Errorf("the writer takes %d bytes a thread, not %d", write.BytesPerThread, writerHeap)
	}
	if few := Divide(128*budget.MiB, 32).Threads; few >= 32 || Divide(MemoryFor(32, 128*budget.MiB), 32).Threads != 32 {
		t.Errorf("128 MiB allows %d threads, and the budget named for 32 does not allow those", few)
	}
}
