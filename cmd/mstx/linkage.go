package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/write"
)

type linkageCommand struct {
	format, labelsPath string
	joinAt             float64
	top                int
	joinAtGiven        func() bool
}

var linkageFormats = []string{"text", "npy", "newick", "svg"}

func newLinkageCommand(console *console) *cobra.Command {
	l := &linkageCommand{top: 40}
	command := &cobra.Command{
		Use:   "linkage INPUT...",
		Short: "Write the single-linkage dendrogram",
		Long: `Write the single-linkage dendrogram: as SciPy's linkage matrix in text or .npy, as
Newick, or as an SVG drawing of the top merges. Leaf i is the i-th vertex in order
of label. The components of a graph that is not connected are merged last, in
order of first label, at infinity or at --join-at.`,
		Example: "  mstx linkage graph.edges -o Z.npy --labels leaves.txt\n  mstx linkage --format points iris.csv -o tree.svg",
	}
	flags := command.Flags()
	addOutputFormatFlag(command, &l.format, linkageFormats)
	flags.StringVar(&l.labelsPath, "labels", "", "write the leaves' labels to `FILE`, one a line")
	flags.Float64Var(&l.joinAt, "join-at", 0, "the `HEIGHT` at which components are merged (default: infinity)")
	flags.Var(positive{&l.top}, "top", "how many merges an SVG shows")
	l.joinAtGiven = func() bool { return flags.Changed("join-at") }
	return (&solveCommand{console: console, derived: l}).install(command)
}

func (l *linkageCommand) call(
	ctx context.Context, input mstx.Input, options mstx.Options, files *destinations, output string,
) (*mstx.Report, error) {
	if l.format == "" && write.Extension(output) == ".tree" { // which for any other command is just a name
		l.format = "newick"
	}
	if l.format == "" {
		format, err := formatByName(output, linkageFormats...)
		if err != nil {
			return nil, err
		}
		l.format = format
	}
	options.OutputFormat = l.format
	linkage := mstx.LinkageOptions{Top: l.top}
	if l.joinAtGiven() {
		linkage.JoinAt = &l.joinAt
	}
	if l.labelsPath != "" {
		labels, err := files.openIfNamed(l.labelsPath, "text")
		if err != nil {
			return nil, err
		}
		linkage.Labels = labels
	}
	return mstx.Linkage(ctx, input, options, linkage)
}

func (l *linkageCommand) summarize(console *console, report *mstx.Report) {
	if report.Components > 1 {
		console.row("linkage", "the %d components are merged last, in order of first label, at height %v",
			report.Components, report.Dendrogram.JoinAt)
	}
}
