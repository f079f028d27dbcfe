package main

import (
	"github.com/spf13/cobra"
)

func newRootCommand(console *console) *cobra.Command {
	root := newSolveCommand(console)
	// Setting a cobra template would link in 5 MiB that every job then has resident.
	root.Version = versionString()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.PersistentFlags().BoolVarP(&console.quiet, "quiet", "q", false, "show no progress or summary, only warnings and errors")
	root.PersistentFlags().Func("log-format", "the `FORMAT` of standard error: text or json", console.setFormat)
	root.PersistentFlags().DurationVar(&console.logEvery, "progress-every", usualLogEvery, "the `TIME` between lines of progress in a log")
	root.AddCommand(newInspectCommand(console), newVerifyCommand(console), newGenCommand(), newPlanCommand(console), newCompareCommand(console),
		newImportCommand(console), newRemoveCommand(console), newEraseCommand(console), newCopyCommand(console),
		newFollowCommand(console), newInfoCommand(),
		newCutCommand(console), newPathCommand(console), newLinkageCommand(console),
		newTourCommand(console), newSteinerCommand(console), newBackupCommand(console), newDiffCommand(console), newHDBSCANCommand(console))
	for _, command := range append(root.Commands(), root) {
		command.Flags().SortFlags = false
		command.LocalFlags().SortFlags = false
	}
	root.SetHelpFunc(showHelp)
	explainMistakes(root)
	return root
}

// markStart sets started once the arguments have been accepted, so that cobra's
// own errors can be told from a job's.
func markStart(command *cobra.Command, started *bool) {
	if run := command.RunE; run != nil {
		command.RunE = func(c *cobra.Command, args []string) error {
			*started = true
			return run(c, args)
		}
	}
	for _, sub := range command.Commands() {
		markStart(sub, started)
	}
}
