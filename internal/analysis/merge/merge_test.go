package merge

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/testutil/plain"
	"github.com/mstx/mstx/storage"
)

// randomForest has paths, stars or bushy trees, whose edges come in a random order.
func randomForest(rng *rand.Rand, vertices int) (forest []graph.Edge) {
	names := rng.Perm(vertices)
	if rng.IntN(3) == 0 {
		slices.Sort(names)
	}
	parent := []func(v int) int{func(v int) int { return v - 1 }, func(v int) int { return rng.IntN(min(v, 3)) }, rng.IntN}[rng.IntN(3)]
	for v := 1; v < vertices; v++ {
		if rng.IntN(50) > 0 {
			forest = append(forest, graph.Edge{W: rng.Uint64(), U: uint32(names[v]), V: uint32(names[parent(v)])})
		}
	}
	slices.SortFunc(forest, graph.Compare)
	return forest
}

// clusters is single linkage done plainly.
type clusters struct {
	parent, size, node []uint32
	merges             []Merge
}

func clustersAfter(edges []graph.Edge, vertices int) *clusters {
	c := &clusters{}
	for v := range uint32(vertices) {
		c.parent = append(c.parent, v)
		c.size = append(c.size, 1)
		c.node = append(c.node, v)
	}
	for _, e := range edges {
		c.join(e.U, e.V)
	}
	return c
}

func (c *clusters) first(v uint32) uint32 {
	if c.parent[v] != v {
		c.parent[v] = c.first(c.parent[v])
	}
	return c.parent[v]
}

func (c *clusters) join(u, v uint32) {
	low := min(c.first(u), c.first(v))
	high := max(c.first(u), c.first(v))
	if low == high {
		return
	}
	c.merges = append(c.merges, newMerge(c.node[low], c.node[high], c.size[low], c.size[high]))
	c.parent[high] = low
	c.size[low] += c.size[high]
	c.node[low] = uint32(len(c.parent) + len(c.merges) - 1)
}

// eachForest tries forests with room for all their vertices, and with room for a few thousand.
func eachForest(t *testing.T, test func(*testing.T, *rand.Rand, *extsort.Workspace, []graph.Edge, []storage.Run, int)) {
	plain.Seeds(t, 12, func(t *testing.T, seed int, rng *rand.Rand) {
		vertices := 1 + rng.IntN(60_000)
		ws := plain.Workspace(t, [2]int64{32 * budget.MiB, streamBytes + 160*budget.KiB}[seed%2], 1+seed%3)
		forest := randomForest(rng, vertices)
		run, err := extsort.WriteRun(ws.Store, func(sink graph.Sink) error { return sink(slices.Clone(forest)) })
		if err != nil {
			t.Fatal(err)
		}
		test(t, rng, ws, forest, []storage.Run{run}, vertices)
		if ws.Memory.Free() != ws.Memory.Limit() {
			t.Error("some memory was not given back")
		}
	})
}

func TestEveryVertexGetsItsClusterInAnyBudget(t *testing.T) {
	eachForest(t, func(t *testing.T, rng *rand.Rand, ws *extsort.Workspace, forest []graph.Edge, runs []storage.Run, vertices int) {
		joins := []int64{rng.Int64N(int64(len(forest) + 1)), int64(len(forest)), 0, int64(len(forest) / 2)}
		levels, err := Cut(t.Context(), ws, runs, vertices, joins)
		if err != nil {
			t.Fatal(err)
		}
		defer levels.Close()
		mark := func(_ int, first, size uint32) uint32 { return first<<16 | size }
		if err := levels.Spread(t.Context(), mark); err != nil {
			t.Fatal(err)
		}
		for level, column := range levels.Columns {
			want := clustersAfter(forest[:joins[level]], vertices)
			r := column.Open()
			for v := range uint32(vertices) {
				first := want.first(v)
				if got := r.Next(); got != mark(level, first, want.size[first]) {
					t.Fatalf("after %d edges, vertex %d has %#x, want first %d and size %d: %v", joins[level], v, got, first, want.size[first], r.Err())
				}
			}
			r.Close()
		}
	})
}

func TestTheDendrogramIsRightInAnyBudget(t *testing.T) {
	eachForest(t, func(t *testing.T, _ *rand.Rand, ws *extsort.Workspace, forest []graph.Edge, runs []storage.Run, vertices int) {
		want := clustersAfter(forest, vertices)
		for v := range uint32(vertices) {
			want.join(0, v)
		}
		tree, err := NewTree(t.Context(), ws, runs, vertices)
		if err != nil {
			t.Fatal(err)
		}
		defer tree.Close()
		var got []Merge
		err = tree.Each(t.Context(), func(m Merge) error {
			got = append(got, m)
			return nil
		})
		if err != nil || !slices.Equal(got, want.merges) {
			t.Errorf("%d merges differ from the %d of a plain solver: %v", len(got), len(want.merges), err)
		}
	})
}

func TestManyThreadsFindTheClustersThatTheSweepDoes(t *testing.T) {
	const threads = 48
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	plain.Seeds(t, 9, func(t *testing.T, _ int, rng *rand.Rand) {
		vertices := 1 + rng.IntN(200_000)
		ws := plain.Workspace(t, 64*budget.MiB, threads)
		forest := randomForest(rng, vertices)
		run, err := extsort.WriteRun(ws.Store, func(sink graph.Sink) error { return sink(forest) })
		if err != nil {
			t.Fatal(err)
		}
		runs := []storage.Run{run}
		joins := []int64{int64(len(forest)), 0, rng.Int64N(int64(len(forest) + 1))}
		mark := func(_ int, first, size uint32) uint32 { return first*31 + size }
		want, err := Cut(t.Context(), ws, runs, vertices, joins)
		if err != nil {
			t.Fatal(err)
		}
		defer want.Close()
		if err := want.Spread(t.Context(), mark); err != nil {
			t.Fatal(err)
		}
		got, err := CutUnordered(t.Context(), ws, runs, vertices, joins, func(level int, column []uint32) {
			for v, size := range column {
				column[v] = mark(level, uint32(v), size)
			}
		})
		if err != nil {
			t.Fatal(err)
		}
		defer got.Close()
		for level := range joins {
			if !slices.Equal(got.Columns[level].Values(), want.Columns[level].Values()) {
				t.Errorf("the clusters after %d edges differ", joins[level])
			}
		}
	})
}

// In a star whose centre is the highest vertex, every join contends for the same root.
func TestNoJoinIsLostInARace(t *testing.T) {
	const threads, vertices = 48, 200_000
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	sets := make(sharedSets, vertices)
	_ = parallel.Each(threads, vertices-1, func(_, i int) error {
		sets.join(vertices-1, uint32(vertices-2-i))
		return nil
	})
	for v := range uint32(vertices) {
		if root := sets.find(v); root != 0 {
			t.Fatalf("vertex %d has the root %d", v, root)
		}
	}
}
