package mstx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/solve"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/partition"
)

// ErrDisconnected is wrapped by the error that Options.RequireConnected causes.
// The report is returned with it.
var ErrDisconnected = errors.New("the graph is not connected")

// Algorithms lists the values of Options.Algorithm. All give the same forest.
func Algorithms() []string { return solve.Names() }

// Solve finds the minimum spanning forest of input, gives it to options.Output
// and options.Visit, and reports on it. It leaves nothing behind but an
// unfinished job's checkpoint, even if it fails or ctx ends.
func Solve(ctx context.Context, input Input, options Options) (*Report, error) {
	if err := options.checkOutputFormat(write.Formats...); err != nil {
		return nil, err
	}
	config, err := options.networkConfig(input)
	if err != nil {
		return nil, err
	}
	if options.Isolated != nil && (len(options.Built) > 0 || options.Sources != "") {
		return nil, fault.New("leave it out", "--isolated is for merging forests, which --built and --sources make partial")
	}
	return options.run(ctx, config, &Report{}, solve.Request{})
}

// solve finds a forest for derive, which takes it in place of Output and
// may add its own figures to report. It must work in very little memory.
func (o *Options) solve(ctx context.Context, input Input, report *Report, derive solve.Derive) (*Report, error) {
	config, err := o.config(input)
	if err != nil {
		return nil, err
	}
	return o.run(ctx, config, report, solve.Request{Derive: derive, DeriveIsFrugal: true})
}

// run is what every function that finds a forest has in common. It completes a job and a request from the options.
func (o *Options) run(ctx context.Context, config job.Config, report *Report, own solve.Request) (*Report, error) {
	config.Checkpoint = o.Checkpoint
	config.Read.Neighbours = o.KNN
	config.Read.Keep = o.Keep
	if err := o.checkKeep(own.Derive != nil && !own.DeriveKeeps); err != nil {
		return nil, err
	}
	if err := o.checkNeighbours(); err != nil {
		return nil, err
	}
	request := solve.Request{
		Algorithm:      o.Algorithm,
		Cluster:        partition.Cluster{Machines: o.Machines, MachineMemory: o.MachineMemory, Seed: o.Seed},
		Output:         o.Output,
		Format:         o.OutputFormat,
		NoFormulaGuard: o.NoFormulaGuard,
		NoHash:         o.NoHash,
		Derive:         own.Derive,
		DeriveIsFrugal: own.DeriveIsFrugal,
		Begin:          own.Begin,
		Choose:         own.Choose,
		Isolated:       o.Isolated,
		Neighbours:     solve.NeighbourList{Output: o.Neighbours, Layout: o.neighboursLayout(config.Read.Weights)},
		Done: func(result *solve.Result) error {
			report.fill(result)
			if o.Done == nil {
				return nil
			}
			return o.Done(report)
		},
	}
	if o.Visit != nil {
		request.Visit = func(e solve.Edge) error { return o.Visit(Edge(e)) }
	}
	if err := solve.Run(ctx, config, request); err != nil {
		return nil, err
	}
	switch {
	case o.RequireConnected && report.Components == 0:
		return report, fmt.Errorf("%w: it is empty", ErrDisconnected)
	case o.RequireConnected && report.Components > 1 && o.Sources != "":
		return report, fmt.Errorf("%w: components that reach no source: %d", ErrDisconnected, report.Components-1)
	case o.RequireConnected && report.Components > 1:
		return report, fmt.Errorf("%w: it has %d components", ErrDisconnected, report.Components)
	}
	return report, nil
}

// checkKeep refuses Keep where the output has no place for columns.
func (o *Options) checkKeep(isDerived bool) error {
	formats := slices.Concat(write.TableFormats, []string{write.GeoJSON, "html"})
	switch {
	case len(o.Keep) == 0:
		return nil
	case isDerived:
		return fault.New("leave it out", "--keep is for the forest itself")
	case !slices.Contains(formats, cmp.Or(o.OutputFormat, "text")):
		return fault.New("write "+strings.Join(formats, ", "), "%s cannot hold the columns of --keep", o.OutputFormat)
	}
	return nil
}

func (o *Options) checkNeighbours() error {
	if o.Neighbours != nil && o.KNN == 0 {
		return fault.New("pass --knn K too", "--neighbours writes the graph that --knn finds")
	}
	return fault.OneOf("--neighbours", "format", cmp.Or(o.NeighboursFormat, "text"), write.TableFormats)
}

func (o *Options) neighboursLayout(codec weight.Codec) write.Layout {
	return write.Layout{Format: cmp.Or(o.NeighboursFormat, "text"), NoGuard: o.NoFormulaGuard, Own: write.EdgeColumns(codec)}
}
