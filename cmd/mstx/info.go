package main

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/render"
	"github.com/mstx/mstx/internal/store/manifest"
	"github.com/mstx/mstx/storage"
)

func newInfoCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "info STORE",
		Short:   "Show a store's size and format, and check its integrity",
		Example: "  mstx info roads.store",
		Args:    needExactly("STORE"),
		RunE: func(command *cobra.Command, args []string) error {
			store, m, err := manifest.Open(args[0], 1)
			if err != nil {
				return err
			}
			defer func() { _ = store.Close() }() // nothing was written
			if err := store.Check(func(int64) error { return context.Cause(command.Context()) }); err != nil {
				return err
			}
			return writeResult(command.Context(), "", nil, func(out io.Writer) error {
				return render.Table(out, infoRows(store, m))
			})
		},
	}
}

// infoRows describes a store whose integrity has been checked.
func infoRows(store *storage.Store, m *manifest.Manifest) [][]string {
	forestEdges := extsort.Items(m.Forest)
	graph := mstx.StoreSummary(m.Summary())
	weights := "float64"
	if m.IntWeights {
		weights = "int64"
	}
	direction := "minimum"
	if m.Max {
		direction = "maximum"
	}
	return [][]string{
		{"format", fmt.Sprint(storage.FormatVersion)},
		{"graph", describeStore(graph)},
		{"weights", weights},
		{"edges", sizeOf(m.Edges) + " in " + render.Count(int64(len(m.Edges)), "run", "")},
		{"forest", sizeOf(m.Forest) + ", " + render.Count(forestEdges, "edge", "") + ", " + direction},
		{"labels", sizeOf(slices.Concat(m.Labels.Present, m.Labels.Words))},
		{"total", sizeOf(store.Runs())},
		{"integrity", "ok: the catalogue and every block's checksum"},
	}
}

func sizeOf(runs []storage.Run) string {
	var bytes int64
	for _, run := range runs {
		bytes += run.Bytes
	}
	return budget.FormatSize(bytes)
}
