package read

import (
	"context"

	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/weight"
)

// openSupplied makes a table of the edges that a program supplies.
func openSupplied(f *format.File) format.Table {
	return format.Sequential(f, format.EdgeSchema(true), nil, func(w *format.Writer) (err error) {
		var position int64
		var u, v []byte
		var pacer budget.Pacer
		for e := range f.Input.Edges {
			position++
			key, problem := SuppliedKey(e, f.Options.Weights)
			if problem != nil {
				err = f.Reject(problem, position)
			} else {
				u = append(u[:0], e.U...)
				v = append(v[:0], e.V...)
				err = w.Labels(u, v, key, position)
			}
			if err != nil {
				return err
			}
			f.Advance(int64(len(e.U) + len(e.V) + 8))
			pacer.Drop(len(e.U) + len(e.V)) // the program may have made them just for this edge
		}
		return context.Cause(f.Context) // a sequence that gave up must not pass as a whole graph
	})
}

// SuppliedKey is the key of an edge's weight. It honours whichever field the caller has filled, so neither is ignored silently.
func SuppliedKey(e Edge, codec weight.Codec) (uint64, *fault.Input) {
	if e.IntWeight != 0 && (codec.Kind == weight.Int || e.Weight == 0) {
		return codec.FromInt(e.IntWeight)
	}
	return codec.FromFloat(e.Weight)
}
