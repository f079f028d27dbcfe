package kruskal

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/testutil/plain"
)

func hasPhase(ws *extsort.Workspace, name string) bool {
	return slices.ContainsFunc(ws.Progress.Finish(), func(p progress.Phase) bool { return p.Name == name })
}

func TestSieveRoundsKeepTheForest(t *testing.T) {
	plain.Seeds(t, 8, func(t *testing.T, _ int, rng *rand.Rand) {
		g := plain.RandomNumbered(rng, 1+rng.IntN(40_000), 700_000)
		want := g.Forest()
		extra := rng.Int64N(6)
		tight := plain.Workspace(t, (9+extra)*budget.MiB, 1+rng.IntN(4))
		withHelpers := plain.Workspace(t, (11+extra)*budget.MiB, 5)
		for _, ws := range []*extsort.Workspace{tight, withHelpers} {
			var forest []graph.Edge
			if err := Sieve(t.Context(), ws, g.Source(), plain.Collect(&forest)); err != nil {
				t.Fatal(err)
			}
			if written, _ := ws.Store.Usage(); written > 0 || !slices.Equal(forest, want) {
				t.Errorf("%d edges, %d bytes spilled", len(forest), written)
			}
		}
	})
}

func TestFilterDropsMostEdgesAndNoUsefulOne(t *testing.T) {
	var survived []int
	plain.Seeds(t, 12, func(t *testing.T, _ int, rng *rand.Rand) {
		const span, seen = 20_000, 300_000
		g := plain.RandomNumbered(rng, span, seen+30_000)
		s := newSolver(plain.Workspace(t, 64*budget.MiB, 1), plain.Numbered{Edges: g.Edges[:seen], Span: span}.Source())
		if _, err := s.fill(t.Context(), 2*seen); err != nil {
			t.Fatal(err)
		}
		anchored, err := s.prepareRound(span, span)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := s.round(t.Context(), anchored); err != nil {
			t.Fatal(err)
		}
		survivors := s.filter.apply(slices.Clone(g.Edges[seen:]))
		survived = append(survived, len(survivors))
		filtered := plain.Numbered{Edges: slices.Concat(s.sorter.Held(), survivors), Span: span}
		if !slices.Equal(filtered.Forest(), g.Forest()) {
			t.Error("a forest edge was dropped")
		}
	})
	// The levels are too coarse only where an edge and its path are nearly tied.
	slices.Sort(survived)
	if survived[len(survived)/2] > 30_000/5 {
		t.Errorf("of 30000 edges, these survived: %v", survived)
	}
}

func TestVerticesThatDoNotFitAreContracted(t *testing.T) {
	plain.Seeds(t, 6, func(t *testing.T, _ int, rng *rand.Rand) {
		g := plain.RandomNumbered(rng, 600_000+rng.IntN(400_000), 200_000+rng.IntN(800_000))
		var forest []graph.Edge
		ws := plain.Workspace(t, 4500*budget.KiB+rng.Int64N(700*budget.KiB), 1+rng.IntN(2))
		if _, err := Auto(t.Context(), ws, g.Source(), plain.Collect(&forest)); err != nil {
			t.Fatal(err)
		}
		if !hasPhase(ws, "contract") || !slices.Equal(forest, g.Forest()) {
			t.Errorf("%d edges in phases %v", len(forest), ws.Progress.Finish())
		}
		if ws.Memory.Free() != ws.Memory.Limit() {
			t.Error("memory was not returned")
		}
	})
}

func TestScanStopsOnceTheTreeIsComplete(t *testing.T) {
	g := plain.Numbered{Span: 100}
	for i := range uint32(500_000) {
		g.Edges = append(g.Edges, graph.Edge{W: uint64(i), U: i % 99, V: i%99 + 1})
	}
	ws := plain.Workspace(t, 64*budget.MiB, 1)
	if err := Solve(t.Context(), ws, g.Source(), plain.Collect(new([]graph.Edge))); err != nil {
		t.Fatal(err)
	}
	if finds := ws.Progress.Finds.Load(); finds > 2*graph.MaxBatch {
		t.Errorf("%d finds", finds)
	}
}

func TestSieveNamesMemoryThatWouldDo(t *testing.T) {
	g := plain.RandomNumbered(rand.New(rand.NewPCG(1, 1)), 300_000, 900_000)
	var forest []graph.Edge
	err := Sieve(t.Context(), plain.Workspace(t, 8*budget.MiB, 1), g.Source(), plain.Collect(&forest))
	shortfall, ok := errors.AsType[*budget.Shortfall](err)
	if !ok || len(forest) > 0 {
		t.Fatalf("got %v and %d edges", err, len(forest))
	}
	err = Sieve(t.Context(), plain.Workspace(t, shortfall.Need, 1), g.Source(), plain.Collect(&forest))
	if err != nil || !slices.Equal(forest, g.Forest()) {
		t.Errorf("got %v and %d edges", err, len(forest))
	}
}
