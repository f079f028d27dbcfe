package verify

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/internal/testutil/plain"
	"github.com/mstx/mstx/internal/weight"
)

// outcome is all that a user learns from a check.
type outcome struct {
	Result
	vertices, edges int64
	rejection       string
}

// route is how a check went about its work.
type route struct {
	labelsOnDisk bool
	span         int
}

// checkIn reads both graphs as streams, in a ledger of some size.
func checkIn(t *testing.T, shares memplan.Shares, forest, g plain.Graph, maximum bool) (got outcome, took route) {
	t.Helper()
	stream := func(g plain.Graph) []read.Input {
		return []read.Input{{Name: "g", Reader: strings.NewReader(g.Text())}}
	}
	config := job.Config{
		Prelude: stream(forest), Inputs: stream(g), TempDir: t.TempDir(),
		Read:  read.Options{Weights: weight.Codec{Max: maximum}},
		Seams: job.Seams{Shares: &shares},
	}
	err := job.Run(t.Context(), config, func(ctx context.Context, j *job.Job) (err error) {
		got.Result, err = Check(ctx, taskOf(j))
		if errors.Is(err, ErrRejected) {
			got.rejection = err.Error()
		} else if err != nil {
			return err
		}
		_, took.span = j.Encoder.Vertices()
		took.labelsOnDisk = slices.ContainsFunc(j.Progress.Finish(), func(p progress.Phase) bool { return p.Name == "label" })
		summary, err := j.Summarize(ctx)
		got.vertices = summary.Vertices
		got.edges = summary.Edges
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	if left, _ := os.ReadDir(config.TempDir); len(left) > 0 {
		t.Errorf("scratch data was left behind: %v", left)
	}
	return got, took
}

// faultOf is the message that the manual promises for a forest, or "" for a right one.
func faultOf(forest, g plain.Graph, maximum bool) string {
	name := func(e plain.Edge) string {
		spelt := strings.Fields(plain.Graph{e}.Text())
		return fmt.Sprintf("(%s %s %s)", show([]byte(e.U)), show([]byte(e.V)), spelt[2])
	}
	forest = forest.Sorted(maximum)
	g = g.Sorted(maximum)
	sets := plain.Sets{}
	for _, e := range forest {
		if !sets.Join(e.U, e.V) {
			return "its edge " + name(e) + " closes a cycle"
		}
	}
	inInput := map[plain.Edge]bool{}
	for _, e := range g {
		inInput[e] = true
	}
	for _, e := range forest {
		if !inInput[e] {
			return "its edge " + name(e) + " is not in the input"
		}
	}
	better := map[bool]string{false: "lighter", true: "heavier"}[maximum]
	sets = plain.Sets{}
	for _, e := range g {
		for len(forest) > 0 && (forest[0].W == e.W || forest[0].W < e.W != maximum) {
			sets.Join(forest[0].U, forest[0].V)
			forest = forest[1:]
		}
		if sets.Find(e.U) == sets.Find(e.V) {
			continue
		}
		for _, worse := range forest {
			sets.Join(worse.U, worse.V)
			if sets.Find(e.U) == sets.Find(e.V) {
				return "the input edge " + name(e) + " is " + better + " than " + name(worse) + ", on the forest's path between its ends"
			}
		}
		return "it does not connect the ends of the input edge " + name(e)
	}
	return ""
}

// spoilers change an optimal forest, given in a random order. Spare is an edge of
// the graph that is worse than any in the forest, and closes a cycle with it.
var spoilers = []struct {
	name, says string
	spoil      func(forest plain.Graph, spare plain.Edge) plain.Graph
}{
	{"nothing", "", func(forest plain.Graph, _ plain.Edge) plain.Graph { return forest }},
	{"cycle", "closes a cycle", func(forest plain.Graph, spare plain.Edge) plain.Graph { return append(forest, spare) }},
	{"repeated line", "closes a cycle", func(forest plain.Graph, _ plain.Edge) plain.Graph { return append(forest, forest[0]) }},
	{"loop", "closes a cycle", func(forest plain.Graph, spare plain.Edge) plain.Graph {
		return append(forest, plain.Edge{U: spare.U, V: spare.U, W: 1})
	}},
	{"missing edge", "does not connect", func(forest plain.Graph, _ plain.Edge) plain.Graph { return forest[1:] }},
	{"worse edge swapped in", " than ", func(forest plain.Graph, spare plain.Edge) plain.Graph {
		return greedy(append(plain.Graph{spare}, forest...))
	}},
	{"foreign edge", "is not in the input", func(forest plain.Graph, spare plain.Edge) plain.Graph {
		spare.V = forest[0].V
		return greedy(append(plain.Graph{spare}, forest...))
	}},
	{"wrong weight", "is not in the input", func(forest plain.Graph, _ plain.Edge) plain.Graph {
		forest[0].W = 0.123
		return forest
	}},
	{"unknown label", "is not in the input", func(forest plain.Graph, spare plain.Edge) plain.Graph {
		return append(forest, plain.Edge{U: spare.U, V: "7", W: 1})
	}},
}

func longLabel(v int) string {
	return fmt.Sprintf("%x/%s", uint32(v)*2654435761, strings.Repeat("x", 900))
}

// crowds are graphs that a tiny ledger has no room for, each in its own way.
var crowds = []struct {
	name      string
	label     func(int) string
	vertices  int
	loners    int // vertices that have only a loop, and so are not in the forest
	tookRoute func(took route, ledger int64) bool
}{
	{"forest's labels", longLabel, 7000, 0, func(took route, _ int64) bool { return took.labelsOnDisk }},
	{"input's labels", plain.Labellings[3], 3000, 7000, func(took route, _ int64) bool { return took.labelsOnDisk }},
	{"rooted forest", func(v int) string { return strconv.Itoa(100 * v) }, 4000, 0,
		func(took route, ledger int64) bool { return int64(took.span)*bytesPerVertex > ledger }},
	{"vertices", func(v int) string { return strconv.Itoa(900 * v) }, 4000, 0,
		func(took route, ledger int64) bool { return int64(took.span)*4 > ledger }},
}

func TestEveryBudgetGivesTheSameVerdict(t *testing.T) {
	plain.Seeds(t, 2*len(spoilers), func(t *testing.T, seed int, rng *rand.Rand) {
		crowd := crowds[seed%len(crowds)]
		spoiler := spoilers[seed%len(spoilers)]
		maximum := rng.IntN(3) == 0
		g := plain.Random(rng, crowd.vertices, crowd.vertices, crowd.label)
		// A star touches every vertex. Its hub also lets integers with gaps be their own numbers.
		hub := crowd.label(0)
		for v := 1; v < crowd.vertices; v++ {
			g = append(g, plain.Edge{U: hub, V: crowd.label(v), W: g[rng.IntN(crowd.vertices)].W})
		}
		for v := range crowd.loners {
			g = append(g, plain.Edge{U: longLabel(v), V: longLabel(v), W: 1})
		}
		forest := greedy(byWeight(rng, g, maximum)).Shuffled(rng)
		spare := plain.Edge{U: crowd.label(1), V: crowd.label(2), W: map[bool]float64{false: 1e15, true: -1e15}[maximum]}
		g = append(g, spare).Shuffled(rng)
		forest = spoiler.spoil(forest, spare)

		want := faultOf(forest, g, maximum)
		if !strings.Contains(want, spoiler.says) || (want == "") != (spoiler.says == "") {
			t.Fatalf("%s: the reference says %q", spoiler.name, want)
		}
		roomy, took := checkIn(t, memplan.Shares{Threads: 2, Ledger: budget.GiB}, forest, g, maximum)
		if got := strings.TrimPrefix(roomy.rejection, ErrRejected.Error()+": "); got != want || took.labelsOnDisk {
			t.Errorf("%s, with room (%+v): got %q, want %q", spoiler.name, took, got, want)
		}
		threads := 1 + rng.IntN(2)
		tiny := memplan.Shares{Threads: threads, Ledger: int64(5+3*threads) * budget.MiB}
		cramped, took := checkIn(t, tiny, forest, g, maximum)
		if cramped != roomy {
			t.Errorf("%s, with no room for the %s: got %+v, want %+v", spoiler.name, crowd.name, cramped, roomy)
		}
		if !crowd.tookRoute(took, tiny.Ledger) {
			t.Errorf("there was room for the %s: %+v", crowd.name, took)
		}
	})
}

func TestReplayAgreesWithPlainSetsInAnyWindow(t *testing.T) {
	plain.Seeds(t, 20, func(t *testing.T, seed int, rng *rand.Rand) {
		const span = 12000
		g := plain.Random(rng, span/2, span, func(v int) string { return strconv.Itoa(v * 7919 % span) })
		want := failures{cycle: never, apart: never}
		var all []step
		sets := plain.Sets{}
		firstFailure := int64(rng.IntN(len(g)))
		for i, e := range g {
			position := int64(i)
			ends := graph.Edge{U: number(e.U), V: number(e.V)}
			joined := sets.Find(e.U) == sets.Find(e.V)
			fails := position >= firstFailure && rng.IntN(100) == 0
			if joined != fails {
				all = append(all, askStep(ends, position))
			} else {
				all = append(all, linkStep(ends, position))
				sets.Join(e.U, e.V)
			}
			if fails && joined {
				want.cycle = min(want.cycle, position)
			} else if fails {
				want.apart = min(want.apart, position)
			}
		}
		// 320 KiB go to reading, writing and rounding. Each further 4 KiB holds 1024 vertices.
		ws := plain.Workspace(t, int64(320+4*(1+seed%12))*budget.KiB, 1)
		got, err := replay(t.Context(), ws, span, 128*budget.KiB, func(take func(step) error) error {
			for _, s := range all {
				if err := take(s); err != nil {
					return err
				}
			}
			return nil
		})
		if got != want || err != nil {
			t.Errorf("got %+v and %v, want %+v", got, err, want)
		}
	})
}

func number(label string) uint32 {
	n, _ := strconv.Atoi(label)
	return uint32(n)
}
