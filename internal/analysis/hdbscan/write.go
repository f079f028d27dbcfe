package hdbscan

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/analysis/dendrogram"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/write"
	"github.com/mstx/mstx/storage"
)

// Columns are those of the table that [Write] fills.
var Columns = []write.Column{
	{Name: "label", Kind: write.TextColumn}, {Name: "cluster", Kind: write.IntColumn}, {Name: "probability", Kind: write.FloatColumn},
}

// Write gives each vertex a row, in order of label. Clusters are numbered from 0 in the order of their
// first labels, and noise is -1. The forest must be that of mutual reachability.
func Write(ctx context.Context, f *analysis.Forest, options Options, table write.Table) (*dendrogram.Sizes, error) {
	return withLabeller(ctx, f, options, func(l *labeller) error { return l.writeRows(ctx, f, table) })
}

// Assign saves what [Write] would write, for work that goes on from it.
func Assign(ctx context.Context, f *analysis.Forest, options Options) (a analysis.Assignment, sizes *dendrogram.Sizes, err error) {
	a.Probabilities, err = spill.Collect(f.Workspace, func(addProbability func(float64) error) (err error) {
		a.Clusters, err = spill.Collect(f.Workspace, func(addCluster func(uint32) error) (err error) {
			sizes, err = withLabeller(ctx, f, options, func(l *labeller) error {
				return f.Dictionary.EachVertex(ctx, func(rank uint32, _ []byte) error {
					m := l.label(rank)
					return cmp.Or(addCluster(uint32(m.number)), addProbability(m.probability)) // in which -1 is NoCluster
				})
			})
			return err
		})
		return err
	})
	if err == nil {
		a.Column = "cluster"
		a.Count = sizes.Clusters
	}
	return a, sizes, err
}

// withLabeller chooses the clusters. Use must then label every vertex, in order.
func withLabeller(ctx context.Context, f *analysis.Forest, options Options, use func(*labeller) error) (*dendrogram.Sizes, error) {
	memory, err := f.Memory.Share(0, f.Memory.Free()-4*storage.BlockBytes)
	if err != nil {
		return nil, err
	}
	defer memory.Close()
	l := &labeller{options: options}
	err = l.prepare(ctx, f.Within(memory, f.Threads), f)
	if errors.Is(err, budget.ErrFull) {
		return nil, &budget.Shortfall{What: "the tree of clusters"}
	}
	if err != nil {
		return nil, err
	}

	f.Progress.Begin("write", progress.Rows, f.Dictionary.Count)
	err = use(l)
	for _, c := range l.choices {
		l.sizes.Note(c.members)
	}
	return &l.sizes, err
}

// membership is what a vertex's row has after its label.
type membership struct {
	number      int64
	probability float64
}

func (m membership) addTo(row write.Table) {
	row.Int(m.number)
	row.Float(m.probability)
}

func (l *labeller) writeRows(ctx context.Context, f *analysis.Forest, table write.Table) error {
	if !f.HasRanges() {
		return f.Dictionary.EachVertex(ctx, func(rank uint32, label []byte) error {
			f.Progress.Add(1)
			table.Text(label)
			l.label(rank).addTo(table)
			return table.EndRow()
		})
	}
	// Clusters are numbered as they are met, so that much is done in order.
	prepare := func(members *[]membership, from, to uint32) {
		*members = (*members)[:0]
		for rank := from; rank < to; rank++ {
			*members = append(*members, l.label(rank))
		}
	}
	return analysis.WriteRows(ctx, &f.Vertices, table, prepare, func(row write.Table, members []membership, i uint32) { members[i].addTo(row) })
}

// labeller tells each vertex its cluster.
type labeller struct {
	*tree
	options Options
	root    uint32
	choices []choice
	sizes   dendrogram.Sizes
}

func (l *labeller) prepare(ctx context.Context, ws *extsort.Workspace, f *analysis.Forest) (err error) {
	l.tree, err = condense(ctx, ws, f.Runs, f.Dictionary.Span(), f.Weights, uint32(min(l.options.MinClusterSize, math.MaxUint32)))
	if err != nil {
		return err
	}
	l.root, err = l.finish()
	if err != nil {
		return err
	}
	l.choices, err = l.choose(l.root, l.options, ws.Memory)
	return err
}

// label returns the number of a vertex's cluster, and how strongly it belongs: its density over the cluster's greatest.
func (l *labeller) label(rank uint32) membership {
	var own group
	if rank != dictionary.Unseen {
		own = l.groups[l.sets.Find(rank)]
	}
	id := l.choices[own.cluster].chosen
	densest := l.clusters[id].densest
	if id == 0 || id == l.root && own.density < l.leastInRoot() {
		l.sizes.Unclustered++
		return membership{-1, 0}
	}
	chosen := &l.choices[id]
	if chosen.number == 0 {
		l.sizes.Clusters++
		chosen.number = uint32(l.sizes.Clusters)
	}
	chosen.members++
	if own.density >= densest {
		return membership{int64(chosen.number - 1), 1}
	}
	return membership{int64(chosen.number - 1), own.density / densest}
}

// leastInRoot is the density that a point needs if the root is the one cluster, which would otherwise have no noise.
func (l *labeller) leastInRoot() float64 {
	if l.options.Epsilon > 0 {
		return 1 / l.options.Epsilon
	}
	return l.clusters[l.root].densest
}
