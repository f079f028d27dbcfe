package read

import (
	"context"
	"fmt"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/roles"
	"github.com/mstx/mstx/internal/read/source"
)

// Records is a table that is read beside a graph, in its own order. Each row is a loop at its label.
type Records struct {
	reader *Reader
	memory *budget.Ledger
}

// OpenRecords finds the columns of a file, or of a folder of parts, under [format.Options.ForRecords].
// It takes what reading needs from a workspace, until it is closed.
func OpenRecords(ctx context.Context, ws *extsort.Workspace, path string, options Options) (_ *Records, err error) {
	inputs, err := source.Expand([]Input{{Name: path}})
	if err != nil {
		return nil, err
	}
	for _, input := range inputs {
		if input.Info == nil {
			return nil, fault.New("save it as a file", "a table of records cannot be a pipe or a store").At(input.DisplayName(), 0)
		}
	}
	options.Threads = 1
	t := &Records{reader: NewReader(ctx, inputs, options, func(int64) {}), memory: ws.Memory.Scope()}
	if err := t.open(ws); err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

func (t *Records) open(ws *extsort.Workspace) error {
	r := t.reader
	need, _, err := r.Memory(max(ws.Memory.Free(), budget.Smallest), 0)
	if err != nil {
		return err
	}
	if t.memory.Reserve(need) != nil {
		return &budget.Shortfall{What: "reading " + r.inputs[0].DisplayName(), Need: need}
	}
	r.SetPlan(r.Plan(1, 0))
	r.Within(t.memory, ws.Store)
	// A later part may change a column's type, so all are seen before any row.
	for i := range r.inputs {
		p, err := r.open(i)
		if err != nil {
			return err
		}
		_, err = roles.ForEdges(p.File, p.table) // which finds the column of labels
		r.close(p)
		if err != nil {
			return p.blame(err)
		}
	}
	r.earlier = nil
	return nil
}

// Layout describes the kept columns.
func (t *Records) Layout() *roles.Layout { return t.reader.layout }

// Each visits the rows in order, once. It returns any warnings.
func (t *Records) Each(visit roles.RowVisitor) ([]string, error) {
	err := t.reader.visitRows(t.memory, []roles.RowVisitor{visit})
	totals := t.reader.totals
	warnings := fault.Sentences(totals.Warnings)
	if first := totals.FirstSkipped; first != nil {
		warnings = append(warnings, fmt.Sprintf("bad records skipped: %d; the first is %s:%d: %s", totals.Skipped, first.File, first.Line, first.Cause))
	}
	return warnings, err
}

// Close frees the memory.
func (t *Records) Close() {
	t.reader.Close()
	t.memory.Close()
}
