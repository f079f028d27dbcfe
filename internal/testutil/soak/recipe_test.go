package soak

import (
	"maps"
	"math/rand/v2"
	"slices"
	"syscall"
	"time"
)

const (
	mebibyte       = 1 << 20
	smallestBudget = 64_000_000

	// mostInputBytes keeps a seed with long rows as quick as one with short rows.
	mostInputBytes = 44 * mebibyte
)

// recipe is all that a seed decides: the graph, how it arrives, and the flags.
type recipe struct {
	Seed uint64

	Shape    string
	Vertices int // the shape's ends are below this
	Edges    int
	Weights  string
	Eighths  bool // weights are fractions

	// From row LateRow on, one end in LateOneIn is a vertex with LateLabels.
	Labels     string
	LateLabels string
	LateRow    int
	LateOneIn  int
	Padding    int // bytes added to each label

	Layout   string // a key of layouts
	Extra    [2]int // how many more columns a row has, and the bytes in each
	Delivery string // file, parts or pipe
	Parts    int
	Gzip     bool

	Memory     int64
	Threads    int
	Algorithm  string
	Maximum    bool
	ToStdout   bool
	Checkpoint bool

	// Stop, unless it is 0, ends a first attempt StopDelay after its first checkpoint.
	Stop          syscall.Signal
	StopDelay     time.Duration
	ResumeThreads int
}

// drawRecipe repeats a choice in a list to make it more likely.
func drawRecipe(seed uint64) recipe {
	rng := rand.New(rand.NewPCG(seed, 1))
	r := recipe{
		Seed:      seed,
		Shape:     oneOf(rng, append(sortedKeys(shapes), "band", "band", "scattered")...),
		Weights:   oneOf(rng, append(sortedKeys(weightOrders), "random", "ties")...),
		Eighths:   rng.IntN(4) == 0,
		Labels:    "small",
		Layout:    oneOf(rng, "spaces", "spaces", "spaces", "tabs", "tabs", "wide"),
		Delivery:  oneOf(rng, "file", "file", "parts", "pipe", "pipe"),
		Parts:     1,
		Gzip:      rng.IntN(8) == 0,
		Threads:   drawThreads(rng),
		Algorithm: oneOf(rng, "auto", "auto", "auto", "kruskal"),
		Maximum:   rng.IntN(4) == 0,
		ToStdout:  rng.IntN(5) == 0,
	}
	if r.Delivery == "parts" {
		r.Parts = between(rng, 2, 40)
	}
	if rng.IntN(3) == 0 {
		r.Labels = oneOf(rng, sortedKeys(labelKinds)...)
	}
	r.drawBudget(rng)
	r.drawSize(rng)
	if r.Shape == "scattered" && rng.IntN(4) == 0 {
		r.outgrowMemory(rng)
	}
	r.drawLateLabels(rng)
	r.drawCheckpoint(rng)
	return r
}

func (r *recipe) drawBudget(rng *rand.Rand) {
	switch rng.IntN(12) {
	case 0: // a thread needs 14 MiB, so only these budgets allow 32
		r.Memory = int64(between(rng, 490*mebibyte, 600*mebibyte))
		r.Threads = oneOf(rng, 32, between(rng, 8, 32))
	case 1, 2, 3:
		r.Memory = smallestBudget
	case 4, 5, 6:
		r.Memory = int64(between(rng, smallestBudget, 130*mebibyte))
	default:
		r.Memory = int64(between(rng, smallestBudget, 100*mebibyte))
	}
}

func (r *recipe) drawSize(rng *rand.Rand) {
	r.Edges = between(rng, 600_000, 2_600_000)
	if r.Shape != "band" && r.Shape != "scattered" {
		r.Edges /= 2 // only those two need the rows to bring a million vertices or more
	}
	if rng.IntN(12) == 0 {
		r.Edges = between(rng, 1, oneOf(rng, 20, 5000, 300_000))
	}
	sample := layouts[r.Layout].appendRow(nil, 0, labelKinds[r.Labels](nil, 100_000), labelKinds[r.Labels](nil, 100_000), []byte("100"))
	r.Edges = min(r.Edges, mostInputBytes/len(sample))

	edgesPerVertex := oneOf(rng, 1.0, 2, 4, 8, 30, 200)
	switch r.Shape {
	case "band":
		edgesPerVertex = 1.5 + 2*rng.Float64()
	case "scattered":
		edgesPerVertex = 0.25 + rng.Float64()/4
	}
	r.Vertices = int(float64(r.Edges)/edgesPerVertex) + 2
}

// outgrowMemory asks for more vertices than the union-find can hold, which takes
// contraction. Free draws almost never get there.
func (r *recipe) outgrowMemory(rng *rand.Rand) {
	r.Memory = smallestBudget
	r.Labels = "small"
	r.Layout = "spaces"
	r.Vertices = between(rng, 8_000_000, 10_000_000)
	r.Edges = between(rng, 2_800_000, 3_200_000)
}

func (r *recipe) drawLateLabels(rng *rand.Rand) {
	r.LateRow = r.Edges
	if rng.IntN(4) > 0 {
		return
	}
	r.LateLabels = oneOf(rng, sortedKeys(labelKinds)...)
	r.LateRow = r.Edges - 1 - rng.IntN(r.Edges/oneOf(rng, 4, 10, 10_000)+1)
	r.LateOneIn = oneOf(rng, 1, 2, 2, 1000)
}

func (r *recipe) drawCheckpoint(rng *rand.Rand) {
	r.Checkpoint = rng.IntN(4) == 0
	if r.Checkpoint {
		r.Stop = oneOf(rng, 0, syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL, syscall.SIGKILL)
		r.StopDelay = time.Duration(rng.IntN(oneOf(rng, 5, 50, 300))) * time.Millisecond
		r.ResumeThreads = oneOf(rng, r.Threads, drawThreads(rng))
	}
}

func drawThreads(rng *rand.Rand) int {
	return oneOf(rng, 1, 2, between(rng, 2, 8), between(rng, 1, 32))
}

func oneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// between includes both ends.
func between(rng *rand.Rand, low, high int) int { return low + rng.IntN(high-low+1) }

func sortedKeys[T any](table map[string]T) []string { return slices.Sorted(maps.Keys(table)) }
