package main

import (
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/analysis/diff"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/render"
)

type diffCommand struct {
	task
	how            mstx.DiffOptions
	output, report string
}

func newDiffCommand(console *console) *cobra.Command {
	d := &diffCommand{task: task{console: console}}
	command := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Show the edges that a forest gained and lost",
		Long: `Show the edges that a forest gained and lost. OLD and NEW are any two INPUTs. Each
line is + or -, a tab, and an edge that only NEW's forest or only OLD's has, in edge
order. The exit code is 0 whether or not they differ.

The flags for reading apply to both, except to a forest that mstx saved earlier.`,
		Example: "  mstx diff monday.edges tuesday.edges\n  mstx diff forest.tsv today.csv --columns from,to,km -o changes.tsv",
		Args:    needExactly("OLD", "NEW"),
		RunE:    d.run,
	}
	flags := command.Flags()
	choice(command, &d.how.Saved, "saved",
		"`WHICH` inputs are saved forests, instead of detecting it: old, new, both or none", diff.SavedChoices...)
	flags.StringVarP(&d.output, "output", "o", "", "write to `FILE`, atomically; .gz or .zst compresses it")
	flags.StringVar(&d.report, "report", "", "write a JSON report to `FILE`")
	flags.Var(positive{&d.options.KNN}, "knn", "approximate a point set's forest from each point's N nearest neighbours")
	d.addFlags(command)
	return command
}

func (d *diffCommand) run(command *cobra.Command, inputs []string) error {
	start := time.Now()
	if err := checkPlainName(d.output); err != nil {
		return err
	}
	files := newDestinations(command.Context(), filesRead(inputs, &d.options))
	defer files.discard()
	out, reportFile, err := files.openWithSide(d.output, d.report, "json")
	if err != nil {
		return err
	}
	d.options.Output = d.console.besideProgress(out)
	difference, err := mstx.Diff(command.Context(), mstx.Files(inputs[0]), mstx.Files(inputs[1]), d.ready(), d.how)
	if err != nil {
		return err
	}
	if err := render.JSON(reportFile, difference); err != nil {
		return err
	}
	if err := files.commit(); err != nil {
		return err
	}
	d.summarize(difference, time.Since(start))
	return nil
}

// summarize shows a difference: as rows, or in a JSON log as one line.
func (d *diffCommand) summarize(difference *mstx.Difference, elapsed time.Duration) {
	c := d.console
	d.warnOf("OLD", &difference.Old)
	d.warnOf("NEW", &difference.New)
	if c.log != nil {
		c.logDone(difference, elapsed)
		return
	}
	c.describeReadings(slices.Concat(difference.Old.Inputs, difference.New.Inputs))
	d.describeForest("old", &difference.Old)
	d.describeForest("new", &difference.New)
	if difference.EdgesAdded+difference.EdgesRemoved == 0 {
		c.row("diff", "the forests are the same")
	} else {
		c.row("diff", "%s added, %s removed",
			render.Count(difference.EdgesAdded, "edge", ""), render.Count(difference.EdgesRemoved, "edge", ""))
	}
	c.row("run", "%.2f s, peak memory %s of %s", elapsed.Seconds(),
		budget.FormatSize(difference.New.PeakRSSBytes), budget.FormatSize(c.memory))
}

// warnOf says which side each warning is about, unless it was shown while the job ran.
func (d *diffCommand) warnOf(side string, report *mstx.Report) {
	for _, warning := range report.Warnings {
		if !slices.Contains(d.console.warned, warning) {
			d.console.warn(side + ": " + warning)
		}
	}
}

func (d *diffCommand) describeForest(side string, report *mstx.Report) {
	d.console.row(side, "%s in %s, total weight %s",
		render.Count(report.ForestEdges, "forest edge", ""), render.Count(report.Components, "component", ""), report.TotalWeight)
}
