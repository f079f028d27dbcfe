package mstx

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/experiment/forecast"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/solve"
)

// PlanOptions tune [Plan].
type PlanOptions struct {
	// Vertices and Edges describe a graph in place of an input, which must then
	// be the zero Input. Each is at most 1e15.
	Vertices, Edges int64
	// For is "cut", "hdbscan" or "import", to plan that in place of the forest.
	For string
	// Count reads all the input, so that the number of vertices is exact.
	Count bool
	// Within, if not 0, asks for the least budget under which the job would take no longer.
	Within time.Duration
}

// Forecast is what a job is predicted to cost. As JSON it is the output of the command's plan.
type Forecast struct {
	Graph  GraphSize `json:"graph"`
	Memory int64     `json:"mem_bytes"`
	// Auto is the cost of the default algorithm.
	Auto Cost `json:"auto"`
	// Steps has the budgets at which its path changes, in rising order. In JSON it is a part of Auto.
	Steps []Step `json:"-"`
	// Distributed has the cost of each distributed algorithm, on machines of MachineMemory.
	MachineMemory int64             `json:"machine_mem_bytes"`
	Distributed   []DistributedCost `json:"distributed"`
}

// MarshalJSON implements [json.Marshaler].
func (f Forecast) MarshalJSON() ([]byte, error) {
	type fields Forecast // without this method
	type auto struct {
		Cost
		Steps []Step `json:"steps"`
	}
	return json.Marshal(struct {
		fields
		Auto auto `json:"auto"`
	}{fields(f), auto{f.Auto, f.Steps}})
}

// Step is the least budget that leads to some path, and the job's cost under it.
type Step struct {
	Memory    int64   `json:"mem_bytes"`
	Path      string  `json:"path"`
	DiskBytes int64   `json:"peak_disk_bytes"`
	Seconds   float64 `json:"seconds"`
}

// GraphSize is the size of the graph that a forecast is for.
type GraphSize struct {
	Vertices int64 `json:"vertices"`
	Edges    int64 `json:"edges"`
	Exact    bool  `json:"exact"` // false if the counts are estimated from a sample
	// VerticesLow and VerticesHigh are the range that the sample leaves likely.
	VerticesLow  int64 `json:"vertices_low"`
	VerticesHigh int64 `json:"vertices_high"`
}

// Cost is a forecast for one machine.
type Cost struct {
	Path         string `json:"path"` // how the job would be done, in words
	PeakRSSBytes int64  `json:"peak_rss_bytes"`
	DiskBytes    int64  `json:"peak_disk_bytes"`
	Passes       int64  `json:"passes"` // over the edges, the input included
	// Seconds is the job's time on this machine.
	Seconds float64 `json:"seconds"`
	// LeastMemory is the least budget that meets PlanOptions.Within and Options.MaxDisk, or 0 if none does.
	LeastMemory int64 `json:"least_mem_bytes,omitempty"`
}

// DistributedCost is the worst case of an algorithm's published cost model.
type DistributedCost struct {
	Algorithm string  `json:"algorithm"`
	Machines  float64 `json:"machines"` // in the widest round
	Rounds    int64   `json:"rounds"`
	BytesSent float64 `json:"bytes_sent"`
	Note      string  `json:"note,omitempty"` // what would not fit or would stall
}

// Plan predicts what solving input would cost, without solving it. Files are
// sampled, a stream is read to its end, and each step is timed on the sample.
// The forecasts for distributed algorithms use options.Machines and options.MachineMemory.
func Plan(ctx context.Context, input Input, options Options, plan PlanOptions) (*Forecast, error) {
	if err := fault.OneOf("--for", "command", cmp.Or(plan.For, "cut"), forecast.Commands); err != nil {
		return nil, err
	}
	g, err := plan.graph(ctx, input, options)
	if err != nil {
		return nil, err
	}
	memory := cmp.Or(options.Memory, job.DefaultMemory())
	if err := job.CheckMemory(memory); err != nil {
		return nil, err
	}
	machines, err := forecast.Cluster(options.Machines, options.MachineMemory, memory, options.Threads)
	if err != nil {
		return nil, err
	}
	auto := forecast.Auto(g, memory, options.Threads)
	result := &Forecast{
		Graph:         GraphSize{Vertices: g.Vertices, Edges: g.Edges, Exact: g.Exact, VerticesLow: g.FewestVertices, VerticesHigh: g.MostVertices},
		Memory:        memory,
		Auto:          Cost{Path: auto.Path, PeakRSSBytes: auto.PeakRSSBytes, DiskBytes: auto.DiskBytes, Passes: auto.Passes, Seconds: auto.Seconds},
		MachineMemory: machines.MachineMemory,
	}
	result.addSteps(forecast.Sweep(g, options.Threads), plan.Within, options.MaxDisk)
	if options.MaxDisk > 0 && auto.DiskBytes > options.MaxDisk && options.Warn != nil {
		options.Warn(fmt.Sprintf("the job would fail: it needs about %s of disk, but --max-disk allows %s",
			budget.FormatSize(auto.DiskBytes), budget.FormatSize(options.MaxDisk)))
	}
	for _, predicted := range solve.Traffic(g, machines) {
		result.Distributed = append(result.Distributed, DistributedCost(predicted))
	}
	if g.Vertices > graph.MaxVertices && options.Warn != nil {
		options.Warn(fmt.Sprintf("mstx itself takes at most %d vertices", graph.MaxVertices))
	}
	return result, nil
}

// addSteps keeps the budgets at which the path changes, and finds the first that meets some limits.
func (f *Forecast) addSteps(sweep []forecast.Step, within time.Duration, maxDisk int64) {
	for i, step := range sweep {
		if i == 0 || step.Path != sweep[i-1].Path {
			f.Steps = append(f.Steps, Step{Memory: step.Memory, Path: step.Path, DiskBytes: step.DiskBytes, Seconds: step.Seconds})
		}
		fits := step.Path != forecast.DoesNotFit && (maxDisk == 0 || step.DiskBytes <= maxDisk)
		if f.Auto.LeastMemory == 0 && within > 0 && fits && step.Seconds <= within.Seconds() {
			f.Auto.LeastMemory = step.Memory
		}
	}
}

// graph is the graph to forecast: the one described, or else a sample of input.
func (p PlanOptions) graph(ctx context.Context, input Input, options Options) (forecast.Graph, error) {
	request := forecast.Request{Command: p.For, Count: p.Count}
	options.MaxDisk = 0 // which bounds the job, and not its trial
	described := p.Vertices != 0 || p.Edges != 0
	switch {
	case described == (len(input.parts) > 0):
		return forecast.Graph{}, fault.New("see mstx plan --help", "give either an input, or --vertices and --edges")
	case described:
		return request.Described(ctx, job.Config{Memory: options.Memory, Threads: options.Threads, TempDir: options.TempDir}, p.Vertices, p.Edges)
	}
	config, err := options.config(input)
	if err != nil {
		return forecast.Graph{}, err
	}
	return request.Sample(ctx, config)
}
