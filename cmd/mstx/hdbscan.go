package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/render"
)

type hdbscanCommand struct {
	settings                     mstx.HDBSCANOptions
	minSize, maxSize, minSamples int
	resultFlags
}

func newHDBSCANCommand(console *console) *cobra.Command {
	h := &hdbscanCommand{minSize: 5, settings: mstx.HDBSCANOptions{SelectionMethod: "eom"}}
	command := &cobra.Command{
		Use:   "hdbscan INPUT... [--min-cluster-size N]",
		Short: "Find clusters of any density, and leave out the noise",
		Long: `Cluster a point set, or a graph whose weights are distances, by HDBSCAN (Campello,
Moulavi and Sander, 2013). Each vertex gets a row: its label, its cluster or -1 for
noise, and the probability that it belongs there. The options mean what they do in
scikit-learn.`,
		Example: `  mstx hdbscan embeddings.npy --min-cluster-size 25 -o clusters.parquet
  mstx hdbscan stops.csv --format points --metric haversine --min-cluster-size 10
  mstx hdbscan --format neighbours I.npy D.npy --min-cluster-size 50 --min-samples 10`,
	}
	flags := command.Flags()
	flags.Var(positive{&h.minSize}, "min-cluster-size", "the fewest vertices that make a cluster")
	flags.Var(positive{&h.minSamples}, "min-samples",
		"how many vertices, itself included, lie within a vertex's core distance (default: --min-cluster-size)")
	flags.Var(positive{&h.maxSize}, "max-cluster-size", "the most vertices in a cluster that eom chooses")
	choice(command, &h.settings.SelectionMethod, "cluster-selection-method",
		"`HOW` to choose clusters: eom for the most stable, or leaf for the finest", "eom", "leaf")
	flags.Float64Var(&h.settings.SelectionEpsilon, "cluster-selection-epsilon", 0,
		"keep together clusters that are closer than this `DISTANCE`")
	flags.BoolVar(&h.settings.AllowSingleCluster, "allow-single-cluster", false, "let the whole graph be the one cluster")
	h.addTo(command)
	(&solveCommand{console: console, derived: h}).install(command)
	flags.Lookup("max").Hidden = true // but known, so that the error can say why
	flags.Lookup("checkpoint").Usage = "with --knn, keep progress in `DIR`, so that the same command can resume"
	return command
}

func (h *hdbscanCommand) call(
	ctx context.Context, input mstx.Input, options mstx.Options, files *destinations, path string,
) (_ *mstx.Report, err error) {
	h.settings.Results, err = h.open(&options, files, path)
	if err != nil {
		return nil, err
	}
	h.settings.MinClusterSize = int64(h.minSize)
	h.settings.MaxClusterSize = int64(h.maxSize)
	h.settings.MinSamples = int64(h.minSamples)
	return mstx.HDBSCAN(ctx, input, options, h.settings)
}

func (h *hdbscanCommand) summarize(console *console, report *mstx.Report) {
	for _, level := range report.Levels {
		console.row("hdbscan", "%s; %s of noise", describeClusters(level), render.Count(level.Unclustered, "vertex", "vertices"))
	}
}
