package mstx

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/job"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read"
)

// Inspection shows how an input would be read. As JSON it is the output of the command's inspect.
type Inspection struct {
	// Inputs has a preview for each way in which files are read.
	Inputs      []Preview    `json:"inputs"`
	Warnings    []string     `json:"warnings,omitempty"`
	Diagnostics []Diagnostic `json:"diagnostics,omitempty"`
	// Refusal is the error of an input that a job would refuse, as data.
	Refusal *Diagnostic `json:"refusal,omitempty"`

	// Options are those given, with every guess made explicit. A job that has them reads
	// another file in the same way, or fails. Flags says the same as the words of a command line.
	Options Options  `json:"-"`
	Flags   []string `json:"flags"`
}

// Preview shows the head of some files that are read alike.
type Preview struct {
	Reading
	Columns []ColumnRole `json:"columns"`
	// FirstRows are edges as their two ends and weight, or if Points is set, a label and coordinates.
	Points    bool       `json:"points"`
	FirstRows [][]string `json:"first_rows"`
}

// ColumnRole says what a column is used for, as in "weight", or that it is "unused".
type ColumnRole struct {
	Name string `json:"name"` // "" if the file gives none
	Role string `json:"role"`
}

// Inspect shows how input would be read, from the head of each file alone. If a job
// would refuse the input, it returns that error together with as much as it has seen.
func Inspect(ctx context.Context, input Input, options Options) (*Inspection, error) {
	inspection := &Inspection{Inputs: []Preview{}, Options: options, Flags: []string{}}
	err := inspection.read(ctx, input)
	if problem, ok := errors.AsType[*InputError](err); ok {
		inspection.Refusal = new(newDiagnostic(fault.Diagnose(problem)))
	}
	return inspection, err
}

func (inspection *Inspection) read(ctx context.Context, input Input) error {
	config, err := inspection.Options.config(input)
	if err != nil {
		return err
	}
	config.Threads = 1 // so that the first batch has the first rows
	config.Read.HeadOnly = true
	config.Read.OnlyNeedsForest = true
	config.Read.InOrder = true
	config.Read.Keep = inspection.Options.Keep
	var previews []read.Preview
	err = job.Run(ctx, config, func(ctx context.Context, j *job.Job) error {
		defer func() { previews = j.Reader.Previews() }()
		if err := extsort.Drain(ctx, j.Encoder.Peek(), 1, func([]graph.Edge) error { return nil }); err != nil {
			return err
		}
		summary, err := j.Summarize(ctx)
		head := newInputSummary(summary)
		inspection.Warnings = head.Warnings
		inspection.Diagnostics = head.Diagnostics
		return err
	})
	for _, preview := range previews {
		inspection.Inputs = append(inspection.Inputs, newPreview(preview))
	}
	if err != nil {
		return err
	}
	if isWhole := inspection.Options.settle(previews); !isWhole {
		warning := fault.Warning("parts_differ", "give them the same layout", "the files are read in different ways, so the flags leave some to be guessed")
		inspection.Warnings = append(inspection.Warnings, warning.String())
		inspection.Diagnostics = append(inspection.Diagnostics, newDiagnostic(warning))
	}
	inspection.Flags = inspection.Options.readingFlags()
	return nil
}

func newPreview(found read.Preview) Preview {
	preview := Preview{
		Reading: Reading(found.Reading), Columns: []ColumnRole{},
		Points: found.Points, FirstRows: append([][]string{}, found.FirstRows...),
	}
	for i, name := range found.Columns {
		column := ColumnRole{Name: name, Role: "unused"}
		if i < len(found.Roles) {
			column.Role = cmp.Or(found.Roles[i], column.Role)
		}
		preview.Columns = append(preview.Columns, column)
	}
	return preview
}

// settle fills in the options that were left to be guessed, as far as all the files agree on them.
// It reports whether they agree on the format and the columns.
func (o *Options) settle(previews []read.Preview) (isWhole bool) {
	var found *read.Options
	hasColumns := false
	for _, preview := range previews {
		if preview.Settled != nil {
			found = read.Common(cmp.Or(found, preview.Settled), preview.Settled)
			hasColumns = hasColumns || preview.Settled.Columns != nil
		}
	}
	if found == nil {
		return true
	}
	o.Format = cmp.Or(o.Format, found.Format)
	o.Delimiter = cmp.Or(o.Delimiter, found.Delimiter)
	o.Header = cmp.Or(o.Header, found.Header)
	o.Decimal = cmp.Or(o.Decimal, found.Decimal)
	o.Comments = cmp.Or(o.Comments, found.Comments)
	o.LabelColumn = cmp.Or(o.LabelColumn, found.LabelColumn)
	if o.Columns == nil {
		o.Columns = slices.Clone(found.Columns)
	}
	return o.Format != "" && (o.Columns != nil || !hasColumns)
}
