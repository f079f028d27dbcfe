package format

import (
	"fmt"
	"slices"

	"github.com/mstx/mstx/internal/platform/fault"
)

// Advise withdraws the advice to skip a bad row if many of the first rows are bad,
// since skipping them would give the forest of another graph.
func (b *BadRows) Advise(problem *fault.Input) *fault.Input {
	const few = 2 // or else a tenth
	areMany := 2*b.Foreseen > b.Sampled || b.Foreseen > few && 10*b.Foreseen > b.Sampled
	advised := fault.Diagnose(problem)
	if !areMany || advised.Kind != fault.BadRow {
		return problem
	}
	advised.Cause += fmt.Sprintf(" (bad rows: %d of the first %d)", b.Foreseen, b.Sampled)
	advised.Fix = "correct them, or if the file is being misread, check --columns, --delimiter and --format"
	if advised.Flags != nil {
		advised.Fix = "correct them, pass " + fault.ShellWords(advised.Flags) + " if such rows are no edges, or check --columns"
	}
	return advised.Err().At(problem.File, problem.Line)
}

// Advise replaces a warning's advice to pass --max, if the job would refuse that flag.
func (o *Options) Advise(warning fault.Diagnostic) fault.Diagnostic {
	if o.Distances && slices.Equal(warning.Flags, []string{"--max"}) {
		warning.Fix = "HDBSCAN needs distances, so turn any similarities into those, such as 1 - s"
		warning.Flags = nil
	}
	return warning
}
