package analysis_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// plainDiff compares two forests as sets.
func plainDiff(before, after plain.Graph, maximum bool) string {
	balance := map[plain.Edge]int{}
	for _, e := range before.Forest(maximum) {
		balance[e]--
	}
	for _, e := range after.Forest(maximum) {
		balance[e]++
	}
	var changed plain.Graph
	for e, sign := range balance {
		if sign != 0 {
			changed = append(changed, e)
		}
	}
	var text strings.Builder
	for _, e := range changed.Sorted(maximum) {
		text.WriteString(map[int]string{-1: "-\t", 1: "+\t"}[balance[e]] + plain.Graph{e}.Text())
	}
	return text.String()
}

// edited drops some edges of a graph, gives some another's weight, and adds some to new vertices.
func edited(rng *rand.Rand, g plain.Graph) (after plain.Graph) {
	oneIn := 3 + rng.IntN(100)
	for _, e := range g {
		switch rng.IntN(oneIn) {
		case 0:
			continue
		case 1:
			e.W = g[rng.IntN(len(g))].W
		case 2:
			e.V += "x"
		}
		after = append(after, e)
	}
	return after.Shuffled(rng)
}

// diffText also checks that no scratch data is left.
func diffText(t *testing.T, before, after mstx.Input, options mstx.Options) (string, *mstx.Difference, error) {
	t.Helper()
	var text strings.Builder
	options.Output = &text
	options.TempDir = t.TempDir()
	difference, err := mstx.Diff(t.Context(), before, after, options, mstx.DiffOptions{})
	if left, _ := os.ReadDir(options.TempDir); len(left) > 0 {
		t.Errorf("scratch data was left behind: %v", left)
	}
	return text.String(), difference, err
}

func checkDiff(t *testing.T, want string, before, after mstx.Input, options mstx.Options) *mstx.Difference {
	t.Helper()
	got, difference, err := diffText(t, before, after, options)
	if err != nil || got != want {
		t.Fatalf("%v: got %d bytes, want %d:\n%.300s\n%.300s", err, len(got), len(want), got, want)
	}
	added := int64(strings.Count("\n"+want, "\n+"))
	removed := int64(strings.Count("\n"+want, "\n-"))
	if difference.EdgesAdded != added || difference.EdgesRemoved != removed {
		t.Fatalf("got %d added and %d removed, want %d and %d", difference.EdgesAdded, difference.EdgesRemoved, added, removed)
	}
	return difference
}

func TestDiffAgreesWithPlainKruskal(t *testing.T) {
	t.Parallel()
	plain.SlowSeeds(t, 40, func(t *testing.T, seed int, rng *rand.Rand) {
		vertices := 1 + rng.IntN(1+rng.IntN(3000))
		before := plain.Random(rng, vertices, rng.IntN(4*vertices), plain.Labellings[seed%len(plain.Labellings)])
		after := edited(rng, before)
		if rng.IntN(2) == 0 {
			before, after = after, before
		}
		options := mstx.Options{Max: rng.IntN(2) == 0, Threads: 1 + rng.IntN(4)}
		want := plainDiff(before, after, options.Max)
		difference := checkDiff(t, want, jobtest.AnyInput(t, rng, before), jobtest.AnyInput(t, rng, after), options)
		if alone := jobtest.AnswerFor(before, options.Max).Check(t, jobtest.AnyInput(t, rng, before), options); alone.TotalWeight != difference.Old.TotalWeight {
			t.Errorf("the old total is %s, want %s", difference.Old.TotalWeight, alone.TotalWeight)
		}

		// A saved forest stands for its graph, even beside a table whose columns it would misread.
		var table strings.Builder
		for line := range strings.Lines(after.Text()) {
			fields := strings.Fields(line)
			fmt.Fprintf(&table, "%s,%s,%s\n", fields[2], fields[0], fields[1])
		}
		options.Columns = []string{"2", "3", "1"}
		options.Header = new(false)
		saved := before.Forest(options.Max).Text()
		checkDiff(t, want, mstx.Files(jobtest.WriteFile(t, saved)), mstx.Files(jobtest.WriteFile(t, table.String())), options)
		checkDiff(t, want, mstx.Reader("saved", strings.NewReader(saved)), mstx.Files(jobtest.WriteFile(t, table.String())), options)
	})
}

func TestDiffWithLabelsOnDisk(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 2))
	before := make(plain.Graph, 60_000)
	for i := range before {
		before[i] = plain.Edge{U: fmt.Sprint("a-long-label-", i), V: fmt.Sprint("a-long-label-", rng.IntN(200_000)), W: float64(rng.IntN(50))}
	}
	after := edited(rng, before)
	options := jobtest.Cramped(1, 0)
	jobtest.Seams(&options).ProgressInterval = time.Millisecond
	var shares []float64
	options.Progress = func(p mstx.Progress) { shares = append(shares, p.Share) }
	difference := checkDiff(t, plainDiff(before, after, false), mstx.Files(jobtest.WriteFile(t, before.Text())), mstx.Files(jobtest.WriteFile(t, after.Text())), options)
	for _, report := range []mstx.Report{difference.Old, difference.New} {
		if !jobtest.HasPhase(&report, "label") {
			t.Errorf("the labels stayed in memory: %v", report.Phases)
		}
	}
	if !slices.IsSorted(shares) || slices.Index(shares, 1) != len(shares)-1 {
		t.Errorf("the share must rise, and be 1 only at the end: %v", shares)
	}
}

func TestDiffKeepsTheLongestLabels(t *testing.T) {
	t.Parallel()
	long := strings.Repeat("x", 500_000)
	before := plain.Graph{{U: "a", V: "b", W: 1}, {U: long + "a", V: long + "b", W: 2}, {U: long + "b", V: long + "c", W: 3}}
	checkDiff(t, plainDiff(before, before[:2], false), mstx.Files(jobtest.WriteFile(t, before.Text())), mstx.Files(jobtest.WriteFile(t, before[:2].Text())), mstx.Options{})
}

func TestDiffRefusesAGraphThatOnlyBeginsLikeAForest(t *testing.T) {
	t.Parallel()
	var g plain.Graph
	for i := range 20_000 {
		g = append(g, plain.Edge{U: fmt.Sprint(i), V: fmt.Sprint(i + 1), W: float64(i)})
	}
	g = append(g, plain.Edge{U: "0", V: "2", W: 1e6})
	_, _, err := diffText(t, mstx.Files(jobtest.WriteFile(t, g.Text())), mstx.Files(jobtest.WriteFile(t, "1 0 7\n")), mstx.Options{Where: []string{"3>5"}})
	if problem, ok := errors.AsType[*mstx.InputError](err); !ok || !strings.Contains(problem.Fix, "--saved none") {
		t.Errorf("got %v, want advice to pass --saved", err)
	}
}
