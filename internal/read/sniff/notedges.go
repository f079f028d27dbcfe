package sniff

import (
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/read/computed"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// This file has the evidence that a table is not one of edges at all, but of points or a matrix.

var (
	asPoints = []string{"--format", "points"}
	asPlaces = []string{"--format", "points", "--metric", "haversine"}
)

func isLatitudeColumn(column format.Column) bool {
	return column.Numeric && guess.HasWord(column.Name, "lat", "latitude", "dec", "declination")
}

func isLongitudeColumn(column format.Column) bool {
	return column.Numeric && guess.HasWord(column.Name, "lon", "lng", "long", "longitude", "ra", "ascension")
}

func hasGlobe(columns []format.Column) bool {
	return slices.ContainsFunc(columns, isLatitudeColumn) && slices.ContainsFunc(columns, isLongitudeColumn)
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
func (t *Table) orPoints() string {
	columns := t.own()
	switch {
	case hasGlobe(columns):
		return "; if each row is a place, pass --format points --metric haversine"
	case slices.ContainsFunc(columns, isAxisColumn) || len(t.holding(computed.Point)) == 1:
		return "; if each row is a point, pass --format points"
	case hasNumberedSeries(columns) || len(columns) > 3 && len(namedEnds(columns)) == 0:
		return "; if each row is a point, pass --format points, and for allele profiles add --metric hamming"
	}
	return ""
}

// endIsLatitude finds a latitude or a longitude that was taken for a whole end.
func (e *Edges) endIsLatitude() *finding {
	isPlace := func(end format.Column) bool { return isLatitudeColumn(end) || isLongitudeColumn(end) }
	if !hasGlobe(e.own()) || !isPlace(e.Columns[e.U]) && !isPlace(e.Columns[e.V]) {
		return nil
	}
	return &finding{flags: asPlaces}
}

// endsMeasureAndWeightIsText finds rows like "0.31 0.72 left", which are points with a class.
func (e *Edges) endsMeasureAndWeightIsText() *finding {
	u := e.Columns[e.U]
	v := e.Columns[e.V]
	found := e.weightIsText()
	if found == nil || !hasFractions(u) || !hasFractions(v) || shareIDs(u, v) {
		return nil
	}
	return found.advising(asPoints...)
}

func (e *Edges) endIsMeasurement() *finding {
	u := e.Columns[e.U]
	v := e.Columns[e.V]
	suspect := e.V
	switch {
	case e.Computed != nil || guess.NamesSource(u.Name) && e.hasNamedEnds():
		return nil
	case hasFractions(v) && !shareIDs(u, v):
	case hasFractions(u) && !shareIDs(u, v):
		suspect = e.U
	case slices.Equal(e.holding(computed.Point), []int{e.V}):
	case slices.Equal(e.holding(computed.Point), []int{e.U}):
		suspect = e.U
	case e.W != NoColumn && !isAxisColumn(u) && isAxisColumn(v) && isAxisColumn(e.Columns[e.W]): // as in name,x,y
	case e.hasNamedEnds() && len(candidateColumns(e.Columns)) > 3 && e.W != NoColumn &&
		hasNumberedSeries([]format.Column{u, v, e.Columns[e.W]}): // as in sample,L1,L2,L3
	default:
		return nil
	}
	return e.about(suspect).advising(asPoints...)
}

// listsItsColumns finds a column that lists the names of the numeric columns, as the names
// beside a matrix do. Names that are numbers could be any ids, so they count only if the table makes no edges.
func (e *Edges) listsItsColumns() *finding {
	const enough = 3
	if e.Sampled < enough {
		return nil
	}
	headings := map[string]bool{}
	for _, column := range e.own() {
		name := column.Name
		if !e.Named && len(column.Sample) > 0 {
			name = column.Sample[0] // a row of units can hide a header
		}
		if column.Numeric && name != "" && (e.Named && e.U == NoColumn || !guess.LooksNumeric(name)) {
			headings[name] = true
		}
	}
	for i, column := range e.own() {
		rows := guess.Present(column.Sample)
		if len(rows) >= enough && guess.All(rows, func(name string) bool { return headings[name] }) && guess.AllDiffer(rows) {
			return e.about(i)
		}
	}
	return nil
}
