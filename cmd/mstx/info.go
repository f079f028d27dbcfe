package main

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/render"
	"github.com/mstx/mstx/internal/store/manifest"
	"github.com/mstx/mstx/storage"
)

func newInfoCommand() *cobra.Command {
	var wait time.Duration
	format := "table"
	command := &cobra.Command{
		Use:     "info STORE",
		Short:   "Show a store's size, batches and format, and check its integrity",
		Example: "  mstx info roads.store\n  mstx info roads.store --output-format json",
		Args:    needExactly("STORE"),
		RunE: func(command *cobra.Command, args []string) error {
			if err := fault.OneOf("--output-format", "format", format, []string{"table", "json"}); err != nil {
				return err
			}
			store, m, err := manifest.Open(command.Context(), args[0], wait)
			if err != nil {
				return err
			}
			defer func() { _ = store.Close() }() // nothing was written
			if err := store.Check(func(int64) error { return context.Cause(command.Context()) }); err != nil {
				return err
			}
			return writeResult(command.Context(), "", nil, func(out io.Writer) error {
				if format == "json" {
					return render.JSON(out, newStoreInfo(store, m))
				}
				return render.Table(out, infoRows(newStoreInfo(store, m), m))
			})
		},
	}
	choice(command, &format, "output-format", "the `FORMAT`: table or json", "table", "json")
	addWaitFlag(command, &wait)
	return command
}

// storeInfo describes a store whose integrity has been checked.
type storeInfo struct {
	Format int `json:"format"`
	mstx.StoreSummary
	ForestEdges int64       `json:"forest_edges"`
	Weights     string      `json:"weights"`
	Max         bool        `json:"max"`
	Bytes       int64       `json:"bytes"`
	Batches     []batchInfo `json:"batches"`
}

type batchInfo struct {
	Name     string     `json:"name"` // "" for all that came without one
	Edges    int64      `json:"edges"`
	Imported *time.Time `json:"imported"` // nil if format 1 did not record it
}

func newStoreInfo(store *storage.Store, m *manifest.Manifest) storeInfo {
	info := storeInfo{
		Format: m.Format(), StoreSummary: mstx.StoreSummary(m.Summary()), ForestEdges: extsort.Items(m.Forest),
		Weights: "float64", Max: m.Max, Bytes: bytesOf(store.Runs()), Batches: []batchInfo{},
	}
	if m.IntWeights {
		info.Weights = "int64"
	}
	for _, batch := range m.Batches {
		next := batchInfo{Name: batch.Name, Edges: extsort.Items(batch.Edges)}
		if !batch.Imported.IsZero() {
			next.Imported = &batch.Imported
		}
		if next.Imported != nil || next.Edges > 0 {
			info.Batches = append(info.Batches, next)
		}
	}
	return info
}

func infoRows(info storeInfo, m *manifest.Manifest) [][]string {
	direction := "minimum"
	if m.Max {
		direction = "maximum"
	}
	edges := m.Edges()
	rows := [][]string{
		{"format", fmt.Sprint(info.Format)},
		{"graph", describeStore(info.StoreSummary)},
		{"weights", info.Weights},
		{"edges", budget.FormatSize(bytesOf(edges)) + " in " + render.Count(int64(len(edges)), "run", "")},
		{"forest", budget.FormatSize(bytesOf(m.Forest)) + ", " + render.Count(info.ForestEdges, "edge", "") + ", " + direction},
		{"labels", budget.FormatSize(info.Bytes - bytesOf(edges) - bytesOf(m.Forest))},
		{"total", budget.FormatSize(info.Bytes)},
	}
	for _, batch := range info.Batches {
		if batch.Name != "" {
			when := batch.Imported.Format(time.RFC3339)
			rows = append(rows, []string{"batch", printable(batch.Name) + ": " + render.Count(batch.Edges, "edge", "") + ", imported " + when})
		}
	}
	return append(rows, []string{"integrity", "ok: the catalogue and every block's checksum"})
}

func bytesOf(runs []storage.Run) (bytes int64) {
	for _, run := range runs {
		bytes += run.Bytes
	}
	return bytes
}
