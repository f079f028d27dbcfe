package dendrogram

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/analysis/merge"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/render"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/write"
)

// CutBytes is the memory that [Cut.Write] needs to write its table: that of the table's writer, and a
// block for reading each level. Limit is the size of the job's ledger, which the writer's share depends on.
func CutBytes(levels int, layout write.Layout, limit int64) int64 {
	layout.Own = Cut{Levels: make([]Level, levels)}.columns()
	return layout.Bytes(limit) + int64(levels)*spill.SmallBlockBytes + 2*budget.MiB
}

// Write gives each vertex a row, in order of label, with its cluster at each level.
// Clusters are numbered from 0 in the order of their first labels.
func (c Cut) Write(ctx context.Context, f *analysis.Forest, out io.Writer, layout write.Layout) ([]Sizes, error) {
	layout.Own = c.columns()
	layout.LabelParts = f.LabelParts
	table, err := write.NewTable(f.Workspace, out, layout)
	if err != nil {
		return nil, err
	}
	levels, sizes, err := c.find(ctx, f, findFloat32Misses(f.Weights, c.Levels))
	if err != nil {
		return nil, err
	}
	defer levels.Close()
	if c.NameByFirst {
		err = c.writeFirstLabels(ctx, f, levels, table)
	} else {
		err = writeNumbers(ctx, f, levels, table)
	}
	if err != nil {
		return nil, err
	}
	return sizes, f.EndTable(table)
}

// Assign saves the clusters at each level, for work that goes on from them.
func (c Cut) Assign(ctx context.Context, f *analysis.Forest) (all []analysis.Assignment, sizes []Sizes, err error) {
	c.NameByFirst = false
	levels, sizes, err := c.find(ctx, f, findFloat32Misses(f.Weights, c.Levels))
	if err != nil {
		return nil, nil, err
	}
	defer levels.Close()
	for i, column := range levels.Columns {
		clusters, err := column.Save()
		if err != nil {
			return nil, nil, err
		}
		all = append(all, analysis.Assignment{Column: c.Levels[i].Column, Count: sizes[i].Clusters, Clusters: clusters})
	}
	return all, sizes, nil
}

func (c Cut) columns() []write.Column {
	kind := write.IntColumn
	if c.NameByFirst {
		kind = write.TextColumn
	}
	columns := []write.Column{{Name: "label", Kind: write.TextColumn}}
	for _, level := range c.Levels {
		columns = append(columns, write.Column{Name: level.Column, Kind: kind})
	}
	return columns
}

// clusterReaders has a reader for each level, which gives the cluster of each vertex in order of label.
type clusterReaders []*merge.Reader

func openLevels(levels *merge.Levels) (readers clusterReaders, err error) {
	for _, column := range levels.Columns {
		readers = append(readers, column.Open())
		if readers[len(readers)-1].Err() != nil {
			err = readers.close()
			break
		}
	}
	if errors.Is(err, budget.ErrFull) {
		err = &budget.Shortfall{What: "a cut at " + render.Count(int64(len(levels.Columns)), "level", "")}
	}
	return readers, err
}

// close returns the first failure of any reader.
func (readers clusterReaders) close() (err error) {
	for _, r := range readers {
		r.Close()
		if err == nil {
			err = r.Err()
		}
	}
	return err
}

// writeNumbers writes the table in which each cluster goes by its number. It uses all threads
// if the labels can be read by range and the levels are in memory.
func writeNumbers(ctx context.Context, f *analysis.Forest, levels *merge.Levels, table write.Table) error {
	vertices := f.Dictionary.Count
	f.Progress.Begin("write", progress.Rows, vertices)
	if f.HasRanges() && levels.Columns[0].Values() != nil {
		prepare := func(first *uint32, from, _ uint32) { *first = from }
		return analysis.WriteRows(ctx, &f.Vertices, table, prepare, func(row write.Table, first, i uint32) {
			for _, column := range levels.Columns {
				addCluster(row, column.Values()[first+i])
			}
		})
	}
	readers, err := openLevels(levels)
	if err != nil {
		return err
	}
	err = f.Dictionary.EachVertex(ctx, func(_ uint32, label []byte) error {
		f.Progress.Add(1)
		table.Text(label)
		for _, r := range readers {
			cluster := r.Next()
			if r.Err() != nil {
				return r.Err()
			}
			addCluster(table, cluster)
		}
		return table.EndRow()
	})
	closeErr := readers.close()
	return cmp.Or(err, closeErr)
}

func addCluster(row write.Table, cluster uint32) {
	if cluster == analysis.NoCluster {
		row.Int(-1)
	} else {
		row.Int(int64(cluster))
	}
}

// Under NameByFirst every cell of the table is a label: the vertex's own, and then the first of each of
// its clusters. Those come in no order, and the labels may be on disk, where looking each up would be
// a random read. The dictionary has a bulk lookup, but only for the ends of edges. So the cells are
// spilled in pairs, each pair as the ends of an edge, and decoded as a forest would be.
//
// A vertex that is in no cluster has the cell -1, which is no label. These flags mark such
// cells, and travel in the edge's key.
const (
	firstUnclustered  = 1 << iota // the first cell is -1
	secondUnclustered             // the second is
)

// writeFirstLabels writes the table in which each cluster goes by its first label.
func (c Cut) writeFirstLabels(ctx context.Context, f *analysis.Forest, levels *merge.Levels, table write.Table) error {
	cells, err := listCells(f, levels)
	if err != nil {
		return err
	}
	levels.Close() // so that the labels have the memory
	column := 0
	return f.Dictionary.DecodePositions(ctx, cells, func(u, v []byte, flags uint64) error {
		for side, label := range [2][]byte{u, v} {
			if flags>>side&1 == 1 {
				label = []byte("-1")
			} else if column > 0 && c.MinSize > 1 && string(label) == "-1" {
				f.Warn("a cluster is named -1 after its first label, as are those that --min-size leaves out; drop --names first")
			}
			if column <= len(c.Levels) { // or else it is padding
				table.Text(label)
			}
			column++
		}
		if column <= len(c.Levels) {
			return nil
		}
		column = 0
		return table.EndRow()
	})
}

// listCells spills the table's cells, row by row, as the positions of the vertices whose labels they
// show. A row with an odd number of cells is padded, so that no pair spans two rows.
func listCells(f *analysis.Forest, levels *merge.Levels) (dictionary.ByPosition, error) {
	vertices := f.Dictionary.Count
	cells, err := spill.NewWriter[graph.Edge](f.Workspace)
	if err != nil {
		return nil, err
	}
	defer cells.Free()
	readers, err := openLevels(levels)
	if err != nil {
		return nil, err
	}
	row := make([]uint32, (len(readers)+2)/2*2)
	for vertex := uint32(0); vertex < uint32(vertices) && err == nil; vertex++ {
		row[0] = vertex
		for i, r := range readers {
			row[i+1] = r.Next()
		}
		for i := 0; i < len(row) && err == nil; i += 2 {
			err = cells.Add(cellPair(row[i], row[i+1]))
		}
	}
	closeErr := readers.close()
	if err := cmp.Or(err, closeErr); err != nil {
		return nil, err
	}
	return cells.Finish()
}

func cellPair(first, second uint32) (pair graph.Edge) {
	if first == analysis.NoCluster {
		pair.W |= firstUnclustered
	} else {
		pair.U = first
	}
	if second == analysis.NoCluster {
		pair.W |= secondUnclustered
	} else {
		pair.V = second
	}
	return pair
}
