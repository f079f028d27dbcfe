package main

import (
	"time"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/memplan"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/render"
)

// summarize shows a report: as rows, or in a JSON log as one line.
func (c *console) summarize(r *mstx.Report, elapsed time.Duration) {
	c.warn(r.Warnings...)
	if c.log != nil {
		c.logDone(r, elapsed)
		return
	}
	c.describeInput(mstx.InputSummary{Vertices: r.Vertices, InputEdges: r.InputEdges, Inputs: r.Inputs})
	shape := "connected"
	switch {
	case r.Components == 0:
		shape = "the graph is empty"
	case r.Components > 1:
		shape = "not connected: " + render.Count(r.Components, "component", "")
	}
	c.row("forest", "%s, %s", render.Count(r.ForestEdges, "edge", ""), shape)
	if r.Bottleneck != nil {
		c.row("weight", "total %s, bottleneck %s", r.TotalWeight, *r.Bottleneck)
	}
	if len(r.Rounds) > 0 {
		var sent, machines, largest int64
		for _, round := range r.Rounds {
			sent += round.BytesSent
			machines = max(machines, round.Machines)
			largest = max(largest, round.LargestMachineBytes)
		}
		c.row("rounds", "%d, on up to %s of up to %s, %s sent", len(r.Rounds), render.Count(machines, "machine", ""),
			budget.FormatSize(largest), budget.FormatSize(sent))
	}
	spilled := "nothing"
	if r.SpilledBytes > 0 {
		spilled = budget.FormatSize(r.SpilledBytes)
	}
	path := r.Algorithm
	if r.Resumed {
		path += ", resumed"
	}
	c.row("run", "%s, %.2f s, peak memory %s of %s, %s spilled", path, elapsed.Seconds(),
		budget.FormatSize(r.PeakRSSBytes), budget.FormatSize(c.memory), spilled)
	if wanted := c.threads; r.Threads < wanted {
		c.row("threads", "%d of %d, as the budget allows; --mem=%s would use them all", r.Threads, wanted, budget.FlagValue(memplan.MemoryFor(wanted, c.memory)))
	}
}

// logDone writes the line that stands for the summary in a JSON log.
func (c *console) logDone(report any, elapsed time.Duration) {
	if !c.quiet {
		c.log.Info("done", "seconds", elapsed.Seconds(), "report", report)
	}
}

// describeInput shows the warnings, how the input was read, and its size.
func (c *console) describeInput(input mstx.InputSummary) {
	c.warn(input.Warnings...)
	c.describeReadings(input.Inputs)
	c.row("graph", "%s, %s", render.Count(input.Vertices, "vertex", "vertices"), render.Count(input.InputEdges, "edge", ""))
}

func (c *console) describeReadings(readings []mstx.Reading) {
	for _, reading := range readings {
		if reading.Files > 1 {
			reading.Name += " and " + render.Count(int64(reading.Files-1), "more file", "")
		}
		c.row("read", "%s: %s", reading.Name, reading.How)
	}
}
