package main

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/mstx/mstx"
)

// gauges is text in the format of Prometheus's textfile collector.
type gauges struct {
	text   strings.Builder
	prefix string
}

func (g *gauges) declare(name, help string) {
	fmt.Fprintf(&g.text, "# HELP %s %s\n# TYPE %[1]s gauge\n", g.prefix+name, help)
}

func (g *gauges) add(name, help string, value any) {
	g.declare(name, help)
	fmt.Fprintf(&g.text, "%s %v\n", g.prefix+name, value)
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// writeMetrics writes the report of a forest.
func writeMetrics(out io.Writer, r *mstx.Report, now time.Time) error {
	g := &gauges{prefix: "mstx_"}
	total, _ := r.TotalWeight.Float64() // beyond its range this is an infinity, which Prometheus has too
	g.add("total_weight", "Sum of the forest's weights.", total)
	if r.Bottleneck != nil {
		g.add("bottleneck_weight", "Weight of the last forest edge.", *r.Bottleneck)
	}
	g.add("vertices", "Vertices in the graph.", r.Vertices)
	g.add("input_edges", "Edges read.", r.InputEdges)
	g.add("forest_edges", "Edges in the forest.", r.ForestEdges)
	g.add("components", "Trees in the forest.", r.Components)
	g.add("skipped_lines", "Bad lines skipped.", r.SkippedLines)
	g.add("peak_rss_bytes", "Peak resident set of the process.", r.PeakRSSBytes)
	g.add("spilled_bytes", "Scratch data written.", r.SpilledBytes)
	g.add("peak_disk_bytes", "Most scratch data held at once.", r.PeakDiskBytes)
	g.add("mean_find_steps", "Parent links followed in an average union-find search.", r.MeanFindSteps)
	g.add("resumed", "Whether the job went on from a checkpoint.", oneIf(r.Resumed))
	g.add("last_success_timestamp_seconds", "When the job finished.", now.Unix())
	g.declare("phase_seconds", "Time spent in each phase.")
	for _, phase := range r.Phases {
		fmt.Fprintf(&g.text, "mstx_phase_seconds{phase=%q} %v\n", phase.Name, phase.Seconds)
	}
	_, err := io.WriteString(out, g.text.String())
	return err
}

// writeChangeMetrics writes the report of a change to a store. Its names differ
// from a forest's, since one collector may read both files.
func writeChangeMetrics(out io.Writer, c *mstx.Change, now time.Time) error {
	g := &gauges{prefix: "mstx_store_"}
	g.add("vertices", "Vertices in the store.", c.Store.Vertices)
	g.add("edges", "Edges in the store.", c.Store.Edges)
	g.add("components", "Trees in the store's forest.", c.Store.Components)
	g.add("created", "Whether the store is new.", oneIf(c.Created))
	g.add("input_edges", "Edges or pairs read.", c.InputEdges)
	g.add("skipped_lines", "Bad lines skipped.", c.SkippedLines)
	g.add("edges_added", "Edges added to the store.", c.EdgesAdded)
	g.add("edges_removed", "Edges removed from the store.", c.EdgesRemoved)
	g.add("pairs_not_found", "Pairs to remove that had no edge.", c.PairsNotFound)
	g.add("forest_gained", "Edges that entered the forest.", c.ForestGained)
	g.add("forest_lost", "Edges that left the forest.", c.ForestLost)
	g.add("peak_rss_bytes", "Peak resident set of the process.", c.PeakRSSBytes)
	g.add("last_success_timestamp_seconds", "When the change was committed.", now.Unix())
	_, err := io.WriteString(out, g.text.String())
	return err
}
