package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/analysis/design"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/render"
	"github.com/mstx/mstx/internal/solve"
)

// designCommand is a subcommand that holds the graph in memory and writes rows.
type designCommand struct {
	task
	output, report string
	terminals      job.Terminals // for steiner
	treeOnly       bool          // whether a point set's tree will do for its edges

	// work returns the report, and a function that prints the summary.
	work func(ctx context.Context, j *job.Job, out io.Writer) (report any, summary func(), err error)
}

func (d *designCommand) install(command *cobra.Command, takesMax bool) *cobra.Command {
	command.Args = needInputs(1)
	command.Flags().StringVarP(&d.output, "output", "o", "", "write to `FILE`, atomically")
	command.Flags().StringVar(&d.report, "report", "", "write the summary's figures to `FILE` as JSON")
	d.addFlags(command)
	command.Flag("max").Hidden = !takesMax
	command.RunE = func(command *cobra.Command, inputs []string) error {
		if d.options.Max && !takesMax {
			return fault.New("leave it out", "--max has no meaning for %s", command.Name())
		}
		return d.run(command.Context(), inputs)
	}
	return command
}

func (d *designCommand) run(ctx context.Context, inputs []string) error {
	config, err := d.config(inputs)
	if err != nil {
		return err
	}
	files := newDestinations(ctx, filesRead(inputs, &d.options))
	if d.terminals.Path != "" {
		files.taken = append(files.taken, d.terminals.Path)
	}
	defer files.discard()
	if err := checkPlainName(d.output); err != nil {
		return err
	}
	out, reportFile, err := files.openWithSide(d.output, d.report, "json")
	if err != nil {
		return err
	}
	return job.Run(ctx, config, func(ctx context.Context, j *job.Job) error {
		if d.treeOnly {
			if err := solve.ReduceToTree(ctx, j, solve.NeighbourList{}); err != nil {
				return err
			}
		}
		report, summary, err := d.work(ctx, j, d.console.besideProgress(out))
		if err != nil {
			return err
		}
		if err := render.JSON(reportFile, report); err != nil {
			return err
		}
		if err := d.describeInput(ctx, j); err != nil {
			return err
		}
		summary()
		return files.commit()
	})
}

func newTourCommand(console *console) *cobra.Command {
	d := &designCommand{task: task{console: console}, treeOnly: true}
	d.work = func(ctx context.Context, j *job.Job, out io.Writer) (any, func(), error) {
		g, err := j.LoadGraph(ctx, design.TourNeeds)
		if err != nil {
			return nil, nil, err
		}
		defer g.Lists.Memory.Close()
		tour, err := design.WriteTour(g, out)
		return tour, func() {
			console.row("tour", "%s, length %s; the tree gives a lower bound of %s",
				render.Count(int64(tour.Legs), "leg", ""), tour.Length, tour.LowerBound)
		}, err
	}
	return d.install(&cobra.Command{
		Use:   "tour INPUT...",
		Short: "Find a round trip through a point set or a full matrix",
		Long: `Find a round trip through a point set or a full matrix, by walking its minimum
spanning tree in preorder. Each line is a leg: from, to, distance. Under the
triangle inequality, the tour is at most twice as long as the shortest.`,
		Example: "  mstx tour cities.tsp\n  mstx tour --format points --metric haversine places.csv",
	}, false)
}

func newSteinerCommand(console *console) *cobra.Command {
	d := &designCommand{task: task{console: console}}
	d.work = func(ctx context.Context, j *job.Job, out io.Writer) (any, func(), error) {
		terminals, err := d.terminals.Read(j)
		if err != nil {
			return nil, nil, err
		}
		g, err := j.LoadGraph(ctx, design.SteinerNeeds)
		if err != nil {
			return nil, nil, err
		}
		defer g.Lists.Memory.Close()
		tree, err := design.WriteSteiner(ctx, g, terminals, out)
		return tree, func() {
			console.row("steiner", "%s joined by %s, total weight %s",
				render.Count(int64(tree.Terminals), "terminal", ""), render.Count(tree.Edges, "edge", ""), tree.TotalWeight)
		}, err
	}
	command := &cobra.Command{
		Use:   "steiner INPUT...",
		Short: "Connect some terminals by a light tree",
		Long: `Connect some terminals by a tree of at most twice the least weight, by
Mehlhorn's method. A SteinLib file names its own terminals.`,
		Example: "  mstx steiner roads.csv --terminals depots.txt\n  mstx steiner problem.stp",
	}
	command.Flags().StringVar(&d.terminals.Path, "terminals", "", "a `FILE` of labels, one to a line or between blanks")
	return d.install(command, false)
}

// describeInput shows how a job's input was read.
func (d *designCommand) describeInput(ctx context.Context, j *job.Job) error {
	summary, err := j.Summarize(ctx)
	if err != nil {
		return err
	}
	input := mstx.InputSummary{Vertices: summary.Vertices, InputEdges: summary.Edges, Warnings: fault.Sentences(summary.Warnings)}
	for _, reading := range summary.Readings {
		input.Inputs = append(input.Inputs, mstx.Reading(reading))
	}
	d.console.describeInput(input)
	return nil
}

func newBackupCommand(console *console) *cobra.Command {
	d, k := &designCommand{task: task{console: console}}, 1
	d.work = func(ctx context.Context, j *job.Job, out io.Writer) (any, func(), error) {
		g, err := j.LoadGraph(ctx, design.BackupNeeds(k))
		if err != nil {
			return nil, nil, err
		}
		defer g.Lists.Memory.Close()
		backups, err := design.WriteBackups(ctx, g, k, out)
		return backups, func() {
			console.row("backup", "%s, of which %d cannot be replaced", render.Count(backups.ForestEdges, "forest edge", ""), backups.Bridges)
		}, err
	}
	command := &cobra.Command{
		Use:   "backup INPUT...",
		Short: "List the cheapest replacements for each forest edge",
		Long: `List the cheapest replacements for each forest edge. A line has the forest edge,
the replacement's place from 1, and the replacement. An edge that has none is a
bridge, and gets one line with place 0.`,
		Example: "  mstx backup network.edges -k 2",
	}
	command.Flags().VarP(positive{&k}, "replacements", "k", "how many to list for each edge")
	return d.install(command, true)
}
