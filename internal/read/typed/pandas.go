package typed

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// honourPandasIndex moves a data frame's index, which pandas stores last, to the
// front where pandas shows it, if the order of the columns is what decides their roles.
// Columns that the user gives by number are counted as they are stored.
//
// It moves them in described, and returns the format's own columns in the same order.
func honourPandasIndex[T any](own []T, described []format.Column, metadata string, options *format.Options) []T {
	levels := pandasLevels(described, metadata)
	if len(levels) > 1 {
		for _, level := range levels {
			nameLevel(&described[level], options)
		}
	}
	if len(levels) == 0 || options.Columns != nil || options.LabelColumn != "" {
		return own
	}
	order := slices.Clone(levels)
	for i := range described {
		if !slices.Contains(levels, i) {
			order = append(order, i)
		}
	}
	if options.Format != "points" && !indexHoldsEnds(reordered(described, order), len(levels)) {
		return own
	}
	copy(described, reordered(described, order))
	return reordered(own, order)
}

// pandasLevels returns the positions of the columns that hold the index.
func pandasLevels(columns []format.Column, encoded string) (levels []int) {
	var metadata struct {
		// An index that only counts the rows is an object here, and has no column.
		IndexColumns []any `json:"index_columns"`
	}
	if json.Unmarshal([]byte(encoded), &metadata) != nil {
		return nil
	}
	for _, name := range metadata.IndexColumns {
		level := slices.IndexFunc(columns, func(c format.Column) bool { return name == c.Name })
		if level >= 0 && !slices.Contains(levels, level) {
			levels = append(levels, level)
		}
	}
	return levels
}

// nameLevel calls an unnamed level of a MultiIndex what pandas' reset_index would,
// so that it is not passed over as row numbers.
func nameLevel(level *format.Column, options *format.Options) {
	number, isUnnamed := strings.CutPrefix(level.Name, "__index_level_")
	if isUnnamed && !format.IsAskedFor(options, level.Name) && !format.IsTested(options, level.Name) {
		level.Name = "level_" + strings.TrimSuffix(number, "__")
	}
}

// indexHoldsEnds reports whether three columns, in pandas' order, are two ends and a
// weight. A single level may instead number the rows of two ends.
func indexHoldsEnds(columns []format.Column, levels int) bool {
	if len(columns) != 3 {
		return false
	}
	index := columns[0]
	last := columns[2]
	switch {
	case levels > 1:
		return true
	case guess.NamesIndex(index.Name) || !last.Numeric:
		return false
	}
	return !guess.NamesIdentifier(index.Name) || guess.NamesWeight(last.Name) || last.Scalar.Class == format.Floating
}

func reordered[T any](items []T, order []int) []T {
	moved := make([]T, len(order))
	for to, from := range order {
		moved[to] = items[from]
	}
	return moved
}
