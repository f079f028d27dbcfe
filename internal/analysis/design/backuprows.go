package design

import (
	"math"
	"slices"

	"github.com/mstx/mstx/internal/keep"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/write"
)

// The role of a replacement's step is its place, from 1. These are those of a forest edge's.
const (
	isBridge   = 0
	isReplaced = math.MaxUint32
)

// BackupRows is the [keep.Shape] that has a row for each replacement, and one for each bridge.
type BackupRows struct {
	Codec weight.Codec

	kept     int
	replaced keep.Step
}

// Layout has each column twice: for the forest edge, and for its replacement.
func (b *BackupRows) Layout(usual write.Layout) write.Layout {
	const prefix = "backup_"
	layout := write.Layout{Format: usual.Format, NoGuard: usual.NoGuard, Kept: slices.Clone(usual.Kept)}
	layout.Own = append(write.EdgeColumns(b.Codec), write.Column{Name: "place", Kind: write.IntColumn})
	for _, column := range write.EdgeColumns(b.Codec) {
		layout.Own = append(layout.Own, write.Column{Name: prefix + column.Name, Kind: column.Kind, Optional: true})
	}
	for _, column := range usual.Kept {
		column.Name = prefix + column.Name
		column.Type = write.OrNull(column.Type)
		layout.Kept = append(layout.Kept, column)
	}
	b.kept = len(usual.Kept)
	return layout
}

// Add takes the steps of [Backups].
func (b *BackupRows) Add(table write.Table, step keep.Step) error {
	if step.Role == isReplaced || step.Role == isBridge {
		b.replaced = step.Clone()
	}
	if step.Role == isReplaced {
		return nil
	}
	write.AddEdge(table, b.Codec, b.replaced.From, b.replaced.To, b.replaced.W)
	table.Int(int64(step.Role))
	if step.Role != isBridge {
		write.AddEdge(table, b.Codec, step.From, step.To, step.W)
		b.replaced.AddKept(table)
		step.AddKept(table)
		return table.EndRow()
	}
	for range write.EdgeColumns(b.Codec) {
		table.Null()
	}
	b.replaced.AddKept(table)
	for range b.kept {
		table.Kept(nil, true)
	}
	return table.EndRow()
}
