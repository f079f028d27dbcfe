package verify

import (
	"cmp"
	"context"
	"errors"
	"go/build"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/internal/testutil/plain"
	"github.com/mstx/mstx/internal/weight"
)

// isOptimal is the definition: a subgraph with no cycle, and the weights of the best forest.
func isOptimal(forest, g plain.Graph, maximum bool) bool {
	best := g.Forest(maximum)
	sorted := forest.Sorted(maximum)
	all := g.Sorted(maximum)
	return len(forest.Forest(maximum)) == len(forest) &&
		slices.EqualFunc(sorted, best, func(a, b plain.Edge) bool { return a.W == b.W && slices.Contains(all, a) })
}

// byWeight sorts a graph, and leaves its ties in a random order.
func byWeight(rng *rand.Rand, g plain.Graph, maximum bool) plain.Graph {
	sorted := g.Shuffled(rng)
	slices.SortStableFunc(sorted, func(a, b plain.Edge) int {
		if maximum {
			return cmp.Compare(b.W, a.W)
		}
		return cmp.Compare(a.W, b.W)
	})
	return sorted
}

// greedy takes each edge in turn, unless it closes a cycle.
func greedy(g plain.Graph) plain.Graph {
	sets := plain.Sets{}
	return slices.DeleteFunc(slices.Clone(g), func(e plain.Edge) bool { return !sets.Join(e.U, e.V) })
}

func TestTheVerifierImportsNoSolver(t *testing.T) {
	const module = "github.com/mstx/mstx/"
	allowed := []string{
		"graph", "storage", "extsort", "internal/spill", "internal/read", "internal/encode", "internal/weight",
	}
	own, err := build.ImportDir(".", 0)
	if err != nil || len(own.Imports) == 0 {
		t.Fatal("cannot list the imports:", err)
	}
	for _, path := range own.Imports {
		name, isOurs := strings.CutPrefix(path, module)
		if isOurs && !slices.Contains(allowed, name) && !strings.HasPrefix(name, "internal/platform/") {
			t.Errorf("it imports %s, and so may share a mistake with the solvers", name)
		}
	}
}

func TestVerdictsAgreeWithTheDefinition(t *testing.T) {
	verdicts := map[bool]int{}
	plain.Seeds(t, 150, func(t *testing.T, seed int, rng *rand.Rand) {
		vertices := 2 + rng.IntN(300)
		maximum := seed%4 == 0
		g := plain.Random(rng, vertices, 1+rng.IntN(4*vertices), plain.Labellings[seed%len(plain.Labellings)])
		shuffled := byWeight(rng, g, maximum)
		if seed%3 == 0 { // one edge out of turn may or may not spoil it
			i := rng.IntN(len(shuffled))
			shuffled[0], shuffled[i] = shuffled[i], shuffled[0]
		}
		forest := greedy(shuffled).Shuffled(rng)
		switch {
		case len(forest) == 0:
		case seed%7 == 1:
			forest = forest[1:]
		case seed%7 == 2:
			forest = append(forest, g[0])
		case seed%7 == 3:
			forest[0].W--
		}
		input := func(g plain.Graph) []read.Input {
			return []read.Input{{Name: "g", Reader: strings.NewReader(g.Text())}}
		}
		config := job.Config{
			Prelude: input(forest), Inputs: input(g), TempDir: t.TempDir(),
			Read: read.Options{Weights: weight.Codec{Max: maximum}},
		}
		err := job.Run(t.Context(), config, func(ctx context.Context, j *job.Job) error {
			_, err := Check(ctx, taskOf(j))
			return err
		})
		want := isOptimal(forest, g, maximum)
		verdicts[want]++
		if want && err != nil || !want && !errors.Is(err, ErrRejected) {
			t.Errorf("optimal is %v, but got %v", want, err)
		}
	})
	if verdicts[true] < 10 || verdicts[false] < 10 {
		t.Errorf("too one-sided: %v", verdicts)
	}
}

func taskOf(j *job.Job) *Task {
	return &Task{Workspace: j.Workspace, Encoder: j.Encoder, Forest: j.Prelude, Graph: j.Reader, Weights: j.Weights()}
}
