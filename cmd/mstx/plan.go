package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/experiment/forecast"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/render"
)

type planCommand struct {
	task
	vertices, edges, format string
	plan                    mstx.PlanOptions
}

// errTooSlow is the answer to a --within that no budget meets.
var errTooSlow = errors.New("no budget is enough")

func newPlanCommand(console *console) *cobra.Command {
	p := &planCommand{task: task{console: console}, format: "table"}
	command := &cobra.Command{
		Use:   "plan {INPUT... | --vertices V --edges E}",
		Short: "Predict what a job would cost, without running it",
		Long: `Predict what a job would cost, without running it: the path that auto would
take, its memory, scratch disk and time, and the budgets at which that path
changes. Files are sampled, and each step is timed on the sample. Each
distributed algorithm gets the machines, rounds and traffic of its worst case.`,
		Example: "  mstx plan huge.edges --mem=2GiB\n  mstx plan huge.edges --for cut --within 2h\n" +
			"  mstx plan --vertices 1e9 --edges 1e12 --mem=256GiB --machine-mem=128GiB",
		RunE: p.run,
	}
	command.Flags().StringVar(&p.vertices, "vertices", "", "the number `V` of vertices, like 2e6")
	command.Flags().StringVar(&p.edges, "edges", "", "the number `E` of edges")
	command.Flags().BoolVar(&p.plan.Count, "count", false, "count the vertices, in one pass over the input")
	command.Flags().DurationVar(&p.plan.Within, "within", 0, "name the least budget that takes at most this `TIME`, like 2h; exit 3 if none does")
	choice(command, &p.plan.For, "for", "plan this `COMMAND` in place of the forest: cut, hdbscan or import", forecast.Commands...)
	command.MarkFlagsRequiredTogether("vertices", "edges")
	choice(command, &p.format, "output-format", "the `FORMAT`: table or json", "table", "json")
	addClusterFlags(command, &p.options)
	p.addFlags(command)
	return command
}

func (p *planCommand) run(command *cobra.Command, inputs []string) error {
	if (len(inputs) == 0) == (p.vertices == "") {
		return fault.New("see mstx plan --help", "give either an input, or --vertices and --edges")
	}
	if err := fault.OneOf("--output-format", "format", p.format, []string{"table", "json"}); err != nil {
		return err
	}
	plan, err := p.planOptions()
	if err != nil {
		return err
	}
	f, err := mstx.Plan(command.Context(), mstx.Files(inputs...), p.ready(), plan)
	if err != nil {
		return err
	}
	err = writeResult(command.Context(), "", inputs, func(out io.Writer) error {
		if p.format == "json" {
			return render.JSON(out, f)
		}
		return writeForecast(out, f)
	})
	if err == nil && plan.Within > 0 && f.Auto.LeastMemory == 0 {
		return fmt.Errorf("%w for the job to end within %v", errTooSlow, plan.Within)
	}
	return err
}

// planOptions reads --vertices and --edges, if they were given.
func (p *planCommand) planOptions() (mstx.PlanOptions, error) {
	if p.vertices == "" {
		return p.plan, nil
	}
	vertices, verticesErr := parseCount(p.vertices)
	edges, edgesErr := parseCount(p.edges)
	if verticesErr != nil || edgesErr != nil || vertices == 0 {
		return mstx.PlanOptions{}, fault.New("write them like 2e6", "--vertices and --edges must be whole numbers from 1 to 1e15")
	}
	p.plan.Vertices = int64(vertices)
	p.plan.Edges = int64(edges)
	return p.plan, nil
}

func writeForecast(out io.Writer, f *mstx.Forecast) error {
	about := "about "
	if f.Graph.Exact {
		about = ""
	}
	var text strings.Builder
	vertices := render.Count(f.Graph.Vertices, "vertex", "vertices")
	fmt.Fprintf(&text, "graph   %s%s, %s%s\n", about, vertices, about, render.Count(f.Graph.Edges, "edge", ""))
	if !f.Graph.Exact {
		fmt.Fprintf(&text, "        a sample cannot tell for sure: likely %s to %s vertices; --count counts them\n",
			humanize.Comma(f.Graph.VerticesLow), humanize.Comma(f.Graph.VerticesHigh))
	}
	fmt.Fprintf(&text, "auto    %s\n", f.Auto.Path)
	fmt.Fprintf(&text, "memory  %s of %s\n", budget.FormatSize(f.Auto.PeakRSSBytes), budget.FormatSize(f.Memory))
	fmt.Fprintf(&text, "disk    %s\n", budget.FormatSize(f.Auto.DiskBytes))
	fmt.Fprintf(&text, "passes  %d\n", f.Auto.Passes)
	fmt.Fprintf(&text, "time    %s\n", roughTime(f.Auto.Seconds))
	if f.Auto.LeastMemory > 0 {
		fmt.Fprintf(&text, "within  from --mem=%s\n", budget.FlagValue(f.Auto.LeastMemory))
	}
	steps := [][]string{{"path", "from --mem", "disk", "time"}}
	for _, step := range f.Steps {
		steps = append(steps, []string{step.Path, budget.FlagValue(step.Memory), budget.FormatSize(step.DiskBytes), roughTime(step.Seconds)})
	}
	text.WriteString("\n")
	if err := render.Table(&text, steps); err != nil {
		return err
	}
	fmt.Fprintf(&text, "\nOn machines of %s, at worst:\n", budget.FormatSize(f.MachineMemory))
	if _, err := io.WriteString(out, text.String()); err != nil {
		return err
	}
	rows := [][]string{{"algorithm", "machines", "rounds", "traffic", ""}}
	for _, d := range f.Distributed {
		rows = append(rows, []string{d.Algorithm, humanize.Commaf(d.Machines), humanize.Comma(d.Rounds), render.Size(d.BytesSent), d.Note})
	}
	return render.Table(out, rows)
}

func roughTime(seconds float64) string {
	switch {
	case seconds < 100:
		return fmt.Sprintf("%.1f s", seconds)
	case seconds < 100*60:
		return fmt.Sprintf("%.0f min", seconds/60)
	}
	return fmt.Sprintf("%.1f h", seconds/3600)
}
