// Package gen writes seeded graphs of the shapes that the benchmarks use.
package gen

import (
	"context"
	"io"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/seeded"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// Spec describes a graph. The same Spec always gives the same bytes.
type Spec struct {
	Shape           string
	Vertices, Edges uint64
	Seed            uint64
}

// Shape is a kind of graph, and the layout of its file.
type Shape struct {
	Name, About string
	Format      string // the format that its file's name may promise, beside plain text

	header string
	rows   appendRows
}

// appendRows appends the rows that are numbered from first up to end. It needs nothing
// of the rows before them, so that all threads can work on a file of any size.
type appendRows func(text []byte, d *draw, first, end uint64) []byte

// Shapes lists the kinds of graph.
var Shapes = []Shape{
	edgeList("random", "uniform ends, integer weights up to 1e9", uniform, decimal.Append, decimal.Append),
	edgeList("falling", "as random, each edge lighter than all before it", falling, decimal.Append, decimal.Append),
	edgeList("ties", "as random, weights 1 to 4", tied, decimal.Append, decimal.Append),
	edgeList("skewed", "R-MAT ends: hubs and many components", skewed, decimal.Append, decimal.Append),
	edgeList("grid", "a square lattice, row by row; at most 2 edges a vertex", grid, decimal.Append, decimal.Append),
	edgeList("real", "as random, weights with 17 significant digits", fine, decimal.Append, appendFraction),
	edgeList("wide", "as random, 64-bit vertex ids", uniform, appendWide, decimal.Append),
	edgeList("named", "as random, text labels", uniform, appendNamed, decimal.Append),
	edgeList("clustered", "dense groups of 500, loosely joined by heavy edges", clustered, decimal.Append, decimal.Append),
	edgeList("sorted", "as random, rows in order of source vertex", bySource, decimal.Append, decimal.Append),
	{
		Name: "pairs", About: "CSV of scored record pairs: UUIDs, in groups of up to 200", Format: "csv",
		header: "match_weight,match_probability,unique_id_l,unique_id_r,gamma_name,gamma_dob\n", rows: appendPairs,
	},
	{Name: "hits", About: "BLAST's 12 columns: proteins against each other, by query", Format: "tsv", rows: appendHits},
	{
		Name: "roads", About: "CSV of road segments: sparse ids, quoted names; at most 2 edges a vertex", Format: "csv",
		header: "id,source,target,length_m,highway,name\n", rows: appendRoads,
	},
	{
		Name: "knn", About: "CSV of each point's nearest neighbours, with float32 distances", Format: "csv",
		header: "src,dst,distance\n", rows: appendNeighbours,
	},
}

// ShapeNames lists the names of [Shapes].
func ShapeNames() (names []string) {
	for _, shape := range Shapes {
		names = append(names, shape.Name)
	}
	return names
}

// Write writes the graph in its shape's layout.
func Write(ctx context.Context, out io.Writer, spec Spec, threads int) error {
	const batchEdges = 1 << 14
	index := slices.Index(ShapeNames(), spec.Shape)
	switch {
	case index < 0:
		return fault.New("the shapes are "+strings.Join(ShapeNames(), ", "),
			"there is no shape %s%s", fault.Quote(spec.Shape), fault.DidYouMean(spec.Shape, ShapeNames()))
	case spec.Vertices == 0:
		return fault.New("ask for at least one", "a graph with edges needs vertices")
	}
	shape := Shapes[index]
	if _, err := io.WriteString(out, shape.header); err != nil {
		return err
	}
	queue := parallel.NewQueue(make([][]byte, threads+1))
	for from := uint64(0); from < spec.Edges && ctx.Err() == nil; from += batchEdges {
		err := queue.Go(func(*[]byte) {}, func(text *[]byte, turn func() error) error {
			d := &draw{Spec: spec, Rand: rand.New(rand.NewPCG(seeded.Mix(spec.Seed), seeded.Mix(from)))}
			*text = shape.rows((*text)[:0], d, from, min(from+batchEdges, spec.Edges))
			if err := turn(); err != nil {
				return err
			}
			_, err := out.Write(*text)
			return err
		})
		if err != nil {
			break
		}
	}
	if err := queue.Wait(); err != nil {
		return err
	}
	return context.Cause(ctx)
}

// draw is the source of chance for one batch of rows.
type draw struct {
	Spec
	*rand.Rand
}

func (d *draw) vertex() uint64 { return d.Uint64N(d.Vertices) }
func (d *draw) weight() uint64 { return 1 + d.Uint64N(heaviest) }

// fixed is a random number that is the same for a subject in every batch.
func (d *draw) fixed(subject uint64) uint64 { return seeded.Mix(seeded.Mix(d.Seed) ^ subject) }

// spread shares the rows evenly among some items, in order. It returns the item that
// a row falls to, and how many earlier rows fell to the same one.
func spread(row, rows, items uint64) (item, earlier uint64) {
	high, low := bits.Mul64(row, items)
	item, remainder := bits.Div64(high, low, rows)
	return item, remainder / items
}

// side is that of the largest square lattice that the vertices make.
func (d *draw) side() uint64 { return max(uint64(math.Sqrt(float64(d.Vertices))), 2) }
