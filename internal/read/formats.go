package read

import (
	"slices"

	"github.com/mstx/mstx/internal/read/arrays"
	"github.com/mstx/mstx/internal/read/arrow"
	"github.com/mstx/mstx/internal/read/delimited"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/graphfile"
	"github.com/mstx/mstx/internal/read/jsonl"
	"github.com/mstx/mstx/internal/read/matrix"
	"github.com/mstx/mstx/internal/read/parquet"
	"github.com/mstx/mstx/internal/read/stored"
)

// formats is the table of formats. Where several recognise a file, the first wins.
// A text that none recognises is a table of edges.
var formats = []format.Format{
	edgeList,
	{Name: "csv", Open: delimited.OpenEdges},
	{Name: "tsv", Open: delimited.OpenEdges},
	graphfile.MatrixMarket,
	graphfile.SteinLib,
	graphfile.TSPLIB,
	graphfile.DIMACS,
	jsonl.Format,
	markup,
	containers,
	graphfile.METIS,
	{Name: "points", Open: delimited.OpenPoints, Memory: pointsMemory},
	{Name: "groups"}, // which says what the rows are, so [Check] turns it into Options.Groups
	matrix.Format,
	parquet.Format,
	arrow.Format,
	arrays.Records,
	arrays.NPY,
	arrays.Neighbours,
	stored.Format,
	vertexList,
}

var edgeList = format.Format{Name: "edges", Open: delimited.OpenEdges}

// Names lists the values of Options.Format.
var Names = func() (names []string) {
	for _, f := range formats {
		if f.Name != "" {
			names = append(names, f.Name)
		}
	}
	return names
}()

// openTable chooses a file's format, by the options, by its contents and last by its name.
func openTable(f *format.File) (format.Table, error) {
	switch {
	case f.Input.Edges != nil:
		return openSupplied(f), nil
	case f.Input.IsVertexList && !f.Options.Records:
		return vertexList.Open(f)
	case f.Input.IsStore:
		return stored.Format.Open(f)
	case f.Options.Binary():
		return openAs(arrays.Records, f)
	}

	asked := f.Options.Format
	chosen, ok := findFormat(func(candidate format.Format) bool {
		// "points" says what the rows are, and leaves open how they are stored.
		isAllowed := asked == "" || asked == "points" || candidate.Name == ""
		return isAllowed && candidate.Magic != nil && candidate.Magic(f.Start)
	})
	if !ok && asked != "" {
		chosen, ok = findFormat(func(candidate format.Format) bool { return candidate.Name == asked })
	}
	if ok && chosen.Binary {
		return openAs(chosen, f)
	}

	if err := f.DecodeText(f.Options.Encoding); err != nil {
		return nil, err
	}
	if asked == "points" && jsonl.Format.Recognise(f) {
		chosen = jsonl.Format
	}
	if ok {
		return openAs(chosen, f)
	}
	if f.Options.ForPoints() && !graphfile.OpensLikeTSPLIB(f.Head) {
		return nil, errNotPoints
	}
	chosen, ok = findFormat(func(candidate format.Format) bool { return candidate.Recognise != nil && candidate.Recognise(f) })
	if !ok {
		chosen = edgeList
	}
	return openAs(chosen, f)
}

func openAs(chosen format.Format, f *format.File) (format.Table, error) {
	f.Found.Options.Format = chosen.Name // which the format may make more exact
	return chosen.Open(f)
}

func findFormat(matches func(format.Format) bool) (_ format.Format, ok bool) {
	i := slices.IndexFunc(formats, matches)
	return formats[max(i, 0)], i >= 0
}
