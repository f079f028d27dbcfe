package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/render"
	"github.com/mstx/mstx/internal/write"
)

type pathCommand struct {
	from, to, format string
	keep             []string
}

func newPathCommand(console *console) *cobra.Command {
	p := &pathCommand{}
	command := &cobra.Command{
		Use:   "path INPUT... --from A --to B",
		Short: "Show why two vertices are together",
		Long: `Write the forest's edges from one vertex to another, in that order and direction.
The summary names the weakest link. If there is no path, the exit code is 3.`,
		Example: "  mstx path matches.csv --max --from crm:17 --to web:4 --keep all",
	}
	flags := command.Flags()
	flags.StringVar(&p.from, "from", "", "the `LABEL` at which the path starts")
	flags.StringVar(&p.to, "to", "", "the `LABEL` at which it ends")
	addKeepFlag(command, &p.keep)
	addOutputFormatFlag(command, &p.format, write.TableFormats)
	_ = command.MarkFlagRequired("from") // fails only for a flag that does not exist
	_ = command.MarkFlagRequired("to")
	return (&solveCommand{console: console, derived: p}).install(command)
}

func (p *pathCommand) call(ctx context.Context, input mstx.Input, options mstx.Options, _ *destinations, path string) (_ *mstx.Report, err error) {
	options.Keep = p.keep
	options.OutputFormat, err = outputFormat(p.format, path, write.TableFormats)
	if err != nil {
		return nil, err
	}
	return mstx.Path(ctx, input, options, p.from, p.to)
}

func (*pathCommand) summarize(console *console, report *mstx.Report) {
	path := report.Path
	text := render.Count(path.Edges, "edge", "")
	if path.Edges > 0 {
		text += fmt.Sprintf("; the weakest link is step %d, from %s to %s, at %s", path.Step, fault.Quote(path.From), fault.Quote(path.To), path.Weight)
	}
	console.row("path", "%s", text)
}
