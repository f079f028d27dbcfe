package clusters

import (
	"context"
	"errors"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/platform/progress"
	"github.com/mstx/mstx/internal/read/computed"
	"github.com/mstx/mstx/storage"
)

const mostSources = 4096

// OnePerSource is Kruskal's scan of all the edges, but it passes over any that would put two vertices of one source
// together. A vertex's source is the first part of its label. Each level of a cut is a prefix of what it returns.
func OnePerSource(ctx context.Context, all *analysis.Forest) ([]storage.Run, error) {
	sources := map[string]int{}
	if err := eachSource(ctx, all, sources, func(uint32, int) {}); err != nil {
		return nil, err
	}
	span := all.Dictionary.Span()
	words := len(sources)/64 + min(len(sources)%64, 1)
	memory, err := all.Memory.Share(0, all.Memory.Free()-4*storage.BlockBytes)
	if err != nil {
		return nil, err
	}
	defer memory.Close()
	held, heldErr := budget.Slice[uint64](memory, span*words) // a bit for each source that a root's set has
	sets, err := unionfind.New(memory, 0, span)
	if err := errors.Join(heldErr, err); errors.Is(err, budget.ErrFull) {
		return nil, &budget.Shortfall{What: "--one-per-source", Need: int64(span)*int64(8*words+unionfind.BytesPerVertex) + budget.MiB}
	} else if err != nil {
		return nil, err
	}
	heldBy := func(root uint32) []uint64 { return held[int(root)*words:][:words] }
	if err := eachSource(ctx, all, sources, func(rank uint32, source int) { heldBy(rank)[source/64] = 1 << (source % 64) }); err != nil {
		return nil, err
	}

	isPassedOver := func(e graph.Edge) bool {
		u := sets.Find(e.U)
		v := sets.Find(e.V)
		for i, word := range heldBy(u) {
			if word&heldBy(v)[i] != 0 { // as it is if the two are one set
				return true
			}
		}
		root := sets.Link(u, v)
		for i := range words {
			heldBy(root)[i] = heldBy(u)[i] | heldBy(v)[i]
		}
		return false
	}
	all.Progress.Begin("kruskal", progress.Edges, all.Edges())
	chosen := extsort.NewSpool(all.Store)
	err = all.Each(ctx, func(batch []graph.Edge) error {
		all.Progress.Add(int64(len(batch)))
		return chosen.Write(slices.DeleteFunc(batch, isPassedOver))
	})
	if err != nil {
		return nil, err
	}
	return chosen.Finish()
}

// eachSource visits every vertex with the number of its source. It numbers the sources that are new.
func eachSource(ctx context.Context, f *analysis.Forest, sources map[string]int, visit func(rank uint32, source int)) error {
	var source []byte
	return f.Dictionary.EachLabel(ctx, func(rank uint32, label []byte) error {
		var rest []byte
		source, rest = computed.CutPart(source[:0], label)
		number, isKnown := sources[string(source)]
		switch {
		case len(rest) == 0:
			return fault.New("pass --columns SOURCE+ID,SOURCE+ID,WEIGHT", "--one-per-source needs labels like source:id, and %s is not", fault.Quote(label))
		case !isKnown && len(sources) == mostSources:
			return fault.New("put the source first in each end", "--one-per-source takes at most %d sources", mostSources)
		case !isKnown:
			number = len(sources)
			sources[string(source)] = number
		}
		visit(rank, number)
		return nil
	})
}
