package main

import (
	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/render"
)

func newVerifyCommand(console *console) *cobra.Command {
	t := &task{console: console}
	command := &cobra.Command{
		Use:   "verify FOREST INPUT...",
		Short: "Check that a forest is a minimum spanning forest of the input",
		Long: `Check that a forest is a minimum spanning forest of the input.

Its edges must be in the input, have no cycle and span every component, and no
input edge may be lighter than the heaviest on the path between its ends. Any
optimal forest passes, in any order and format, so other tools' output can be
checked too. Otherwise the exit code is 3, and the offending edge is named.

It works in any --mem, and uses scratch disk for what does not fit.
The flags for reading apply to INPUT; FOREST's format is detected.`,
		Example: "  mstx verify forest.tsv huge.edges --mem=2GiB",
		Args:    needInputs(2),
		RunE: func(command *cobra.Command, args []string) error {
			result, err := mstx.Verify(command.Context(), mstx.Files(args[0]), mstx.Files(args[1:]...), t.ready())
			if err != nil {
				return err
			}
			console.describeInput(result.InputSummary)
			console.row("ok", "%s is optimal: %s, total weight %s", args[0], render.Count(result.ForestEdges, "edge", ""), result.TotalWeight)
			return nil
		},
	}
	t.addFlags(command)
	return command
}
