// Package forecast predicts what a job would cost without running it.
package forecast

import (
	"math"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/encode"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/storage"
)

// Graph is what the forecasts need to know.
type Graph struct {
	Vertices int64 `json:"vertices"`
	Edges    int64 `json:"edges"`
	Exact    bool  `json:"exact"` // false if the counts come from a sample

	Span int64 `json:"-"` // of the vertex numbers

	// The mean bytes that a label takes; 0 for dense integers.
	LabelMemory float64 `json:"-"`
	LabelDisk   float64 `json:"-"`

	// What an edge takes in a sorted run of RunEdges; 0 if unknown.
	RunBytes float64 `json:"-"`
	RunEdges int64   `json:"-"`
	Tied     bool    `json:"-"` // equal weights are common
}

// Described is a graph of a given size, whose labels are dense integers.
func Described(vertices, edges int64) (Graph, error) {
	if vertices < 1 || edges < 0 || max(vertices, edges) > 1e15 {
		return Graph{}, fault.New("write them like 2e6", "--vertices and --edges must be whole numbers from 1 to 1e15")
	}
	return Graph{Vertices: vertices, Edges: edges, Span: vertices, Exact: true}, nil
}

// Cost is the forecast for one machine.
type Cost struct {
	Path         string `json:"path"`
	PeakRSSBytes int64  `json:"peak_rss_bytes"`
	DiskBytes    int64  `json:"peak_disk_bytes"`
	Passes       int64  `json:"passes"` // over the edges, the input included
}

// These are measured; they and the rules below follow package kruskal.
const (
	idleProcessBytes    = 25 * budget.MiB
	threadBytes         = budget.MiB
	roundBytesPerVertex = 5.25
	smallestRound       = 1 << 18
	mergeBytesPerRun    = 2 * 3 * storage.BlockEdges * 16
)

// Auto forecasts --algo auto.
func Auto(g Graph, memory int64, threads int) Cost { return oneMachine(g, memory, threads, false) }

// Kruskal forecasts --algo kruskal.
func Kruskal(g Graph, memory int64, threads int) Cost { return oneMachine(g, memory, threads, true) }

// oneMachine forecasts a job that sieves its edges if it can, or if sorts is set, always sorts them.
func oneMachine(g Graph, memory int64, threads int, sorts bool) Cost {
	shares := job.Divide(memory, threads)
	free := float64(shares.Ledger - int64(shares.Threads)*labels.BatchBytes)
	idle := float64(idleProcessBytes + int64(shares.Threads)*threadBytes)
	n := float64(g.Vertices)
	m := float64(g.Edges)
	span := float64(g.Span)

	labelBytes := span / 8
	setAside := free / 8 // for the labels to grow into
	prefix := ""
	labelDisk := 0.0
	if g.LabelMemory > 0 {
		labelBytes = n * g.LabelMemory
		setAside = free / 2
	}
	most := free * 3 / 5
	if g.LabelMemory > 0 {
		most = float64(encode.Widest(int64(free), shares.Threads))
	}
	if labelBytes > most {
		prefix = "labels on disk, then "
		labelDisk = m * (2*max(g.LabelDisk, 6) + 14)
		labelBytes = 0
		setAside = 0
		span = n
	}
	room := free - max(labelBytes, setAside)
	capacity := (room - span*roundBytesPerVertex*9/8) / extsort.BytesPerEdge
	if sorts {
		capacity = room / extsort.BytesPerEdge
	}

	cost := Cost{Path: "sieve", Passes: 1}
	resident := labelBytes + extsort.BytesPerEdge*min(m, capacity)
	switch {
	case sorts && m <= capacity:
		cost.Path = "kruskal in memory"
	case !sorts && (m <= min(capacity, 3*n) || n <= capacity*0.45 || n <= capacity*7/8 && m > 8*n):
		resident = labelBytes + extsort.BytesPerEdge*min(m, capacity, max(3*n, smallestRound)) + span*roundBytesPerVertex
	default:
		cost = g.external(room, free-labelBytes, span)
		resident = labelBytes + room
	}
	if prefix != "" {
		cost.Passes += 4
		resident = free
		cost.DiskBytes = int64(max(labelDisk, float64(cost.DiskBytes)+m*10+n*3*g.LabelDisk))
	}
	cost.Path = prefix + cost.Path
	cost.PeakRSSBytes = int64(min(idle+resident, float64(memory)))
	return cost
}

// external forecasts sorting the edges on disk with bufferBytes, and scanning them with scanBytes.
func (g Graph) external(bufferBytes, scanBytes, span float64) Cost {
	m := float64(g.Edges)
	runEdges := bufferBytes / extsort.BytesPerEdge
	perEdge := (2*math.Log2(span+1) + max(30-math.Log2(runEdges), 0) + 4) / 8 // for weights of 30 bits
	if g.RunBytes > 0 {
		// Each doubling of a run saves a bit in the differences.
		saved := math.Log2(max(runEdges/float64(g.RunEdges), 1)) / 8
		if g.Tied {
			saved /= 2
		}
		perEdge = g.RunBytes - saved
	}
	windows := math.Ceil(4 * span / (scanBytes * 7 / 8))
	fanIn := max(scanBytes-4*span/windows, extsort.MergeBytes) / mergeBytesPerRun
	merges := int64(max(math.Log(m/runEdges)/math.Log(fanIn), 0))
	cost := Cost{Path: "kruskal on disk", DiskBytes: int64(m * perEdge), Passes: 2 + merges}
	if windows > 1 {
		// The first pass relays nearly all the edges while the runs still exist.
		cost.Path += ", contracting the vertices"
		relayed := perEdge
		if perEdge >= math.Log2(span)/4 {
			relayed += math.Log2(span) / 8
		}
		cost.DiskBytes += int64(m * relayed * (1 - 1/windows))
		cost.Passes += int64(math.Ceil(2 * math.Log(windows)))
	}
	return cost
}
