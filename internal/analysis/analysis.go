// Package analysis has what the packages beneath it, and the writers of pictures, work from.
// It is the same whether the graph came from files, a store or points.
package analysis

import (
	"context"
	"math"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/adjacency"
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// Vertices is the part that a [Forest] and a [Graph] have in common.
type Vertices struct {
	*extsort.Workspace // memory, scratch space and progress

	Dictionary *dictionary.Dictionary
	Weights    weight.Codec
	Points     *points.Set // the vertices' coordinates by rank, or nil if they have none
	LabelParts []string    // the names of the columns that each label was joined from, if there were several
	Warn       func(string)
}

// Forest is a minimum spanning forest on disk.
type Forest struct {
	Vertices
	Runs []storage.Run // its edges in order, with ranks for ends
}

// Edges counts the forest's.
func (f *Forest) Edges() int64 { return extsort.Items(f.Runs) }

// Each gives the forest's edges to sink, in order, on one thread.
func (f *Forest) Each(ctx context.Context, sink graph.Sink) error {
	return extsort.ReadRuns(ctx, f.Workspace, f.Runs, sink)
}

// Graph is a whole graph in memory. Its labels are in memory too.
type Graph struct {
	Vertices
	Lists *adjacency.Graph

	HasExisting bool     // whether the edges that have [weight.Built] for a key exist already
	Sources     []uint32 // the ranks of the vertices that such edges have been added between

	Directed  bool     // whether it came from a matrix that is not symmetric
	Terminals []uint64 // that a SteinLib file names
}

// EndTable completes a table, and passes on its warnings.
func (v *Vertices) EndTable(table write.Table) error {
	warnings, err := table.End()
	for _, warning := range warnings {
		v.Warn(warning)
	}
	return err
}

// NoCluster is the cluster of a vertex that has none. No vertex has this number.
const NoCluster = math.MaxUint32

// Assignment puts the vertices in clusters, which are numbered from 0 in order of first label.
type Assignment struct {
	Column        string        // its name in an output
	Count         int64         // of clusters
	Clusters      []storage.Run // a uint32 for each position
	Probabilities []storage.Run // a float64 for each position, or none
}
