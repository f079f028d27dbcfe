package read

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/partitioned"
	"github.com/mstx/mstx/internal/read/roles"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/read/source"
)

// part is one open input.
type part struct {
	*format.File
	table format.Table
	roles *roles.Edges // nil until its edges are read

	batches, edges, dropped atomic.Int64 // so far

	workers atomic.Int32          // that are reading it now
	ended   atomic.Bool           // well or badly
	failure atomic.Pointer[error] // the first that any worker met
}

// stop records the error that ended a part, which may be io.EOF.
func (p *part) stop(err error) {
	if !errors.Is(err, io.EOF) {
		p.failure.CompareAndSwap(nil, &err)
	}
	p.ended.Store(true)
}

func (r *Reader) newPart(contents *source.Contents) *part {
	options := &r.options
	if contents.Input.IsVertexList && (options.ID != "" || isColumnar(contents.Start)) {
		options = new(options.ForRecords(cmp.Or(options.ID, "1")))
	}
	contents.CommentBytes = options.CommentBytes()
	p := &part{File: &format.File{
		Contents: contents, Context: r.ctx, Options: options, Memory: r.memory,
		Alone: len(r.graphInputs()) == 1, SetAside: r.setAside, Scratch: r.scratch, Vectors: &r.vectors,
		Wanted: func(schema format.Schema) ([]format.Selection, error) {
			return partitioned.Wanted(schema, contents.Input, options)
		},
	}}
	if !contents.Input.IsVertexList {
		p.Earlier = r.earlier
	}
	p.OpenCompanion = func() (*format.File, error) { return r.openCompanion(p) }
	return p
}

// open finds the format and the columns of an input.
func (r *Reader) open(index int) (*part, error) {
	if p := r.points.firstPart; p != nil {
		r.points.firstPart = nil
		return p, nil
	}
	contents, err := r.takeContents(index)
	p := r.newPart(contents)
	if err == nil {
		p.table, err = openTable(p.File)
	}
	if err != nil {
		p.Close()
		return nil, p.blame(err)
	}

	if p.MayBeCut {
		p.Warn(fault.Warning("no_end_marker", "", "it lacks the end marker that bgzip writes, so it may have been cut short"))
	}
	schema := p.table.Schema()
	if p.Input.IsVertexList && p.Options.Records && r.options.ID == "" && len(schema.Columns) > 1 {
		r.close(p)
		return nil, p.blame(fault.New("pass --id COLUMN", "it is not clear which column has the vertices: %s", sniff.ListColumns(schema.Columns)))
	}
	if schema.Fixed && r.options.Columns != nil && p.Input.HasBytes() && !p.Input.IsVertexList {
		p.Warn(fault.Warning("unused_flag", "", "--columns has no meaning for its format, and was ignored"))
	}
	// A header serves every later part that has none, until there is another.
	if schema.Delimiter != 0 && (schema.Named || r.earlier == nil || !r.earlier.Named) {
		r.earlier = &schema
	}
	isFirstOfFolder := index == 0 || len(r.inputs[index-1].Partition) == 0
	wrapped, err := partitioned.Wrap(p.File, p.table, isFirstOfFolder)
	if err == nil {
		p.table = wrapped
		err = r.admit(p)
	}
	if err != nil {
		r.close(p)
		return nil, p.blame(err)
	}
	return p, nil
}

// finish closes a part from which some rows were taken, and adds it to the totals
// unless failure, or something that it finds, is an error.
func (r *Reader) finish(p *part, rows int64, failure error) error {
	defer r.close(p)
	if err := p.Input.CheckUnchanged(); err != nil {
		return p.blame(err) // which would explain any other error
	}
	if failure != nil {
		return p.blame(failure)
	}
	rows += p.Bad.Skipped
	if p.Truncated {
		p.Close() // at which a format reviews the rows that it has seen
		p.Promised = 0
	} else if err := p.table.Finish(rows); err != nil {
		return p.blame(err)
	}
	if err := r.totals.checkWeights(p, rows); err != nil {
		return err
	}
	if err := r.totals.add(p, rows); err != nil {
		return p.blame(err)
	}
	return nil
}

// blame names the part in an error that does not name it yet.
func (p *part) blame(err error) error {
	if problem, ok := errors.AsType[*fault.Input](err); ok {
		advised := p.Bad.Advise(problem)
		if problem.File == "" {
			return advised.At(p.Name, problem.Line)
		}
		if advised != problem {
			return advised
		}
		return err
	}
	if _, isBug := errors.AsType[*fault.Bug](err); isBug || errors.Is(err, format.ErrNeedsOrder) {
		return err
	}
	return fmt.Errorf("reading %s: %w", p.Name, err)
}
