package solve

import (
	"cmp"
	"context"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/kruskal"
	"github.com/mstx/mstx/storage"
)

// A built edge has the first key, so any algorithm joins its ends before it takes another edge. Sources come
// into it later: joining them can only make edges needless, so the answer is a part of the forest without them.

func (s *solver) hasExisting() bool {
	return len(s.job.Config.Read.Built) > 0 || s.job.Config.Sources != ""
}

// dropExisting returns the edges of a forest that are still to be built, and counts in s.joined the joins that exist.
func (s *solver) dropExisting(ctx context.Context, f *analysis.Forest) ([]storage.Run, error) {
	err := f.Each(ctx, func(batch []graph.Edge) error {
		isBuilt := batch[0].W == weight.Built
		if isBuilt && len(s.job.Config.Read.Built) == 0 {
			return weight.ErrBuiltKey
		}
		s.job.ReviewBuilt(isBuilt)
		return extsort.ErrEnough
	})
	if err != nil {
		return nil, err
	}
	spool := extsort.NewSpool(f.Store)
	sink := func(batch []graph.Edge) error {
		toBuild := slices.DeleteFunc(batch, func(e graph.Edge) bool { return e.W == weight.Built })
		s.joined += int64(len(batch) - len(toBuild))
		return spool.Write(toBuild)
	}
	if s.job.Config.Sources == "" {
		err = f.Each(ctx, sink)
	} else {
		err = s.solveWithSources(ctx, f, sink)
	}
	if err != nil {
		return nil, err
	}
	return spool.Finish()
}

func (s *solver) solveWithSources(ctx context.Context, f *analysis.Forest, sink graph.Sink) error {
	star, err := spill.Collect(f.Workspace, func(add func(graph.Edge) error) error {
		hub := uint32(dictionary.Unseen)
		s.joined-- // the first source joins nothing
		return s.job.EachSource(ctx, f.Dictionary, func(rank uint32) error {
			if rank != dictionary.Unseen && hub != dictionary.Unseen {
				return add(graph.Edge{W: weight.Built, U: hub, V: rank})
			}
			hub = min(hub, rank)
			s.joined++
			return nil
		})
	})
	if err != nil {
		return err
	}
	ws := f.Within(f.Memory, f.Threads)
	count, span := f.Dictionary.Labels.Vertices()
	source, err := extsort.NewRunSource(ws, slices.Concat(star, f.Runs), count, span)
	if err != nil {
		return err
	}
	defer source.Close()
	return cmp.Or(kruskal.Solve(ctx, ws, source, sink), f.Store.Remove(star...))
}
