package read

import (
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
)

// Totals describe the inputs that have been read to their end.
type Totals struct {
	Edges        int64 // of the graph, even those that a forest or a tree has stood for
	Rows         int64 // that were read: edges, points, and rows that were dropped or skipped
	Dropped      int64 // by --where or --no-edge
	Skipped      int64
	FirstSkipped *fault.Input
	Readings     []Reading
	Warnings     []fault.Diagnostic
	Declared     []Range
	Points       *PointFigures
	LabelParts   []string // the names of the parts of a label that is made of several columns
	Directed     bool     // whether an input was a matrix that is not symmetric
	Terminals    []uint64 // of a SteinLib file
	FirstHeading *Heading // of the first part that has rows and a header
	Promises     []int64  // of rows, each once, since the parts of a file may repeat its comment
}

// Reading says how some inputs were read.
type Reading struct {
	Name  string `json:"name"` // of the first
	Files int    `json:"files"`
	How   string `json:"read_as"`

	// These name the columns that were used, where the first file has names for them.
	Ends   [2]string `json:"ends,omitzero"`
	Weight string    `json:"weight,omitempty"`
	Label  string    `json:"label,omitempty"` // of points

	// These say what How does, for programs.
	Format     string `json:"format"`
	Variant    string `json:"variant,omitempty"`
	Delimiter  string `json:"delimiter,omitempty"`
	Header     bool   `json:"header"`
	Decimal    string `json:"decimal,omitempty"`
	Unweighted bool   `json:"unweighted,omitempty"`
}

// PointFigures say how the tree of a point set was found.
type PointFigures struct {
	Method      string
	Approximate bool
	Joining     int64
	Recall      *float64 // of the neighbours of an approximate tree
}

// check judges what can be known only when all the inputs have been read. The last of them is blamed.
func (t *Totals) check(last string) error {
	if first := t.FirstSkipped; first != nil && 2*t.Skipped > t.Rows {
		problem := fault.New("the file is probably being misread, so check --columns, --delimiter and --format",
			"%s, and --skip-bad would skip %d of the %d rows", first.Cause, t.Skipped, t.Rows)
		return problem.At(first.File, first.Line)
	}
	if rows := t.Edges + t.Dropped + t.Skipped; rows < t.promised() {
		problem := fault.New("fetch the whole file again, or remove the comment",
			"a comment declares %d edges, but there are only %d", t.promised(), rows)
		return problem.At(last, 0)
	}
	return nil
}

func (t *Totals) promised() (rows int64) {
	for _, promise := range t.Promises {
		rows += promise
	}
	return rows
}

// add takes a part that had so many rows.
func (t *Totals) add(p *part, rows int64) (err error) {
	t.Rows += rows
	t.Dropped += p.dropped.Load()
	t.Edges += p.edges.Load() + p.Omitted
	t.Skipped += p.Bad.Skipped
	t.Directed = t.Directed || p.Directed
	t.Terminals = append(t.Terminals, p.Terminals...)
	t.Declared = append(t.Declared, p.Declared...)
	if !slices.Contains(t.Promises, p.Promised) {
		t.Promises = append(t.Promises, p.Promised)
	}
	if t.LabelParts == nil {
		t.LabelParts = p.Found.LabelParts
	}
	t.addWarnings(p)
	t.addReading(p)
	if t.FirstSkipped == nil && p.Bad.FirstSkipped != nil {
		t.FirstSkipped, err = p.Locate(p.Bad.FirstSkipped)
	}
	return err
}

func (t *Totals) addWarnings(p *part) {
	const mostWarnings = 10
	warnings := p.Warnings
	for _, flag := range p.Flags {
		if flag.Raised() && flag.Warning.Kind != "" && (flag.Unless == nil || !flag.Unless.Raised()) {
			warnings = append(warnings, flag.Warning)
		}
	}
	for _, warning := range warnings {
		if len(t.Warnings) < mostWarnings {
			warning.File = p.Name
			t.Warnings = append(t.Warnings, p.Options.Advise(warning))
		}
	}
}

func (t *Totals) addReading(p *part) {
	reading := p.reading()
	i := slices.IndexFunc(t.Readings, func(r Reading) bool { return r.How == reading.How })
	if i >= 0 {
		t.Readings[i].Files++
	} else if reading.How != "" {
		t.Readings = append(t.Readings, reading)
	}
}

// reading says how the part has been read so far.
func (p *part) reading() Reading {
	found := &p.Found
	return Reading{
		Name: p.Name, Files: 1, How: strings.Join(slices.Concat(p.Undone, p.Reading), ", "),
		Ends: found.Ends, Weight: found.Weight, Label: found.Label,
		Format: found.Options.Format, Variant: found.Variant, Delimiter: found.Options.Delimiter, Header: found.Header,
		Decimal: found.DecimalMark(), Unweighted: found.Unweighted,
	}
}
