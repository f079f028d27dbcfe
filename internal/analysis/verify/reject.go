package verify

import (
	"bytes"
	"cmp"
	"context"
	"fmt"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/fault"
)

// reject returns an [ErrRejected] whose format has a %s for each edge.
func (j *judge) reject(ctx context.Context, format string, edges ...graph.Edge) error {
	vertices, err := j.Encoder.Dictionary(ctx)
	if err != nil {
		return err
	}
	args := []any{ErrRejected}
	for _, e := range edges {
		u, uErr := vertices.Lookup(ctx, e.U)
		v, vErr := vertices.Lookup(ctx, e.V)
		if err := cmp.Or(uErr, vErr); err != nil {
			return err
		}
		args = append(args, fmt.Sprintf("(%s %s %s)", show(u), show(v), j.Weights.Append(nil, e.W)))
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
