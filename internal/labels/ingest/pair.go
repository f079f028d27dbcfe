package ingest

import (
	"context"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels/piles"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/read"
	"github.com/mstx/mstx/storage"
)

// Pair reads a prelude, such as a forest to verify, and then the graph's own input. It gives
// their labels one numbering, in any budget, and keeps their edges apart.
//
// Call ScanPrelude and then ScanInput, and keep the edges that matter in runs. A scan ends
// early if the labels outgrow memory. Finish reads what is left, and gives every edge as ranks.
type Pair struct {
	g       *Graph
	prelude *read.Reader
}

// Pair returns the pair of a prelude and the graph. The labels may take nearly all the memory.
func (g *Graph) Pair(prelude *read.Reader) *Pair {
	g.FavourLabels()
	g.source.memory.Widen(g.newGrowth().most)
	return &Pair{g: g, prelude: prelude}
}

// ScanPrelude gives sink the prelude's edges as vertex numbers, from all threads at once.
func (p *Pair) ScanPrelude(ctx context.Context, sink graph.Sink) error {
	// The input is expected to add few labels, so no more memory is kept for them.
	defer p.g.source.memory.SetFloor(0)
	return p.scan(ctx, p.prelude, sink)
}

// ScanInput is ScanPrelude for the graph's own input.
func (p *Pair) ScanInput(ctx context.Context, sink graph.Sink) error {
	if p.g.Partial() {
		return nil
	}
	return p.scan(ctx, p.g.reader, sink)
}

func (p *Pair) scan(ctx context.Context, reader *read.Reader, sink graph.Sink) error {
	p.g.beginReading(reader)
	return extsort.Drain(ctx, p.g.source, p.g.ws.Threads, sink)
}

// Half is one of the two inputs of a [Pair].
type Half struct {
	Kept []storage.Run            // the edges of its scan that still matter
	Use  func(graph.Source) error // reads those, and any that the scan did not reach, as ranks
}

// Finish ranks the labels, calls the prelude's Use and then the input's, and deletes
// the kept runs. The prelude keeps its loops, but the input may lose its own.
func (p *Pair) Finish(ctx context.Context, prelude, input Half) error {
	order := p.g.Rank()
	if p.g.Partial() {
		return p.finishOnDisk(ctx, order, prelude, input)
	}
	ws := p.g.ws
	ws.Progress.Begin("sort", progress.Edges, extsort.Items(prelude.Kept)+extsort.Items(input.Kept))
	count, span := p.g.Vertices()
	for _, half := range []Half{prelude, input} {
		staged := extsort.Staged{Runs: half.Kept, Count: count, Span: span, Order: order}
		source, err := staged.Source(ws)
		if err != nil {
			return err
		}
		err = half.Use(source)
		source.Close()
		if err != nil {
			return err
		}
		if err := ws.Store.Remove(half.Kept...); err != nil {
			return err
		}
	}
	return nil
}

// finishOnDisk is Finish for labels that have outgrown memory. Order ranks those that fitted.
func (p *Pair) finishOnDisk(ctx context.Context, order graph.Order, prelude, input Half) error {
	g := p.g
	g.ws.Progress.Expect("read", 1)
	g.ws.Progress.Expect("label", 1)
	dealt, err := piles.Plan(g.ws, g.source.Table)
	if err != nil {
		return err
	}
	g.state.Dealt = dealt
	endOfPrelude, err := p.deal(ctx, order, prelude.Kept, input.Kept)
	if err != nil {
		return err
	}
	if err := g.rankDealt(ctx); err != nil {
		return err
	}
	ranked := g.state.Ranked

	g.ws.Progress.Begin("sort", progress.Edges, ranked.Edges())
	source, err := ranked.Source(g.ws, nil)
	if err != nil {
		return err
	}
	defer source.Close()
	source.StopAt(endOfPrelude)
	if err := prelude.Use(source); err != nil {
		return err
	}
	source.StopAt(nil)
	if err := input.Use(source); err != nil {
		return err
	}
	return ranked.DropEdges(g.ws.Store)
}

// deal deals the labels in memory, all of the prelude, and then all of the input.
func (p *Pair) deal(ctx context.Context, order graph.Order, prelude, input []storage.Run) (endOfPrelude piles.Mark, err error) {
	g := p.g
	dealer, err := piles.NewDealer(g.ws, g.state.Dealt)
	if err != nil {
		return nil, err
	}
	defer dealer.Close()
	if err := dealer.Add(0, g.tableVertices); err != nil {
		return nil, err
	}

	// dealHalf deals the runs kept from a reader, and then the rest of it.
	dealHalf := func(reader *read.Reader, kept []storage.Run, hasMore bool) error {
		if err := dealer.Add(0, g.tableEdges(ctx, kept, order)); err != nil {
			return err
		}
		if hasMore {
			if g.source.reader != reader {
				g.beginReading(reader)
			}
			g.source.memory.Close() // no kept edge comes after one that is unread
			if _, err := g.dealSome(ctx, dealer); err != nil {
				return err
			}
		}
		return dealer.Flush()
	}
	dealer.KeepLoops(true)
	if err := dealHalf(p.prelude, prelude, g.source.reader == p.prelude); err != nil {
		return nil, err
	}
	endOfPrelude = g.state.Dealt.Mark()
	dealer.KeepLoops(false)
	if err := dealHalf(g.reader, input, true); err != nil {
		return nil, err
	}
	return endOfPrelude, g.ws.Store.Remove(slices.Concat(prelude, input)...)
}
