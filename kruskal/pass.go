package kruskal

import (
	"context"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/spill"
)

// pass is the contraction of one window.
type pass struct {
	sets    *unionfind.Sets
	window  uint32   // vertices in each window
	lowest  int      // the lowest window that has a relay, which also takes the edges of any below
	relays  []*relay // by window, from lowest
	forest  *spill.Writer[graph.Edge]
	missing int // forest edges still to be found, at most
}

// contractWindow makes the pass over window state.Next, and adds to state the
// forest edges that it found and the runs that it relayed.
func (s *solver) contractWindow(ctx context.Context, state *sweepState, span int, input relayStream) error {
	base := state.Next * state.Window
	sets, err := unionfind.New(s.ws.Memory, uint32(base), min(state.Window, span-base))
	if err != nil {
		return err
	}
	defer sets.Retire(s.ws.Progress)
	p := pass{sets: sets, window: uint32(state.Window), lowest: max(state.Next-state.Reach, 0), missing: state.Missing}
	p.forest, err = spill.NewWriter[graph.Edge](s.ws)
	if err != nil {
		return err
	}
	defer p.forest.Free()
	for range state.Next - p.lowest {
		r, err := newRelay(s.ws)
		if err != nil {
			return err
		}
		defer r.free()
		p.relays = append(p.relays, r)
	}

	err = input(ctx, func(edges, ends []graph.Edge) error {
		s.ws.Progress.Add(int64(len(edges)))
		return p.scan(edges, ends)
	})
	if err != nil {
		return err
	}
	for i, r := range p.relays {
		runs, err := r.finish()
		if err != nil {
			return err
		}
		state.Relayed[p.lowest+i] = append(state.Relayed[p.lowest+i], runs...)
	}
	found, err := p.forest.Finish()
	state.Forest = append(state.Forest, found...)
	state.Missing = p.missing
	return err
}

// scan drops each edge, relays it, or adds it to the forest. ends[i] holds the
// vertices that now stand for the ends of edges[i].
func (p *pass) scan(edges, ends []graph.Edge) error {
	for from := 0; from < len(edges); from += unionfind.GroupEdges {
		to := min(from+unionfind.GroupEdges, len(edges))
		if err := p.judge(edges[from:to], p.sets.Search(ends[from:len(edges)])); err != nil {
			return err
		}
	}
	if p.missing <= 0 {
		return extsort.ErrEnough
	}
	return nil
}

// judge is scan for one group of edges, given the roots that their ends lately had.
func (p *pass) judge(edges []graph.Edge, roots []unionfind.RootPair) error {
	sets := p.sets
	for i, e := range edges {
		a := sets.Find(roots[i].U)
		b := sets.Find(roots[i].V)
		low, high := min(a, b), max(a, b)
		switch {
		case a == b:
			continue
		case !sets.Holds(high):
			relay := p.relays[max(int(high/p.window)-p.lowest, 0)]
			if relay.add(e, a, b) {
				if err := relay.flush(); err != nil {
					return err
				}
			}
			continue
		case sets.Holds(low):
			sets.Link(a, b)
		default:
			sets.Attach(high, low)
		}
		p.missing--
		if err := p.forest.Add(e); err != nil {
			return err
		}
	}
	return nil
}
