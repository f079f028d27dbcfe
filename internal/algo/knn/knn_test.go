package knn

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/checkpoint"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/testutil/plain"
	"github.com/mstx/mstx/storage"
)

// blobs scatters points around some centres. With no noise, each is a copy of its centre.
func blobs(rng *rand.Rand, count, dimensions, centres int, noise float64) []float64 {
	coordinates := make([]float64, count*dimensions)
	for point := range slices.Chunk(coordinates, dimensions) {
		centre := rand.New(rand.NewPCG(uint64(rng.IntN(centres)), 0))
		for d := range point {
			point[d] = 20*centre.NormFloat64() + noise*rng.NormFloat64()
		}
	}
	return coordinates
}

func workspace(t *testing.T, memory int64, threads int) *extsort.Workspace {
	store := storage.NewScratch(t.TempDir(), storage.Options{Threads: threads})
	ws := extsort.NewWorkspace(memory, threads, store)
	t.Cleanup(func() {
		ws.Close()
		_ = store.Close()
	})
	return ws
}

type result struct {
	points.Tree
	edges, lists []graph.Edge
}

func solve(ctx context.Context, ws *extsort.Workspace, set *points.Set, options Options) (r result, err error) {
	if options.Progress == nil {
		options.Progress = func(float64) {}
	}
	options.Found = func(each Graph) error {
		return each(func(e graph.Edge) error {
			r.lists = append(r.lists, e)
			return nil
		})
	}
	if r.Tree, err = Solve(ctx, ws, set, options); err != nil {
		return r, err
	}
	r.edges = make([]graph.Edge, r.Edges.Len())
	return r, r.Edges.Read(0, r.edges)
}

func mustSolve(t *testing.T, ws *extsort.Workspace, set *points.Set, options Options) result {
	t.Helper()
	r, err := solve(t.Context(), ws, set, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func onDisk(t *testing.T, ws *extsort.Workspace, set *points.Set) *points.Set {
	moved := &points.Set{Shape: set.Shape, Rows: spill.NewTable[byte](ws.Memory, 0, ws.Store, set.RowBytes())}
	if err := errors.Join(moved.Rows.Append(set.Rows.InMemory()...), moved.Rows.Flush()); err != nil {
		t.Fatal(err)
	}
	return moved
}

// trueRecall compares every tenth point with all the others.
func trueRecall(set *points.Set, lists []graph.Edge) float64 {
	k := len(lists) / set.Len()
	var hits, all float64
	for point := 0; point < set.Len(); point += 10 {
		var distances []float64
		for other := range set.Len() {
			distances = append(distances, set.Distance(uint32(point), uint32(other)))
		}
		slices.Sort(distances)
		for _, e := range lists[point*k:][:k] {
			all++
			if math.Float64frombits(e.W) <= distances[k] {
				hits++
			}
		}
	}
	return hits / all
}

func TestTreesSpanAndDependOnNeitherBudgetNorThreads(t *testing.T) {
	plain.Seeds(t, 12, func(t *testing.T, seed int, rng *rand.Rand) {
		count := 2 + rng.IntN(3000)
		dimensions := []int{2, 5, 16}[seed%3]
		centres := []int{1, 4, count/3 + 1}[rng.IntN(3)]
		metric := points.Metrics[[]string{"euclidean", "manhattan"}[seed/3%2]]
		set := points.NewSet(metric, dimensions, blobs(rng, count, dimensions, centres, float64(min(rng.IntN(4), 1))))
		options := Options{Neighbours: 1 + rng.IntN(12), CoreRank: rng.IntN(min(count, 3))}

		roomy := mustSolve(t, workspace(t, budget.GiB, 4), set, options)
		if len(roomy.edges) != count-1 || len(plain.Numbered{Edges: roomy.edges, Span: count}.Forest()) != count-1 {
			t.Fatalf("%d edges do not span %d points", len(roomy.edges), count)
		}
		for _, e := range roomy.lists {
			if e.U == e.V || math.Float64frombits(e.W) != set.Distance(e.U, e.V) {
				t.Fatalf("%v is no edge of the set", e)
			}
		}
		if recall := trueRecall(set, roomy.lists); count > 1000 && (recall < 0.9 || math.Abs(recall-*roomy.Recall) > 0.06) {
			t.Errorf("the recall is %v, and was measured as %v", recall, *roomy.Recall)
		}
		tight := workspace(t, 8*budget.MiB, 1)
		if got := mustSolve(t, tight, onDisk(t, tight, set), options); !slices.Equal(got.edges, roomy.edges) || !slices.Equal(got.lists, roomy.lists) {
			t.Error("the budget or the threads changed the result")
		}
	})
}

func TestATreeIsNearlyMinimal(t *testing.T) {
	set := points.NewSet(points.Metrics["euclidean"], 16, blobs(rand.New(rand.NewPCG(1, 1)), 6000, 16, 4, 1))
	ws := workspace(t, budget.GiB, 2)
	weigh := func(edges []graph.Edge) (total float64) {
		for _, e := range edges {
			total += set.Distance(e.U, e.V)
		}
		return total
	}
	exact, err := set.Solve(t.Context(), points.Options{Memory: ws.Memory, Threads: 2, Progress: func(float64) {}})
	if err != nil {
		t.Fatal(err)
	}
	near := mustSolve(t, ws, set, Options{Neighbours: 10})
	if excess := weigh(near.edges)/weigh(exact.Edges.InMemory()) - 1; excess < -1e-12 || excess > 0.002 || near.Joining != 3 {
		t.Errorf("excess %v, %d joining edges", excess, near.Joining)
	}
}

// Pairs of points, under K = 1, are too many trees to join exactly.
func TestManyTreesAreJoinedInTurn(t *testing.T) {
	const count = 30_000
	coordinates := make([]float64, count)
	for i := range coordinates {
		coordinates[i] = float64(i/2*10 + i%2)
	}
	got := mustSolve(t, workspace(t, 12*budget.MiB, 1), points.NewSet(points.Metrics["euclidean"], 1, coordinates), Options{Neighbours: 1})
	longest := math.Float64frombits(slices.MaxFunc(got.edges, graph.Compare).W)
	if got.Joining != count/2-1 || len(got.edges) != count-1 || longest > 11 {
		t.Errorf("%d edges, of which %d join, and the longest is %v", len(got.edges), got.Joining, longest)
	}
}

func TestAResumedSearchGivesTheSameTree(t *testing.T) {
	set := points.NewSet(points.Metrics["euclidean"], 3, blobs(rand.New(rand.NewPCG(2, 2)), 500, 3, 1, 1))
	want := mustSolve(t, workspace(t, budget.GiB, 2), set, Options{Neighbours: 5})
	dir := t.TempDir()
	attempt := func(set *points.Set, stopAfter int) (result, int, error) {
		store, err := storage.Open(dir, storage.Options{Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = store.Close() }()
		ws := extsort.NewWorkspace(budget.GiB, 1, store)
		defer ws.Close()
		ws.Checkpoint, _ = checkpoint.Open(store, "job")
		ws.Checkpoint.Eager = true
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		steps := 0
		got, err := solve(ctx, ws, set, Options{Neighbours: 5, Progress: func(float64) {
			if steps++; steps == stopAfter {
				stop()
			}
		}})
		return got, steps, err
	}
	if _, _, err := attempt(set, 8); !errors.Is(err, context.Canceled) {
		t.Fatalf("the first attempt was not stopped: %v", err)
	}
	got, _, err := attempt(set, 0)
	if err != nil || !slices.Equal(got.lists, want.lists) || !slices.Equal(got.edges, want.edges) {
		t.Errorf("the resumed search differs: %v", err)
	}
	if got, steps, err := attempt(set, 0); err != nil || steps != 2 || !slices.Equal(got.edges, want.edges) {
		t.Errorf("a finished search took %d steps: %v", steps, err)
	}
	other := points.NewSet(set.Metric, 3, blobs(rand.New(rand.NewPCG(3, 3)), 500, 3, 1, 1))
	want = mustSolve(t, workspace(t, budget.GiB, 2), other, Options{Neighbours: 5})
	if got, _, err := attempt(other, 0); err != nil || !slices.Equal(got.edges, want.edges) {
		t.Errorf("the lists of other points were used: %v", err)
	}
}
