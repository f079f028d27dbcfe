// Package boruvka finds minimum spanning forests in the rounds of Borůvka
// (1926): every component takes its lightest outgoing edge at once. The edges
// stay on disk, and about 30 bytes a vertex must fit in memory.
//
// Each solver gives the forest to a sink in order, as ranks, and leaves the
// staged graph as it was.
package boruvka

import (
	"context"
	"math"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/kruskal"
)

const (
	bytesPerVertex = 4 + 16 + 4 + unionfind.BytesPerVertex

	// finished labels the vertices of a component that no edge leaves.
	finished = math.MaxUint32
)

// noEdge comes after every edge.
var noEdge = graph.Edge{W: math.MaxUint64, U: math.MaxUint32, V: math.MaxUint32}

// components is the state that passes from round to round. Only those that may
// still grow are numbered, from 0.
type components struct {
	ws      *extsort.Workspace
	graph   *extsort.Staged
	memory  *budget.Ledger
	label   []uint32     // by vertex: the number of its component
	best    []graph.Edge // by component: its lightest outgoing edge so far this round
	renamed []uint32     // by component: its number in the next round
	trees   int64        // including the finished
	forest  *spill.Writer[graph.Edge]
}

// newComponents makes each vertex a component. It fails unless beside bytes
// would still be free for the caller.
func newComponents(ws *extsort.Workspace, g *extsort.Staged, beside int64) (c *components, err error) {
	own := int64(g.Span)*bytesPerVertex + 256*budget.KiB
	if need := own + beside + int64(ws.Threads+1)*256*budget.KiB; need > ws.Memory.Free() {
		return nil, &budget.Shortfall{What: "Borůvka's table of components", Need: need, Otherwise: budget.UseAuto}
	}
	c = &components{ws: ws, graph: g, trees: int64(g.Count)}
	c.memory, err = ws.Memory.Share(own, own)
	if err != nil {
		return nil, err
	}
	if err := c.allocate(g.Span); err != nil {
		c.memory.Close()
		return nil, err
	}
	for v := range c.label {
		c.label[v] = uint32(v)
		c.best[v] = noEdge
	}
	return c, nil
}

func (c *components) allocate(span int) (err error) {
	c.label, err = budget.Slice[uint32](c.memory, span)
	if err != nil {
		return err
	}
	c.best, err = budget.Slice[graph.Edge](c.memory, span)
	if err != nil {
		return err
	}
	c.renamed, err = budget.Slice[uint32](c.memory, span)
	if err != nil {
		return err
	}
	c.forest, err = spill.NewWriter[graph.Edge](c.ws.Within(c.memory, 1))
	return err
}

// hookRule reports whether a component may join another along its lightest edge.
type hookRule func(from, to uint32) bool

// contract adds the best edges that hooks accepts to the forest, renumbers the
// components, and records the round unless it found no edge.
func (c *components) contract(round progress.Round, hooks hookRule) error {
	sets, err := unionfind.New(c.memory, 0, len(c.best))
	if err != nil {
		return err
	}
	defer sets.Retire(c.ws.Progress)
	for from, e := range c.best {
		if e == noEdge {
			continue
		}
		// Two components may choose one edge, but under a strict order no longer cycle can form.
		to := c.label[e.U] ^ c.label[e.V] ^ uint32(from) // the component at the other end
		if hooks(uint32(from), to) && sets.Join(uint32(from), to) {
			round.EdgesAdded++
			if err := c.forest.Add(e); err != nil {
				return err
			}
		}
	}
	growing := uint32(0)
	for i, e := range c.best {
		c.renamed[i] = finished
		if e != noEdge && sets.Find(uint32(i)) == uint32(i) {
			c.renamed[i] = growing
			growing++
		}
	}
	for i := range c.best {
		c.renamed[i] = c.renamed[sets.Find(uint32(i))]
		c.best[i] = noEdge
	}
	parallel.Slices(c.ws.Threads, c.label, func(share []uint32) {
		for v, label := range share {
			if label != finished {
				share[v] = c.renamed[label]
			}
		}
	})
	c.best = c.best[:growing]
	if growing > 0 {
		round.Components = c.trees
		c.trees -= round.EdgesAdded
		c.ws.Progress.AddRound(round)
	}
	return nil
}

func always(_, _ uint32) bool { return true }

func (c *components) done() bool { return len(c.best) <= 1 }

// deliver frees the tables, and gives the forest's edges to the sink in order.
func (c *components) deliver(ctx context.Context, forest graph.Sink) error {
	runs, err := c.forest.Finish()
	c.memory.Close()
	if err != nil {
		return err
	}
	return kruskal.Staged(ctx, c.ws, c.graph.With(runs), forest)
}
