// Package forecast predicts what a job would cost without running it.
//
// A sample gives the size of the graph, and a short trial of each step on that sample gives its cost for one
// edge or vertex. Package memplan says which steps a budget leads to, and how much work each has.
package forecast

import (
	"math"
	"runtime"

	"github.com/mstx/mstx/internal/analysis/hdbscan"
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/platform/budget"
)

// Graph is what the forecasts need to know.
type Graph struct {
	memplan.Graph
	Exact bool // false if the counts come from a sample
	// FewestVertices and MostVertices are the range that the sample leaves likely.
	FewestVertices, MostVertices int64

	command     string // "" for the forest
	readerBytes int64
	trial       trial
	points      *pointTrial // nil unless the input is a point set
}

// Commands are those that can be planned beside the forest.
var Commands = []string{"cut", "hdbscan", "import"}

// Cost is the forecast for one machine.
type Cost struct {
	Path         string  `json:"path"`
	PeakRSSBytes int64   `json:"peak_rss_bytes"`
	DiskBytes    int64   `json:"peak_disk_bytes"`
	Passes       int64   `json:"passes"` // over the edges, the input included
	Seconds      float64 `json:"seconds"`
}

// DoesNotFit is the path of a job that would be refused.
const DoesNotFit = "does not fit"

// What the process takes beside its ledger.
const (
	idleProcessBytes = 29 * budget.MiB
	threadBytes      = 2 * budget.MiB
)

// Auto forecasts --algo auto.
func Auto(g Graph, memory int64, threads int) Cost {
	return g.cost(memory, threads, g.command == "import")
}

// Kruskal forecasts --algo kruskal.
func Kruskal(g Graph, memory int64, threads int) Cost { return g.cost(memory, threads, true) }

func (g Graph) cost(memory int64, threads int, sortsAll bool) Cost {
	if g.command == "hdbscan" {
		g.Unforeseen = true // since its labels too may have only their usual share
	}
	p := memplan.For(g.Graph, max(memory-g.readerBytes, budget.Smallest*3/4), threads, sortsAll)
	cost := Cost{Path: p.Path(), DiskBytes: int64(g.disk(p)), Passes: 1 + p.Merges, Seconds: g.seconds(p)}
	if p.Spilled > 0 {
		cost.Passes += 1 + int64(math.Ceil(2*math.Log(p.Windows)))
	}
	if p.LabelsOnDisk {
		cost.Passes += 4
	}
	var needed int64 // which has no way onto the disk
	if g.command == "hdbscan" {
		needed = hdbscan.Bytes(g.Vertices, usualMinSamples)
	}
	if g.points != nil {
		cost.Path = g.points.method
		cost.Seconds += g.points.seconds
		needed = max(needed, g.points.leastBytes)
		p.Resident = max(p.Resident, g.points.bytes)
	}
	if needed > p.ForAlgorithm(g.LabelBytes == 0) {
		return Cost{Path: DoesNotFit}
	}
	cost.PeakRSSBytes = min(idleProcessBytes+g.readerBytes/2+int64(p.Threads)*threadBytes+max(p.Resident, needed), memory)
	cores := runtime.GOMAXPROCS(0)
	cost.Seconds *= float64(min(g.trial.threads, cores)) / float64(min(p.Threads, cores))
	cost.Seconds = math.Round((cost.Seconds+g.trial.start)*1000) / 1000
	return cost
}

// usualMinSamples is the default of hdbscan's --min-samples and --min-cluster-size.
const usualMinSamples = 5

func (g Graph) forestEdges() float64 { return float64(min(g.Vertices, g.Edges)) }

// edgeBytes is what an edge takes in a sorted run of some length.
func (g Graph) edgeBytes(runEdges float64) float64 {
	t := g.trial
	// Each doubling of the vertices costs a bit for an end, and each doubling of a run saves one in the differences.
	wider := max(math.Log2(float64(g.Span)/t.span), 0) * t.wideEnds
	saved := min(max(math.Log2(runEdges/t.edges), 0), t.weightBits)
	return max(t.edgeBytes+(wider-saved)/8, 1)
}

// disk is the most scratch data at any step. For an import that includes the store.
func (g Graph) disk(p memplan.Plan) float64 {
	t := g.trial
	edges := float64(g.Edges)
	runs := p.Spilled * g.edgeBytes(p.RunEdges)
	if p.Merges > 0 && p.Windows == 1 {
		runs *= 4.0 / 3 // for the runs that are merged into one before they go
	}
	if p.Windows > 1 {
		runs *= 1 + 1.3*(1-1/p.Windows) // the first pass relays most edges while the runs still exist
	}
	var forest, sortedLabels float64
	if p.LabelsOnDisk || g.command != "" {
		forest = g.forestEdges() * g.edgeBytes(g.forestEdges())
	}
	if p.LabelsOnDisk || g.command == "import" {
		sortedLabels = float64(g.Vertices) * t.sortedLabelBytes
	}
	switch g.command {
	case "import":
		runs += edges * g.edgeBytes(edges)
	case "hdbscan":
		runs += edges * g.edgeBytes(1)
	}
	if !p.LabelsOnDisk {
		return runs + forest + sortedLabels
	}
	decoding := forest
	if sortedLabels > float64(p.Ledger) {
		decoding += 2 * g.forestEdges() * t.sortedLabelBytes
	}
	return max(edges*t.partitionedBytes, sortedLabels+edges*t.rankedBytes+runs+forest, sortedLabels+decoding)
}

// seconds adds up the steps of a plan, on the trial's threads.
func (g Graph) seconds(p memplan.Plan) float64 {
	t := g.trial
	edges := float64(g.Edges)
	vertices := float64(g.Vertices)
	// Once the sets are large, most edges are passed over as cheaply as the filter would drop them.
	scanned := min(p.Sorted, vertices)
	total := edges*t.parse + p.Sorted*t.sort + scanned*t.scan + (p.Filtered+p.Sorted-scanned)*t.filter + p.Spilled*t.spill*float64(1+p.Merges)
	if p.Windows > 1 {
		total += p.Spilled * (t.sort + t.spill) * math.Log2(p.Windows)
	}
	if p.LabelsOnDisk {
		total += edges*t.partition + (2*edges+lookupsPerRanking*vertices)*t.rankOnDisk + g.forestEdges()*t.spill
	} else {
		total += (2*edges+lookupsPerInsertion*vertices)*t.lookUp + vertices*t.rank
	}
	switch g.command {
	case "cut":
		return total + g.forestEdges()*(t.spill+t.scan) + vertices*t.write/2
	case "hdbscan":
		return total + edges*(t.spill+2*t.scan) + g.forestEdges()*(t.spill+3*t.scan) + vertices*t.write
	case "import":
		return total + (edges+vertices)*t.spill
	}
	return total + g.forestEdges()*t.write
}

// Step is the cost at the least budget that leads to some path.
type Step struct {
	Memory int64
	Cost
}

// Sweep forecasts --algo auto at rising budgets, from the smallest to one beyond which nothing changes.
func Sweep(g Graph, threads int) (steps []Step) {
	const bytesPerEdge, bytesPerVertex = 80, 200 // which is room for everything
	ample := float64(g.Edges)*bytesPerEdge + float64(max(g.Span, g.Vertices))*(bytesPerVertex+3*g.LabelBytes) + float64(2*budget.GiB)
	if g.points != nil {
		ample += 2 * float64(g.points.bytes)
	}
	for memory := int64(budget.Smallest); float64(memory) < ample; memory = (memory + memory/32 + budget.MiB) &^ (budget.MiB - 1) {
		steps = append(steps, Step{memory, Auto(g, memory, threads)})
	}
	return steps
}
