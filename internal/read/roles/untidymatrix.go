package roles

import (
	"slices"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

var errUntidyMatrix = fault.New(
	"save it as text with the names first and then only the distances, and pass --format matrix; or pass --columns U,V,W for an edge list",
	"this looks like a distance matrix, but not one that can be read as it is")

// isUntidyMatrix reports whether a table has a column that lists the names of its numeric
// columns. Names that are numbers could be any ids, so they count only if the table makes no edges.
func isUntidyMatrix(schema format.Schema, makesNoEdges bool) bool {
	const enough = 3
	if schema.Fixed || schema.Sampled < enough {
		return false
	}
	headings := map[string]bool{}
	for _, column := range schema.Columns {
		name := column.Name
		if !schema.Named && len(column.Sample) > 0 {
			name = column.Sample[0] // a row of units can hide a header
		}
		if column.Numeric && name != "" && (schema.Named && makesNoEdges || !guess.LooksNumeric(name)) {
			headings[name] = true
		}
	}
	return slices.ContainsFunc(schema.Columns, func(column format.Column) bool {
		rows := guess.Present(column.Sample)
		return len(rows) >= enough && guess.All(rows, func(name string) bool { return headings[name] }) && guess.AllDiffer(rows)
	})
}
