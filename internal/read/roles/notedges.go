package roles

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// This file notices a table of points that is about to be read as edges.

func isLatitudeColumn(column format.Column) bool {
	return column.Numeric && guess.HasWord(column.Name, "lat", "latitude")
}

func isLongitudeColumn(column format.Column) bool {
	return column.Numeric && guess.HasWord(column.Name, "lon", "lng", "long", "longitude")
}

// isAxisColumn reports whether a column is named like a coordinate in a plane or in space.
func isAxisColumn(column format.Column) bool {
	return column.Numeric && guess.HasWord(column.Name, "x", "y", "z", "easting", "northing")
}

// hasNumberedSeries reports whether the names run like L1, L2, L3, as those of loci or features do.
func hasNumberedSeries(columns []format.Column) bool {
	all := guess.Distinct(format.Names(columns))
	return slices.ContainsFunc(columns, func(column format.Column) bool {
		stem, isThird := strings.CutSuffix(column.Name, "3")
		return isThird && all[stem+"1"] && all[stem+"2"]
	})
}

// orPoints is more advice for a table whose columns are not clear, if it could be one of points.
func orPoints(columns []format.Column) string {
	switch {
	case slices.ContainsFunc(columns, isLatitudeColumn) && slices.ContainsFunc(columns, isLongitudeColumn):
		return "; if each row is a place, pass --format points --metric haversine"
	case slices.ContainsFunc(columns, isAxisColumn):
		return "; if each row is a point, pass --format points"
	case hasNumberedSeries(columns) || len(columns) > 3 && !guess.NamesEnds(format.Names(columns)):
		return "; if each row is a point, pass --format points, and for allele profiles add --metric hamming"
	}
	return ""
}

// usesCoordinates reports whether a latitude or a longitude was taken for an end.
func (r review) usesCoordinates() bool {
	ends := []format.Column{r.columns[r.u], r.columns[r.v]}
	return slices.ContainsFunc(r.columns, isLatitudeColumn) && slices.ContainsFunc(r.columns, isLongitudeColumn) &&
		(slices.ContainsFunc(ends, isLatitudeColumn) || slices.ContainsFunc(ends, isLongitudeColumn))
}

// doubtPoints speaks if an end looks like a measurement.
func (r review) doubtPoints() string {
	u := r.columns[r.u]
	v := r.columns[r.v]
	suspect := r.v
	switch {
	case guess.NamesSource(u.Name) && r.hasNamedEnds():
		return ""
	case hasFractions(v) && !shareIDs(u, v):
	case hasFractions(u) && !shareIDs(u, v):
		suspect = r.u
	case r.w != noColumn && !isAxisColumn(u) && isAxisColumn(v) && isAxisColumn(r.columns[r.w]): // as in name,x,y
	case r.hasNamedEnds() && len(candidateColumns(r.columns)) > 3 && r.w != noColumn &&
		hasNumberedSeries([]format.Column{u, v, r.columns[r.w]}): // as in sample,L1,L2,L3
	default:
		return ""
	}
	return fmt.Sprintf("column %s was read as an end but looks like a measurement; "+
		"pass --format points if each row is a point, or name the ends and the weight as in %s",
		showColumn(r.columns, suspect), r.flag(r.columns))
}
