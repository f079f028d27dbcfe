package solve_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// checkRounds asserts what holds of every graph, the published bounds included.
func checkRounds(t *testing.T, r *mstx.Report, options mstx.Options) {
	t.Helper()
	if len(r.Rounds) == 0 {
		if r.ForestEdges > 0 && !slices.Contains([]string{"sieve", "kruskal", "prim"}, r.Algorithm) {
			t.Errorf("%s reports no rounds", r.Algorithm)
		}
		return
	}
	components, messages := r.Vertices, int64(0)
	for _, round := range r.Rounds {
		onMachines := strings.Contains(r.Algorithm, "-") && options.MachineMemory > 0
		if round.Components != components || round.LiveEdges < 0 || round.LiveEdges > r.InputEdges || onMachines && round.LargestMachineBytes > options.MachineMemory {
			t.Errorf("%s: %+v, with %d components left", r.Algorithm, round, components)
		}
		components, messages = components-round.EdgesAdded, messages+round.Messages
	}
	log := math.Log2(float64(r.Vertices))
	if components != r.Components || (r.Algorithm == "boruvka" || r.Algorithm == "parallel-prim") && float64(len(r.Rounds)) > math.Ceil(log) ||
		float64(messages) > 2*float64(r.InputEdges)+5*float64(r.Vertices)*max(log, 0) {
		t.Errorf("%s on %d vertices: %+v", r.Algorithm, r.Vertices, r.Rounds)
	}
}

func uniform(vertices, edges int) plain.Graph {
	rng, g := rand.New(rand.NewPCG(1, 1)), make(plain.Graph, edges)
	for i := range g {
		g[i] = plain.Edge{U: strconv.Itoa(rng.IntN(vertices)), V: strconv.Itoa(rng.IntN(vertices)), W: float64(rng.IntN(1e6))}
	}
	return g
}

func solveGraph(t *testing.T, g plain.Graph, options mstx.Options) *mstx.Report {
	t.Helper()
	report := jobtest.AnswerFor(g, false).Check(t, mstx.Reader("g", strings.NewReader(g.Text())), options)
	checkRounds(t, report, options)
	return report
}

func TestEdgePartitioningTakesAboutCOverEpsilonRounds(t *testing.T) {
	t.Parallel()
	const n, m = 600, 150_000
	g := uniform(n, m)
	for _, machineKiB := range []int64{100, 400, 2000} {
		r := solveGraph(t, g, mstx.Options{Algorithm: "edge-partition", MachineMemory: machineKiB * budget.KiB})
		c, epsilon := math.Log(m/n), math.Log(float64((machineKiB-20)*budget.KiB/32)/n) // both times log n
		if want := int(math.Ceil(c / epsilon)); len(r.Rounds) < want || len(r.Rounds) > want+1 || len(r.Warnings) > 0 {
			t.Errorf("%d KiB: %d rounds, want %d; %v", machineKiB, len(r.Rounds), want, r.Warnings)
		}
		if r.Rounds[0].BytesSent != 16*r.Rounds[0].LiveEdges {
			t.Errorf("%+v", r.Rounds[0])
		}
	}
	if r := solveGraph(t, uniform(3000, 9000), mstx.Options{Algorithm: "edge-partition", MachineMemory: 64 * budget.KiB}); len(r.Warnings) != 1 {
		t.Errorf("a stall went unmentioned: %+v", r)
	}
}

func TestAPairAroundAHubSpills(t *testing.T) {
	t.Parallel()
	g := uniform(3000, 30_000)
	for i := range g {
		g[i].U = "0"
	}
	if r := solveGraph(t, g, mstx.Options{Algorithm: "vertex-partition", MachineMemory: 100 * budget.KiB}); r.Rounds[0].Spills == 0 {
		t.Errorf("%+v", r.Rounds)
	}
}

func TestAStarRoundRemovesAQuarter(t *testing.T) {
	t.Parallel()
	r := solveGraph(t, uniform(20_000, 120_000), mstx.Options{Algorithm: "star", Seed: 7})
	var components, removed float64
	for _, round := range r.Rounds {
		components, removed = components+float64(round.Components), removed+float64(round.EdgesAdded)
	}
	if share := removed / components; math.Abs(share-0.25) > 0.01 {
		t.Errorf("a round removes %.3f", share)
	}
}

func TestSamplingLeavesAboutVOverPEdges(t *testing.T) {
	t.Parallel()
	const n, m = 1000, 100_000
	r := solveGraph(t, uniform(n, m), mstx.Options{Algorithm: "kkt"})
	if light := float64(r.Rounds[1].LiveEdges); light > 1.1*math.Sqrt(n*m) {
		t.Errorf("%v edges survived the sample", light)
	}
}

func TestEveryAlgorithmWithLabelsOnDisk(t *testing.T) {
	t.Parallel()
	g := plain.Random(rand.New(rand.NewPCG(4, 1)), 3000, 3000, func(v int) string { return strings.Repeat("x", 5000) + strconv.Itoa(v) })
	want, path := jobtest.AnswerFor(g, false), jobtest.WriteFile(t, g.Text())
	algorithms := []string{"kkt", "edge-partition", "star", "parallel-prim", "ghs"}
	for _, algorithm := range plain.Size(algorithms[:2], algorithms) {
		options := jobtest.Cramped(1, 3)
		options.Algorithm = algorithm
		report := want.Check(t, mstx.Files(path), options)
		if checkRounds(t, report, options); !jobtest.HasPhase(report, "label") {
			t.Fatal("the labels fitted in memory")
		}
	}
}
