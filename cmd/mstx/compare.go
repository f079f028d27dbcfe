package main

import (
	"context"
	"io"
	"slices"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mstx/mstx/internal/experiment/compare"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
)

type compareCommand struct {
	task
	algorithms, budgets  []string
	machineSizes         []string
	machines             []int
	format, output, page string
}

func newCompareCommand(console *console) *cobra.Command {
	c := &compareCommand{task: task{console: console}, format: "table"}
	command := &cobra.Command{
		Use:   "compare INPUT...",
		Short: "Run several algorithms and budgets, and set predicted beside measured",
		Long: `Run several algorithms and budgets, and set predicted beside measured.

Each run is a process of its own, so its peak memory is true. If any two find
different forests, the exit code is 3.`,
		Example: "  mstx compare g.edges --algo auto,kruskal,parallel-prim --mem 64MiB,256MiB --machines 2,8 --html page.html",
		Args:    needInputs(1),
		RunE:    c.run,
	}
	flags := command.Flags()
	usual := []string{"auto", "kruskal", "boruvka", "edge-partition", "vertex-partition", "parallel-prim"}
	flags.StringSliceVar(&c.algorithms, "algo", usual, "a `LIST` of algorithms")
	flags.StringSliceVar(&c.budgets, "mem", nil, "a `LIST` of budgets (default: half of what is available)")
	flags.IntSliceVar(&c.machines, "machines", []int{4}, "a `LIST` of numbers of machines")
	flags.StringSliceVar(&c.machineSizes, "machine-mem", nil, "a `LIST` of sizes of machine (default: as much as lets all run at once)")
	choice(command, &c.format, "output-format", "the `FORMAT`: table, csv or json", "table", "csv", "json")
	flags.StringVarP(&c.output, "output", "o", "", "write the results to `FILE`")
	flags.StringVar(&c.page, "html", "", "write a page of charts to `FILE`")
	shared := &cobra.Command{}
	addClusterFlags(shared, &c.options)
	c.addFlags(shared)
	flags.AddFlagSet(shared.Flags()) // all but those that are lists here
	return command
}

func (c *compareCommand) run(command *cobra.Command, inputs []string) error {
	sizes := make([]int64, len(c.machineSizes))
	for i, text := range c.machineSizes {
		if err := (size{&sizes[i]}).Set(text); err != nil {
			return fault.New("", "--machine-mem: %v", err)
		}
	}
	comparison, err := compare.New(c.algorithms, c.budgets, c.machines, sizes)
	if err != nil {
		return err
	}
	comparison.Inputs = inputs
	comparison.Flags = c.forwarded(command)
	comparison.Threads = c.options.Threads
	if !command.Flags().Changed("output-format") {
		c.format, err = formatByName(c.output, "table", "csv", "json")
		if err != nil {
			return err
		}
	}
	if err := fault.OneOf("--output-format", "format", c.format, []string{"table", "csv", "json"}); err != nil {
		return err
	}
	if err := comparison.CheckInputs(); err != nil {
		return err
	}
	if err := c.runAndWrite(command.Context(), comparison); err != nil {
		return err
	}
	hash, err := comparison.SHA256()
	if hash != "" {
		c.console.row("ok", "every run that fitted gave SHA-256 %s", hash)
	}
	return err
}

// runAndWrite writes the results even if the runs disagree, since they show which ones do.
func (c *compareCommand) runAndWrite(ctx context.Context, comparison *compare.Comparison) error {
	files := newDestinations(ctx, filesRead(comparison.Inputs, &c.options))
	defer files.discard()
	out, page, err := files.openWithSide(c.output, c.page, "html")
	if err != nil {
		return err
	}
	c.options.Memory = comparison.LargestBudget()
	config, err := c.config(comparison.Inputs)
	if err != nil {
		return err
	}
	err = comparison.Run(ctx, config, func(position int, t compare.Trial) {
		where := budget.FormatSize(t.Memory)
		if t.MachineMemory > 0 {
			where += ", on machines of " + budget.FormatSize(t.MachineMemory)
		}
		c.console.row("run", "%d of %d: %s in %s", position+1, len(comparison.Trials), t.Name(), where)
	})
	if err != nil {
		return err
	}
	if c.page != "" {
		if _, err := io.WriteString(page, comparison.HTML()); err != nil {
			return err
		}
	}
	if err := comparison.Write(out, c.format); err != nil {
		return err
	}
	return files.commit()
}

// forwarded is the flags that every run shares.
func (c *compareCommand) forwarded(command *cobra.Command) (args []string) {
	own := []string{"algo", "mem", "machines", "machine-mem", "output-format", "output", "html", "quiet", "log-format", "header", "no-header"}
	command.Flags().Visit(func(flag *pflag.Flag) {
		if slices.Contains(own, flag.Name) {
			return
		}
		values := []string{flag.Value.String()}
		switch flag.Value.Type() {
		case "stringSlice": // which prints as a line of CSV in brackets
			values[0] = values[0][1 : len(values[0])-1]
		case "stringArray":
			values = flag.Value.(pflag.SliceValue).GetSlice()
		}
		for _, value := range values {
			args = append(args, "--"+flag.Name+"="+value)
		}
	})
	if c.options.Header != nil {
		args = append(args, "--header="+strconv.FormatBool(*c.options.Header))
	}
	return args
}
