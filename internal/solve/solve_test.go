package solve_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

func TestEveryAlgorithmAgreesWithPlainKruskal(t *testing.T) {
	t.Parallel()
	plain.SlowSeeds(t, 40, func(t *testing.T, seed int, rng *rand.Rand) {
		vertices := 1 + rng.IntN(1+rng.IntN(600))
		g := plain.Random(rng, vertices, rng.IntN(12*vertices), plain.Labellings[seed%len(plain.Labellings)])
		maximum := rng.IntN(3) == 0
		want := jobtest.AnswerFor(g, maximum)
		for _, algorithm := range mstx.Algorithms() {
			options := mstx.Options{Algorithm: algorithm, Max: maximum, Threads: 1 + rng.IntN(6), Memory: (64 + rng.Int64N(200)) * budget.MiB}
			options.Machines, options.Seed = 1+rng.IntN(5), rng.Uint64()
			if algorithm != "dense-prim" {
				options.MachineMemory = (32 + rng.Int64N(100)) * budget.KiB
			}
			report := want.Check(t, jobtest.AnyInput(t, rng, g.Shuffled(rng)), options)
			checkRounds(t, report, options)
		}
	})
}

func TestLargeGraphsUnderRandomBudgets(t *testing.T) {
	t.Parallel()
	seen := map[string]bool{}
	plain.SlowSeeds(t, 7, func(t *testing.T, seed int, rng *rand.Rand) {
		vertices := []int{3000, 200_000, 20_000}[seed%3]
		g := plain.Random(rng, vertices, 300_000, plain.Labellings[(seed+1)%len(plain.Labellings)])
		maximum := rng.IntN(3) == 0
		want := jobtest.AnswerFor(g, maximum)
		for _, algorithm := range []string{"auto", "kruskal"} {
			options := jobtest.Cramped(1+rng.IntN(3), rng.Int64N(1+rng.Int64N(30)))
			if seed == 1 { // so that one seed is sure to spill
				options = jobtest.Cramped(1, 0)
			}
			options.Algorithm, options.Max = algorithm, maximum
			report := want.Check(t, jobtest.AnyInput(t, rng, g), options)
			seen[fmt.Sprint(algorithm, " became ", report.Algorithm, ", spilled ", report.SpilledBytes > 0)] = true
			for _, phase := range report.Phases {
				seen[phase.Name] = true
			}
			slices.Reverse(g)
		}
	})
	for _, path := range []string{"label", "auto became sieve, spilled false", "auto became kruskal, spilled true", "kruskal became kruskal, spilled true"} {
		if !seen[path] {
			t.Errorf("no seed took the path %q", path)
		}
	}
}

func TestLongLabelsOnDisk(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 1))
	g := plain.Random(rng, 2000, 2500, func(v int) string {
		if v%200 == 7 {
			return fmt.Sprint(strings.Repeat("x", 500_000), v)
		}
		return fmt.Sprint(strings.Repeat("y", 6000+v%3), v)
	})
	report := jobtest.AnswerFor(g, false).Check(t, mstx.Files(jobtest.WriteFile(t, g.Text())), mstx.Options{Memory: budget.Smallest})
	if !jobtest.HasPhase(report, "label") {
		t.Error("the labels fitted in memory, so the test shows nothing")
	}
}

func TestTheFirstBadLineIsReportedWhateverTheReadingOrder(t *testing.T) {
	t.Parallel()
	rows := slices.Repeat([]string{"1000 2000 3000"}, 200_000)
	for line := 71_234; line < len(rows); line += 900 {
		rows[line-1] = fmt.Sprint("1 2 oops", line)
	}
	text := strings.Join(rows, "\n")
	for _, input := range []func() mstx.Input{
		func() mstx.Input { return mstx.Files(jobtest.WriteFile(t, text)) },
		func() mstx.Input { return mstx.Reader("stream", strings.NewReader(text)) },
	} {
		_, _, err := jobtest.SolveText(t, input(), mstx.Options{Threads: 4})
		if bad, ok := errors.AsType[*mstx.InputError](err); !ok || bad.Line != 71_234 || !strings.Contains(bad.Cause, "oops71234") {
			t.Errorf("got %v", err)
		}
		_, report, err := jobtest.SolveText(t, input(), mstx.Options{Threads: 4, SkipBad: true})
		if err != nil || report.SkippedLines != 144 || report.InputEdges != 200_000-144 || !strings.Contains(report.Warnings[0], ":71234:") {
			t.Errorf("got %+v, %v", report, err)
		}
	}
}

func TestCancellingOrFailingVisitEndsTheJob(t *testing.T) {
	t.Parallel()
	g := plain.Random(rand.New(rand.NewPCG(2, 1)), 50_000, 400_000, plain.Labellings[0])
	options, stop := jobtest.Cramped(2, 0), errors.New("stop")
	options.Algorithm, options.Visit = "kruskal", func(mstx.Edge) error { return stop }
	if _, _, err := jobtest.SolveText(t, mstx.Reader("g", strings.NewReader(g.Text())), options); !errors.Is(err, stop) {
		t.Errorf("got %v", err)
	}

	ctx, cancel := context.WithCancel(t.Context())
	abandoned := mstx.Edges(func(yield func(mstx.Edge) bool) {
		yield(mstx.Edge{U: "a", V: "b"})
		cancel()
	})
	if report, err := mstx.Solve(ctx, abandoned, mstx.Options{}); report != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", report, err)
	}
}

func TestALongLineIsReadWhereverItStands(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, 24, func(t *testing.T, seed int, rng *rand.Rand) {
		if !plain.Thorough() && seed%5 != 0 {
			t.Skip("every fifth seed meets each opening, delimiter and line end")
		}
		long := func() string { return strings.Repeat("x", 150_000+rng.IntN(350_000)) }
		g := plain.Graph{{U: "a", V: "b", W: 2}, {U: "b", V: "c", W: 3}, {U: "c", V: "a", W: 1}}
		for range 1 + rng.IntN(3) {
			g = slices.Insert(g, rng.IntN(2), plain.Edge{U: long(), V: long(), W: 5})
		}
		text := []string{"", "# a comment\n", "source\ttarget\tweight\n"}[seed%3] + g.Text()
		text = strings.ReplaceAll(text, "\t", []string{" ", "\t", ",", ";"}[seed/3%4])
		text = strings.ReplaceAll(text, "\n", []string{"\n", "\r\n"}[seed/12])
		want := jobtest.AnswerFor(g, false)
		want.Check(t, mstx.Files(jobtest.WriteFile(t, text)), mstx.Options{})
		want.Check(t, mstx.Reader("stream", strings.NewReader(text)), mstx.Options{})
	})
}
