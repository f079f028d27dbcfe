package solve

import (
	"context"
	"fmt"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/reach"
	"github.com/mstx/mstx/internal/encode"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/weight"
)

// startMutual starts the algorithm on a graph whose weights are replaced by mutual reachability.
func (s *solver) startMutual(ctx context.Context, ws *extsort.Workspace, source graph.Source) (encode.Started, error) {
	coreRank := s.job.Config.Read.CoreRank
	ws.Progress.Expect("cores", 1)
	g, err := reach.Read(ctx, ws, source, coreRank)
	if err != nil {
		return encode.Started{}, err
	}
	if err := CheckDistance(s.codec, g.Lightest); err != nil {
		g.Close()
		return encode.Started{}, err
	}
	return encode.Started{
		Finish: func(forest graph.Sink) error {
			if g.Sparse > g.Dense {
				const format = "most vertices have fewer than %d neighbours, so they are noise; pass a smaller --min-samples than %d"
				s.job.Warn(fmt.Sprintf(format, coreRank, coreRank+1))
			}
			return g.Solve(func(mutual graph.Source) error { return encode.Algorithm(s.start).Run(ctx, ws, mutual, forest) })
		},
		// The core distances are not final, so any of these edges may yet matter.
		Reduce: func(all graph.Sink) error { return g.Pass(ctx, all) },
		Close:  g.Close,
	}, nil
}

// CheckDistance fails if a key is that of a negative weight.
func CheckDistance(codec weight.Codec, key uint64) error {
	if key >= codec.Small(0) {
		return nil
	}
	return fault.New("if that is only rounding, clip the distances at 0",
		"HDBSCAN needs distances, but an edge weighs %s", codec.Append(nil, key))
}
