package main

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/render"
)

type cutCommand struct {
	options       mstx.CutOptions
	minSize       int
	names, events string
	resultFlags
}

func newCutCommand(console *console) *cobra.Command {
	c := &cutCommand{names: "number"}
	command := &cobra.Command{
		Use:   "cut INPUT... [-k N,... | --at W,...]",
		Short: "Cut the graph into single-linkage clusters",
		Long: `Cut the graph into single-linkage clusters. Each vertex, isolated or not, gets a
row: its label, and its cluster at each level. Clusters are numbered from 0 in
order of first label. With no level, show a table that helps to choose one.`,
		Example: `  mstx cut similarities.csv --max
  mstx cut similarities.csv --max --at 0.9,0.95,0.99 -o clusters.parquet
  mstx cut matches.csv --max --at 0.9 --table people.parquet --id id --best updated --only best -o clean.parquet
  mstx cut graph.store --at 5 --previous clusters.csv --events events.csv -o clusters.csv
  mstx cut graph.edges -k 10`,
	}
	flags := command.Flags()
	flags.VarP(positives{&c.options.Clusters}, "clusters", "k", "the number of clusters; a list gives several levels")
	flags.Var(list{&c.options.At}, "at", "join edges up to and including weight `W`, or under --max down to it; a list gives several levels")
	flags.Var(positive{&c.minSize}, "min-size", "write -1 for a cluster with fewer vertices")
	choice(command, &c.names, "names", "`HOW` to name a cluster: number, or first for its first label", "number", "first")
	flags.BoolVar(&c.options.OnePerSource, "one-per-source", false, "never put two records of one source together; the source is the A of an end A+B")
	flags.StringVar(&c.options.Of, "of", "", "write only the rows of this `LABEL`'s cluster")
	flags.StringVar(&c.options.Previous, "previous", "", "keep the numbers of the clusters in this earlier `FILE` of labels and clusters")
	flags.Int64Var(&c.options.NextID, "next-id", 0, "number new clusters from `N`: the next_id of the last run's report")
	flags.StringVar(&c.events, "events", "", "write the merges and splits since --previous to `FILE`")
	c.addTo(command)
	command.MarkFlagsMutuallyExclusive("clusters", "at")
	return (&solveCommand{console: console, derived: c}).install(command)
}

func joinCounts(counts []int64, separator string) string {
	var texts []string
	for _, n := range counts {
		texts = append(texts, strconv.FormatInt(n, 10))
	}
	return strings.Join(texts, separator)
}

func (c *cutCommand) surveys() bool { return len(c.options.At)+len(c.options.Clusters) == 0 }

func (c *cutCommand) call(
	ctx context.Context, input mstx.Input, options mstx.Options, files *destinations, path string,
) (_ *mstx.Report, err error) {
	if c.surveys() && path != "" && path != "-" {
		return nil, fault.New("pass --at W or -k N, or leave out -o to see a table of levels", "there is no level at which to cut")
	}
	c.options.Results, err = c.open(&options, files, path)
	if err == nil {
		c.options.Events, c.options.EventsFormat, err = openTable(files, c.events)
	}
	if err != nil {
		return nil, err
	}
	c.options.MinSize = int64(c.minSize)
	c.options.NameByFirst = c.names == "first"
	return mstx.Cut(ctx, input, options, c.options)
}

func (c *cutCommand) summarize(console *console, report *mstx.Report) {
	if c.surveys() {
		console.row("cut", "pass --at with one or more of these weights, or -k, to get the clusters")
		return
	}
	for _, level := range report.Levels {
		text := describeClusters(level) + "; " + render.Count(level.Singletons, "singleton", "")
		if c.minSize > 1 {
			text += "; " + render.Count(level.Unclustered, "vertex", "vertices") + " left out"
		}
		switch {
		case len(report.Levels) == 1:
		case level.K > 0:
			text = fmt.Sprintf("-k %d: %s", level.K, text)
		default:
			text = fmt.Sprintf("--at %s: %s", level.At, text)
		}
		console.row("cut", "%s", text)
	}
	if report.NextID != nil {
		console.row("ids", "pass --next-id %d to the next run", *report.NextID)
	}
}

func describeClusters(level mstx.Level) string {
	text := render.Count(level.Clusters, "cluster", "")
	if len(level.TopSizes) == 1 {
		text += fmt.Sprintf("; the largest has %d vertices", level.TopSizes[0])
	} else if len(level.TopSizes) > 1 {
		text += "; the largest have " + joinCounts(level.TopSizes, ", ") + " vertices"
	}
	return text
}
