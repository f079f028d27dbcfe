package job

import (
	"context"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/text"
)

// Terminals are the labels that a Steiner tree must connect.
type Terminals struct {
	Given []string
	Path  string // of a file of more

	split map[string]bool // the lines that have several labels
	text  []byte          // kept, since a job may start over and a pipe cannot
}

// Read returns the labels, or nil if none are given and there is no file.
func (t *Terminals) Read(j *Job) (labels map[string]bool, err error) {
	if t.Path != "" {
		labels, err = t.readFile(j)
	} else if len(t.Given) > 0 {
		labels = map[string]bool{}
	}
	for i := 0; i < len(t.Given) && err == nil; i++ {
		labels[t.Given[i]] = true
	}
	return labels, err
}

// readFile takes the labels' memory from the job's ledger.
func (t *Terminals) readFile(j *Job) (map[string]bool, error) {
	const heapPerByte = 16
	most := j.Memory.Free() / 2 / heapPerByte
	if t.text == nil {
		file, err := os.Open(t.Path)
		if err != nil {
			return nil, fault.New("check --terminals", "%v", err)
		}
		defer func() { _ = file.Close() }() // it was only read
		t.text, err = io.ReadAll(io.LimitReader(file, most))
		if err != nil {
			return nil, err
		}
	}
	if int64(len(t.text)) >= most {
		return nil, budget.ErrFull
	}
	labels, split, problem := text.SplitLabels(t.text)
	t.split = split
	if problem != nil {
		return nil, problem.At(t.Path, problem.Line)
	}
	return labels, j.Memory.Reserve(int64(len(t.text)) * heapPerByte)
}

// Review warns of a line that was split at its blanks, though it is a label as a whole.
func (t *Terminals) Review(ctx context.Context, j *Job, vertices *dictionary.Dictionary) error {
	if len(t.split) == 0 {
		return nil
	}
	whole, err := vertices.Find(ctx, t.split)
	if len(whole) > 0 {
		line := slices.Min(slices.Collect(maps.Keys(whole)))
		warning := fault.Warning("split_label", "put it in double quotes if it is one terminal",
			"the line %s was split at its blanks, but is itself a label", fault.Quote(line))
		warning.File = t.Path
		warning.Value = line
		j.Diagnose(warning)
	}
	return err
}
