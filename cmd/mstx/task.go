package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/job"
)

// task is what the subcommands that read a graph have in common.
type task struct {
	console *console
	options mstx.Options
}

func (t *task) addFlags(command *cobra.Command) {
	addResourceFlags(command, &t.options)
	addInputFlags(command, &t.options)
}

// ready returns the options for a call of package mstx.
func (t *task) ready() mstx.Options {
	prepare(&t.options, t.console)
	return t.options
}

// config describes the job of a subcommand that package mstx has no function for.
func (t *task) config(inputs []string) (job.Config, error) {
	options := t.ready()
	return job.FromLibrary(&options, job.Files(inputs...))
}

// filesRead is the paths that no output may replace. Any of the others may be empty.
func filesRead(inputs []string, o *mstx.Options, others ...string) []string {
	paths := slices.Concat(inputs, others, []string{o.Vertices, o.Sources})
	return slices.DeleteFunc(paths, func(path string) bool { return path == "" })
}
