package main

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/render"
	"github.com/mstx/mstx/internal/write"
)

// solveCommand is the root command, and the shared part of cut and linkage.
type solveCommand struct {
	console                           *console
	options                           mstx.Options
	output, report, metrics, isolated string
	neighbours                        string
	derived                           derivation // nil to write the forest itself
}

// derivation is a subcommand that writes something made from the forest.
type derivation interface {
	// call opens any further files, and calls the subcommand's function of package mstx.
	// output is the path of options.Output, whose name it must check.
	call(ctx context.Context, input mstx.Input, options mstx.Options, files *destinations, output string) (*mstx.Report, error)
	// summarize adds to the summary of the forest.
	summarize(*console, *mstx.Report)
}

func newSolveCommand(console *console) *cobra.Command {
	s := &solveCommand{console: console}
	command := &cobra.Command{
		Use:   "mstx [flags] INPUT...",
		Short: "Find the exact minimum spanning forest of a graph far larger than memory",
		Long: `Find the exact minimum spanning forest of a graph far larger than memory.

An INPUT is a file, a directory of part files, a store, or - for standard input.
A file may be "u v [weight]" lines, CSV, Parquet, Arrow, Matrix Market, DIMACS,
points and more, compressed or not.

The forest goes to standard output, one "u<TAB>v<TAB>weight" line an edge,
lightest first. The same graph always gives the same bytes.`,
		Example: `  mstx --mem=2GiB huge.edges > forest.tsv
  mstx part-*.edges -o forest.tsv --report report.json
  mstx roads.csv.gz --columns from,to,km -o forest.parquet
  mstx --max --require-connected similarities.txt
  mstx gen random 1e5 1e7 | mstx - | head`,
	}
	return s.install(command)
}

// install gives a command the flags and the work of finding a forest.
func (s *solveCommand) install(command *cobra.Command) *cobra.Command {
	command.Args = needInputs(1)
	command.RunE = s.run
	s.options.Algorithm = "auto"
	command.ValidArgsFunction = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault)
	flags := command.Flags()
	addResourceFlags(command, &s.options)
	flags.StringVarP(&s.output, "output", "o", "", "write to `FILE`, atomically; .gz or .zst compresses it")
	if s.derived == nil {
		flags.Lookup("output").Usage = "write to `FILE`, atomically; its extension picks format and compression"
		choice(command, &s.options.OutputFormat, "output-format",
			"the output format's `NAME`: "+strings.Join(write.Formats, ", "), write.Formats...)
		addKeepFlag(command, &s.options.Keep)
		addNetworkFlags(command, &s.options)
		flags.StringVar(&s.isolated, "isolated", "",
			"write a loop for each isolated vertex to `FILE`, so that a merge of forests counts them")
	}
	flags.Var(positive{&s.options.KNN}, "knn", "approximate a point set's forest from each point's N nearest neighbours")
	flags.StringVar(&s.neighbours, "neighbours", "", "with --knn, write each point's edges to its neighbours to `FILE`")
	flags.StringVar(&s.report, "report", "", "write a JSON report to `FILE`")
	flags.StringVar(&s.metrics, "metrics", "", "write Prometheus metrics to `FILE`")
	flags.StringVar(&s.options.Checkpoint, "checkpoint", "", "keep progress in `DIR`, so that the same command can resume")
	choice(command, &s.options.Algorithm, "algo", "the algorithm's `NAME`: "+strings.Join(mstx.Algorithms(), ", "), mstx.Algorithms()...)
	flags.BoolVar(&s.options.RequireConnected, "require-connected", false, "exit with 3 unless the forest is one tree")
	addClusterFlags(command, &s.options)
	addInputFlags(command, &s.options)
	return command
}

func (s *solveCommand) run(command *cobra.Command, inputs []string) error {
	start := time.Now()
	if keep := command.Flags().Lookup("keep"); keep != nil && keep.Changed && keep.Value.String() == "[]" {
		return fault.New("name some columns, or all", "--keep is empty")
	}
	prepare(&s.options, s.console)
	read := filesRead(inputs, &s.options)
	if table := command.Flags().Lookup("table"); table != nil && table.Changed {
		read = append(slices.Clone(read), table.Value.String())
	}
	files := newDestinations(command.Context(), read)
	defer files.discard()
	files.checks = s.options.RequireConnected
	forest, reportFile, err := files.openWithSide(s.output, s.report, "json")
	if err != nil {
		return err
	}
	metricsFile, err := files.openIfNamed(s.metrics, "text")
	if err != nil {
		return err
	}
	if s.isolated != "" {
		s.options.Isolated, err = files.openIfNamed(s.isolated, "text")
		if err != nil {
			return err
		}
	}
	if s.neighbours != "" {
		if err := s.openNeighbours(files); err != nil {
			return err
		}
	}

	logsReport := s.console.log != nil && !s.console.quiet
	s.options.NoHash = s.report == "" && !logsReport // nothing else shows the hash
	s.options.Output = s.console.besideProgress(forest)
	s.options.Done = func(report *mstx.Report) error {
		if err := render.JSON(reportFile, report); err != nil {
			return err
		}
		if err := writeMetrics(metricsFile, report, time.Now()); err != nil {
			return err
		}
		if s.options.RequireConnected && report.Components != 1 {
			forest.discard()
			metricsFile.discard() // they would tell of a success
		}
		return files.commit()
	}
	report, err := s.call(command.Context(), mstx.Files(inputs...), files)
	if report != nil {
		s.console.summarize(report, time.Since(start))
		if s.derived != nil {
			s.derived.summarize(s.console, report)
		}
	}
	return err
}

func (s *solveCommand) openNeighbours(files *destinations) (err error) {
	s.options.NeighboursFormat, err = outputFormat("", s.neighbours, write.TableFormats)
	if err == nil {
		s.options.Neighbours, err = files.openIfNamed(s.neighbours, s.options.NeighboursFormat)
	}
	return err
}

func (s *solveCommand) call(ctx context.Context, input mstx.Input, files *destinations) (*mstx.Report, error) {
	if s.derived != nil {
		return s.derived.call(ctx, input, s.options, files, s.output)
	}
	format, err := outputFormat(s.options.OutputFormat, s.output, write.Formats)
	if err != nil {
		return nil, err
	}
	s.options.OutputFormat = format
	return mstx.Solve(ctx, input, s.options)
}
