package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/render"
	"github.com/mstx/mstx/internal/solve"
	"github.com/mstx/mstx/internal/write"
)

// designCommand is a subcommand that holds the graph in memory and writes edges.
type designCommand struct {
	task
	formats        []string
	output, report string
	terminals      string

	call func(context.Context, mstx.Input, mstx.Options) (*designed, error)
}

// designed is what such a command has to say.
type designed struct {
	report  any
	input   mstx.InputSummary
	summary string
}

func (d *designCommand) install(command *cobra.Command, takesMax bool) *cobra.Command {
	command.Args = needInputs(1)
	command.RunE = d.run
	command.Flags().StringVarP(&d.output, "output", "o", "", "write to `FILE`, atomically; its extension picks format and compression")
	addOutputFormatFlag(command, &d.options.OutputFormat, d.formats)
	addKeepFlag(command, &d.options.Keep)
	command.Flags().StringVar(&d.report, "report", "", "write the summary's figures to `FILE` as JSON")
	d.addFlags(command)
	command.Flag("max").Hidden = !takesMax
	return command
}

func (d *designCommand) run(command *cobra.Command, inputs []string) (err error) {
	options := d.ready()
	files := newDestinations(command.Context(), filesRead(inputs, &options, d.terminals))
	defer files.discard()
	options.OutputFormat, err = outputFormat(options.OutputFormat, d.output, d.formats)
	if err != nil {
		return err
	}
	out, reportFile, err := files.openWithSide(d.output, d.report, "json")
	if err != nil {
		return err
	}
	options.Output = d.console.besideProgress(out)
	result, err := d.call(command.Context(), mstx.Files(inputs...), options)
	if err != nil {
		return err
	}
	if err := render.JSON(reportFile, result.report); err != nil {
		return err
	}
	d.console.describeInput(result.input)
	d.console.row(command.Name(), "%s", result.summary)
	return files.commit()
}

func addNetworkFlags(command *cobra.Command, o *mstx.Options) {
	command.Flags().StringArrayVar(&o.Built, "built", nil, "a `TEST`, like status=built, for the rows that exist already; may be repeated")
	command.Flags().StringVar(&o.Sources, "sources", "", "a `FILE` of labels, one a line, that count as joined to each other")
}

func newTourCommand(console *console) *cobra.Command {
	var settings mstx.TourOptions
	d := &designCommand{task: task{console: console}, formats: solve.SequenceFormats}
	d.call = func(ctx context.Context, input mstx.Input, options mstx.Options) (*designed, error) {
		r, err := mstx.Tour(ctx, input, options, settings)
		if err != nil {
			return nil, err
		}
		summary := fmt.Sprintf("%s, length %s; the tree gives a lower bound of %s", render.Count(r.Legs, "leg", ""), r.Length, r.LowerBound)
		if !settings.Improve && r.Legs > 3 {
			summary += "; --improve looks for a shorter tour"
		}
		return &designed{r, r.InputSummary, summary}, nil
	}
	command := &cobra.Command{
		Use:   "tour INPUT...",
		Short: "Find a round trip through a point set or a full matrix",
		Long: `Find a round trip through a point set or a full matrix, by walking its minimum
spanning tree in preorder. Each line is a leg: from, to, distance. Under the
triangle inequality, the tour is at most twice as long as the shortest. With
--improve it is usually within a few percent.`,
		Example: "  mstx tour cities.tsp --improve\n  mstx tour --format points --metric haversine places.csv -o tour.geojson",
	}
	command.Flags().BoolVar(&settings.Improve, "improve", false, "shorten the tour by local search")
	return d.install(command, false)
}

func newSteinerCommand(console *console) *cobra.Command {
	d := &designCommand{task: task{console: console}, formats: solve.SequenceFormats}
	d.call = func(ctx context.Context, input mstx.Input, options mstx.Options) (*designed, error) {
		r, err := mstx.Steiner(ctx, input, options, mstx.SteinerOptions{TerminalsFile: d.terminals})
		if err != nil {
			return nil, err
		}
		return &designed{r, r.InputSummary, fmt.Sprintf("%s joined by %s, total weight %s",
			render.Count(r.Terminals, "terminal", ""), render.Count(r.ForestEdges, "edge", ""), r.TotalWeight)}, nil
	}
	command := &cobra.Command{
		Use:   "steiner INPUT...",
		Short: "Connect some terminals by a light tree",
		Long: `Connect some terminals by a tree of at most twice the least weight, by
Mehlhorn's method. A SteinLib file names its own terminals. With --sources,
each terminal is connected to a source.`,
		Example: "  mstx steiner roads.csv --terminals depots.txt\n  mstx steiner problem.stp",
	}
	command.Flags().StringVar(&d.terminals, "terminals", "", "a `FILE` of labels, one to a line or between blanks")
	addNetworkFlags(command, &d.options)
	return d.install(command, false)
}

func newBackupCommand(console *console) *cobra.Command {
	settings := mstx.BackupOptions{Replacements: 1}
	d := &designCommand{task: task{console: console}, formats: write.TableFormats}
	d.call = func(ctx context.Context, input mstx.Input, options mstx.Options) (*designed, error) {
		r, err := mstx.Backup(ctx, input, options, settings)
		if err != nil {
			return nil, err
		}
		summary := fmt.Sprintf("%s, of which %d cannot be replaced", render.Count(r.ForestEdges, "forest edge", ""), r.Bridges)
		return &designed{r, r.InputSummary, summary}, nil
	}
	command := &cobra.Command{
		Use:   "backup INPUT...",
		Short: "List the cheapest replacements for each forest edge",
		Long: `List the cheapest replacements for each forest edge. A line has the forest edge,
the replacement's place from 1, and the replacement. An edge that has none is a
bridge, and gets one line with place 0.`,
		Example: "  mstx backup network.edges -k 2\n  mstx backup streets.csv --other-ends --keep id -o backups.csv",
	}
	command.Flags().VarP(positive{&settings.Replacements}, "replacements", "k", "how many to list for each edge")
	command.Flags().BoolVar(&settings.OtherEnds, "other-ends", false, "an edge with the same two ends is no replacement")
	addNetworkFlags(command, &d.options)
	return d.install(command, true)
}
