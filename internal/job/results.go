package job

import (
	"context"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/adjacency"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/weight"
)

// Vertices describes the job's vertices to an analysis, once the input has been read.
func (j *Job) Vertices(ctx context.Context) (analysis.Vertices, error) {
	vertices, err := j.Encoder.Dictionary(ctx)
	return analysis.Vertices{
		Workspace: j.Workspace, Dictionary: vertices, Weights: j.Weights(),
		Points: j.Reader.Points(), LabelParts: j.Reader.Totals().LabelParts, Warn: j.Warn,
	}, err
}

// LoadGraph reads the whole input into memory, for work that has some needs of its own.
// The caller closes the memory of its lists.
func (j *Job) LoadGraph(ctx context.Context, needs adjacency.Needs) (g *analysis.Graph, err error) {
	g = &analysis.Graph{}
	if own := needs.Bytes; j.Config.Sources != "" {
		needs.Bytes = func(vertices, edges int64) int64 {
			return own(vertices, edges+vertices) + adjacency.JoinBytes(vertices, edges)
		}
	}
	err = j.Encoder.Read(ctx, needs.Total, func(source graph.Source) (err error) {
		g.Lists, err = adjacency.Load(ctx, j.Workspace, source, needs)
		return err
	})
	if err != nil {
		return nil, err
	}
	totals := j.Reader.Totals()
	g.Directed = totals.Directed
	g.Terminals = totals.Terminals
	g.Vertices, err = j.Vertices(ctx)
	if err == nil {
		err = j.addExisting(ctx, g)
	}
	if err != nil {
		g.Lists.Memory.Close()
	}
	return g, err
}

// addExisting joins a graph's sources by edges that count as built.
func (j *Job) addExisting(ctx context.Context, g *analysis.Graph) error {
	hasBuiltKey := len(g.Lists.Edges) > 0 && g.Lists.Edges[0].W == weight.Built
	j.ReviewBuilt(hasBuiltKey)
	g.HasExisting = len(j.Config.Read.Built) > 0
	switch {
	case j.Config.Sources == "":
		return nil
	case hasBuiltKey && !g.HasExisting:
		return weight.ErrBuiltKey
	}
	g.HasExisting = true
	sources, err := budget.Slice[uint32](g.Lists.Memory, g.Lists.Count)
	if err != nil {
		return err
	}
	g.Sources = sources[:0]
	err = j.EachSource(ctx, g.Dictionary, func(rank uint32) error {
		if rank != dictionary.Unseen {
			g.Sources = append(g.Sources, rank)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return g.Lists.JoinFirst(g.Sources, g.Dictionary.Span())
}

// SavedForest returns the forest of a job whose one input is a store that has it, and otherwise nil.
// The job's dictionary is then the store's.
func (j *Job) SavedForest(ctx context.Context) (f *analysis.Forest, err error) {
	m, err := j.Reader.TakeSavedForest()
	if m == nil || err != nil {
		return nil, err
	}
	j.Encoder.FreeLabels()
	if err := m.Upgrade(ctx, j.Workspace); err != nil {
		return nil, err
	}
	if _, err := j.Encoder.Adopt(ctx, &m.Labels, m.Declared()); err != nil {
		return nil, err
	}
	f = &analysis.Forest{Runs: m.Forest}
	f.Vertices, err = j.Vertices(ctx)
	return f, err
}
