package sniff

import (
	"slices"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// foreseeBadRows counts the sampled rows that lack a label or a number in the given columns.
// That decides only the advice in an error.
func (t *Table) foreseeBadRows(f *format.File, labels, numbers []int) {
	if len(f.Options.Tests()) > 0 {
		return // there is no telling which rows count
	}
	bad := map[int]bool{}
	mark := func(columns []int, isGood func(string) bool) {
		for _, column := range columns {
			for row, value := range t.Columns[column].Sample {
				if !isGood(value) {
					bad[row] = true
				}
			}
		}
	}
	mark(labels, func(value string) bool { return value != "" })
	mark(numbers, func(value string) bool {
		isOptional := value == "" && t.OptionalWeight
		return guess.IsNumber(value) || guess.IsCommaNumber(value) || isOptional || slices.Contains(f.Options.NoEdge, value)
	})
	f.Bad.Foreseen = len(bad)
	f.Bad.Sampled = t.Sampled
}
