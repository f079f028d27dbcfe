package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/render"
)

type planCommand struct {
	task
	vertices, edges, format string
}

func newPlanCommand(console *console) *cobra.Command {
	p := &planCommand{task: task{console: console}, format: "table"}
	command := &cobra.Command{
		Use:   "plan {INPUT... | --vertices V --edges E}",
		Short: "Predict what a job would cost, without running it",
		Long: `Predict what a job would cost, without running it: the path that auto would
take, its memory, scratch disk and passes, and for each distributed algorithm the
machines, rounds and traffic of its published cost model. Files are sampled.`,
		Example: "  mstx plan huge.edges --mem=2GiB\n  mstx plan --vertices 1e9 --edges 1e12 --mem=256GiB --machine-mem=128GiB",
		RunE:    p.run,
	}
	command.Flags().StringVar(&p.vertices, "vertices", "", "the number `V` of vertices, like 2e6")
	command.Flags().StringVar(&p.edges, "edges", "", "the number `E` of edges")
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
	forecast, err := mstx.Plan(command.Context(), mstx.Files(inputs...), p.ready(), plan)
	if err != nil {
		return err
	}
	return writeResult(command.Context(), "", inputs, func(out io.Writer) error {
		if p.format == "json" {
			return render.JSON(out, forecast)
		}
		return writeForecast(out, forecast)
	})
}

// planOptions reads --vertices and --edges, if they were given.
func (p *planCommand) planOptions() (mstx.PlanOptions, error) {
	if p.vertices == "" {
		return mstx.PlanOptions{}, nil
	}
	vertices, verticesErr := parseCount(p.vertices)
	edges, edgesErr := parseCount(p.edges)
	if verticesErr != nil || edgesErr != nil || vertices == 0 {
		return mstx.PlanOptions{}, fault.New("write them like 2e6", "--vertices and --edges must be whole numbers from 1 to 1e15")
	}
	return mstx.PlanOptions{Vertices: int64(vertices), Edges: int64(edges)}, nil
}

func writeForecast(out io.Writer, f *mstx.Forecast) error {
	about := "about "
	if f.Graph.Exact {
		about = ""
	}
	var text strings.Builder
	vertices := render.Count(f.Graph.Vertices, "vertex", "vertices")
	fmt.Fprintf(&text, "graph   %s%s, %s%s\n", about, vertices, about, render.Count(f.Graph.Edges, "edge", ""))
	fmt.Fprintf(&text, "auto    %s\n", f.Auto.Path)
	fmt.Fprintf(&text, "memory  %s of %s\n", budget.FormatSize(f.Auto.PeakRSSBytes), budget.FormatSize(f.Memory))
	fmt.Fprintf(&text, "disk    %s\n", budget.FormatSize(f.Auto.DiskBytes))
	fmt.Fprintf(&text, "passes  %d\n", f.Auto.Passes)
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
