package verify

import (
	"bytes"
	"context"
	"fmt"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/fault"
)

// reject returns an [ErrRejected] whose format has a %s for each edge.
func (j *judge) reject(ctx context.Context, format string, edges ...graph.Edge) error {
	names := map[uint32]string{}
	err := j.Graph.EachLabel(ctx, func(rank uint32, label []byte) error {
		for _, e := range edges {
			if rank == e.U || rank == e.V {
				names[rank] = show(label)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	args := []any{ErrRejected}
	for _, e := range edges {
		args = append(args, fmt.Sprintf("(%s %s %s)", names[e.U], names[e.V], j.Weights().Append(nil, e.W)))
	}
	return fmt.Errorf("%w: "+format, args...)
}

// show quotes a label unless it is short and plain.
func show(label []byte) string {
	quoted := fault.Quote(label)
	if quoted != `"`+string(label)+`"` || len(label) == 0 || bytes.ContainsRune(label, ' ') {
		return quoted
	}
	return string(label)
}
