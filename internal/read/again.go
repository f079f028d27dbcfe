package read

import (
	"errors"
	"io"
	"slices"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
	"github.com/mstx/mstx/internal/read/roles"
)

// This file reads the inputs a second time, for the columns that --keep asks for.

// Layout describes the kept columns. It is complete once all the edges have been read.
func (r *Reader) Layout() *roles.Layout { return r.layout }

// PrepareToReadAgain refuses the inputs that plainly have no rows to keep. It has the bytes of
// each stream copied, as they are read, to what newCopy returns. It must come before Read.
func (r *Reader) PrepareToReadAgain(newCopy func() (io.Writer, error)) (err error) {
	for i, input := range r.graphInputs() {
		if !input.HasBytes() {
			return roles.ErrNoRows.At(input.DisplayName(), 0)
		}
		if input.Info == nil {
			r.inputs[i].Copy, err = newCopy()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// ReadAgain gives every row that is an edge to one of the visitors, which each have a
// worker. Copies has the bytes of the streams, in order. It fails if a file has changed
// since the job began. It takes [labels.BatchBytes] from memory for each worker.
// The warnings are about the kept columns.
func (r *Reader) ReadAgain(memory *budget.Ledger, copies []io.Reader, visitors []roles.RowVisitor) (warnings []string, err error) {
	again := r.rowReader()
	again.options.Digest = false
	for i, input := range again.inputs {
		if input.Copy != nil {
			again.inputs[i] = Input{Name: input.DisplayName(), Reader: copies[0], Partition: input.Partition}
			copies = copies[1:]
		}
	}
	if err := r.checkSame(); err != nil {
		return nil, err
	}
	err = again.visitRows(memory, visitors)
	if changed := r.checkSame(); changed != nil {
		return nil, changed // which would explain any other error
	}
	for _, warning := range again.Totals().Warnings {
		if warning.Kind == roles.KeptLegacyWarning.Kind {
			warnings = append(warnings, warning.String())
		}
	}
	return warnings, err
}

// rowReader returns a reader of the same edges for [Reader.visitRows]. The opener is shared,
// so that it takes no more memory than was set aside.
func (r *Reader) rowReader() *Reader {
	return &Reader{
		ctx: r.ctx, options: r.options, opener: r.opener, memory: r.memory, layout: r.layout, setAside: r.setAside, scratch: r.scratch,
		inputs: slices.Clone(r.graphInputs()), sharable: r.sharable[:len(r.graphInputs())],
	}
}

func (r *Reader) checkSame() error {
	for _, input := range r.graphInputs() {
		if err := input.CheckSame(); err != nil {
			return err
		}
	}
	return nil
}

func (r *Reader) visitRows(memory *budget.Ledger, visitors []roles.RowVisitor) (err error) {
	buffers := memory.Scope()
	defer buffers.Close()
	defer r.closeParts()
	r.visitors = map[*labels.Batch]roles.RowVisitor{}
	batches := make([]*labels.Batch, len(visitors))
	for i, visit := range visitors {
		batches[i], err = labels.NewBatch(buffers)
		if err != nil {
			return err
		}
		r.visitors[batches[i]] = visit
	}
	return parallel.Repeat(len(visitors), func(worker int) (more bool, err error) {
		err = r.Read(batches[worker])
		if errors.Is(err, io.EOF) {
			return false, nil
		}
		if err != nil {
			return false, err
		}
		return true, r.ctx.Err()
	})
}

// chooseRoles selects a part's columns for this pass.
func (r *Reader) chooseRoles(p *part) (*roles.Edges, error) {
	if r.visitors != nil {
		return roles.ForRows(p.File, p.table, r.layout)
	}
	return roles.ForEdges(p.File, p.table)
}

// admit checks a part as soon as it is open, so that a wrong --keep fails before any work.
func (r *Reader) admit(p *part) error {
	if len(r.options.Keep) == 0 || p.Input.IsVertexList {
		return nil
	}
	_, err := r.layout.Admit(p.table.Schema(), &r.options)
	return err
}
