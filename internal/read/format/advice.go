package format

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
)

// OrSkipFix ends the advice for a bad row that has a better remedy than skipping.
const OrSkipFix = ", or pass --skip-bad to skip it"

// Advise withdraws the advice to skip a bad row if many of the first rows are bad,
// since skipping them would give the forest of another graph.
func (b *BadRows) Advise(problem *fault.Input) *fault.Input {
	const few = 2 // or else a tenth
	areMany := 2*b.Foreseen > b.Sampled || b.Foreseen > few && 10*b.Foreseen > b.Sampled
	if !areMany {
		return problem
	}
	advised := *problem
	switch {
	case problem.Fix == SkipFix:
		advised.Fix = "correct them, or if the file is being misread, check --columns, --delimiter and --format"
	case strings.HasSuffix(problem.Fix, OrSkipFix):
		advised.Fix = strings.TrimSuffix(problem.Fix, OrSkipFix) + ", or check --columns"
	default:
		return problem
	}
	advised.Cause += fmt.Sprintf(" (bad rows: %d of the first %d)", b.Foreseen, b.Sampled)
	return &advised
}

var advisesMax = regexp.MustCompile(`pass --max( |$)`)

// Advise replaces a warning's advice to pass --max, if the job would refuse that flag.
// The advice is what follows the last semicolon.
func (o *Options) Advise(warning string) string {
	start := strings.LastIndex(warning, "; ")
	if !o.Distances || start < 0 || !advisesMax.MatchString(warning[start:]) {
		return warning
	}
	return warning[:start] + "; HDBSCAN needs distances, so turn any similarities into those, such as 1 - s"
}
