package mstx

import (
	"cmp"
	"context"
	"math"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/analysis/hdbscan"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/solve"
	"github.com/mstx/mstx/internal/write"
)

// HDBSCANOptions mean what scikit-learn's parameters of the same names do.
type HDBSCANOptions struct {
	// MinClusterSize is the fewest vertices that make a cluster; 0 is 5.
	MinClusterSize int64
	// MinSamples is how many vertices, itself included, lie within a vertex's core distance; 0 is MinClusterSize.
	MinSamples int64
	// MaxClusterSize, if not 0, keeps selection by excess of mass from choosing a larger cluster.
	MaxClusterSize int64
	// SelectionMethod is "eom" for excess of mass, which is the default, or "leaf".
	SelectionMethod string
	// SelectionEpsilon keeps together clusters that are closer than this distance.
	SelectionEpsilon float64
	// AllowSingleCluster lets the whole graph be chosen as the one cluster.
	AllowSingleCluster bool
	// Results, if set, asks for more than a row for each label.
	Results *ClusterResults
}

// HDBSCAN clusters a point set, or a graph whose weights are distances, by the method of
// Campello, Moulavi and Sander (2013). It writes a row for each vertex to options.Output, in
// order of label: the label, its cluster or -1 for noise, and the probability that it belongs there.
// The formats are those of [Cut]. Options.Max must not be set, and Options.Checkpoint needs Options.KNN.
//
// The report is that of [Solve] for the forest under mutual reachability. It has one of Levels, whose Unclustered counts the noise.
func HDBSCAN(ctx context.Context, input Input, options Options, settings HDBSCANOptions) (*Report, error) {
	if err := options.checkOutputFormat(write.TableFormats...); err != nil {
		return nil, err
	}
	settings.MinClusterSize = cmp.Or(settings.MinClusterSize, 5)
	settings.MinSamples = cmp.Or(settings.MinSamples, settings.MinClusterSize)
	if err := settings.check(&options); err != nil {
		return nil, err
	}
	config, err := options.config(input)
	if err != nil {
		return nil, err
	}
	config.Read.CoreRank = int(settings.MinSamples - 1)
	config.Read.Distances = true
	layout := write.Layout{Format: cmp.Or(options.OutputFormat, "text"), NoGuard: options.NoFormulaGuard, Own: hdbscan.Columns}
	config.ResultBytes = func(vertices, limit int64) int64 {
		return hdbscan.Bytes(vertices, settings.MinClusterSize) + layout.Bytes(limit)
	}
	request, err := settings.Results.request(&options, &config, 1)
	if err != nil {
		return nil, err
	}
	request.HasProbabilities = true
	report := &Report{Levels: make([]Level, 1)}
	derive := func(ctx context.Context, j *job.Job, f *analysis.Forest) error {
		err := f.Each(ctx, func(batch []graph.Edge) error {
			return cmp.Or(solve.CheckDistance(f.Weights, batch[0].W), extsort.ErrEnough)
		})
		if err != nil {
			return err
		}
		if !request.IsPlain() {
			_, err := request.Deliver(ctx, j, f, func(f *analysis.Forest) ([]analysis.Assignment, error) {
				assignment, sizes, err := hdbscan.Assign(ctx, f, settings.selection())
				if err == nil {
					report.Levels[0].fill(sizes)
				}
				return []analysis.Assignment{assignment}, err
			})
			return err
		}
		layout.LabelParts = f.LabelParts
		table, err := write.NewTable(f.Workspace, options.output(), layout)
		if err != nil {
			return err
		}
		sizes, err := hdbscan.Write(ctx, f, settings.selection(), table)
		if err != nil {
			return err
		}
		report.Levels[0].fill(sizes)
		return f.EndTable(table)
	}
	return options.run(ctx, config, report, solve.Request{Derive: derive, Begin: func(j *job.Job) error { return request.Check(ctx, j) }})
}

func (h HDBSCANOptions) check(options *Options) error {
	const mostSamples = 20_000
	switch {
	case options.Max:
		return fault.New("turn similarities into distances, such as 1 - s, and leave out --max", "HDBSCAN needs distances")
	case options.Checkpoint != "" && options.KNN == 0:
		return fault.New("leave out --checkpoint", "HDBSCAN cannot be resumed, except with --knn")
	case h.MinClusterSize < 2:
		return fault.New("pass --min-cluster-size=2 or more", "%d is too few for a cluster", h.MinClusterSize)
	case h.MinSamples < 1 || h.MinSamples > mostSamples:
		return fault.New("pass a smaller one; it is --min-cluster-size unless it is given", "--min-samples takes from 1 to %d", mostSamples)
	case h.MaxClusterSize < 0:
		return fault.New("pass --max-cluster-size=1 or more", "%d is not a size", h.MaxClusterSize)
	case h.SelectionEpsilon < 0 || math.IsNaN(h.SelectionEpsilon) || math.IsInf(h.SelectionEpsilon, 0):
		return fault.New("pass a distance of 0 or more", "--cluster-selection-epsilon is %v", h.SelectionEpsilon)
	}
	return fault.OneOf("--cluster-selection-method", "method", cmp.Or(h.SelectionMethod, "eom"), []string{"eom", "leaf"})
}

func (h HDBSCANOptions) selection() hdbscan.Options {
	return hdbscan.Options{
		MinClusterSize: h.MinClusterSize, MaxClusterSize: h.MaxClusterSize, ByLeaf: h.SelectionMethod == "leaf",
		Epsilon: h.SelectionEpsilon, AllowSingleCluster: h.AllowSingleCluster,
	}
}
