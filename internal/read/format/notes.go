package format

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mstx/mstx/internal/platform/fault"
)

// Notes are what a file has to say beyond its rows. They are read once it has ended.
type Notes struct {
	Reading   []string // how it was read, a phrase at a time
	Warnings  []fault.Diagnostic
	Declared  []Range  // vertices that count even if no edge has them
	Terminals []uint64 // of a Steiner problem
	Promised  int64    // rows, by a comment that may speak for several parts
	Omitted   int64    // edges of the graph that the rows leave out, since they cannot be in its forest
	Directed  bool     // whether it is a matrix whose cells differ from their mirror images

	Truncated bool // whether Options.HeadOnly has stopped the reading before the end

	Found Found
	Flags []*Flag
	Bad   BadRows
}

// Describe adds a phrase to the account of how the file was read.
func (n *Notes) Describe(format string, args ...any) {
	n.Reading = append(n.Reading, fmt.Sprintf(format, args...))
}

// Warn must not be called by several workers at once. They can raise a [Flag].
func (n *Notes) Warn(warning fault.Diagnostic) { n.Warnings = append(n.Warnings, warning) }

// Flag is something that any worker may notice in any row. It survives a checkpoint.
type Flag struct {
	Warning fault.Diagnostic // that is given once if the flag is raised, unless it has no kind
	Unless  *Flag            // if set, a flag that withdraws the warning
	raised  atomic.Bool
}

// NewFlag must be called before any row is read, and in the same order on every run.
func (n *Notes) NewFlag(warning fault.Diagnostic) *Flag {
	flag := &Flag{Warning: warning}
	n.Flags = append(n.Flags, flag)
	return flag
}

// NewSilentFlag is [Notes.NewFlag] for a flag that gives no warning of its own.
func (n *Notes) NewSilentFlag() *Flag { return n.NewFlag(fault.Diagnostic{}) }

// RaiseIf writes to the flag only once, so that workers do not fight over it.
func (f *Flag) RaiseIf(noticed bool) {
	if noticed && !f.raised.Load() {
		f.raised.Store(true)
	}
}

// Raised reports whether any worker has raised the flag.
func (f *Flag) Raised() bool { return f.raised.Load() }

// BadRow is a row that cannot be read.
type BadRow struct {
	Problem *fault.Input
	Line    int64 // from 1, or 0 if the lines before Offset have yet to be counted
	Offset  int64 // orders the rows of a file
}

// BadRows keeps the first of a file's bad rows, in whatever order workers meet them.
type BadRows struct {
	Skipped      int64
	FirstSkipped *BadRow
	FirstFatal   *BadRow
	Empty        int64 // rows of a table of points that have delimiters but no values

	// Of the first Sampled rows, Foreseen look bad before any is read.
	Foreseen, Sampled int

	mu sync.Mutex
}

// Skips records a bad row, and reports whether reading may go on without it. Only
// a fault of that one row is skipped, and not one that casts doubt on the others.
func (f *File) Skips(row BadRow) bool {
	bad := &f.Bad
	bad.mu.Lock()
	defer bad.mu.Unlock()
	skips := f.Options.SkipBad && !slices.Contains(neverSkipped, row.Problem) && fault.Diagnose(row.Problem).Kind != fault.WouldRound
	first := &bad.FirstFatal
	if skips {
		first = &bad.FirstSkipped
		bad.Skipped++
	}
	if *first == nil || row.Offset < (*first).Offset {
		*first = &row
	}
	return skips
}

// Reject returns the error of a bad row whose line is known, or nil if it is skipped.
func (f *File) Reject(problem *fault.Input, line int64) error {
	if f.Skips(BadRow{Problem: problem, Line: line, Offset: line}) {
		return nil
	}
	return problem.At(f.Name, line)
}

// Locate gives a bad row's problem the file's name and the line.
func (f *File) Locate(row *BadRow) (_ *fault.Input, err error) {
	line := row.Line
	if line == 0 && f.Random != nil {
		line, err = f.CountLinesBefore(row.Offset)
	}
	return row.Problem.At(f.Name, line), err
}

// DecimalFix is the advice for a number whose decimal mark is in doubt.
const DecimalFix = "pass --decimal , or --decimal . to name the decimal mark; the other is then taken to group thousands"

// The problems that --skip-bad does not skip.
var (
	// ErrOpenQuote can also mean that a chunk was cut inside a quoted field.
	ErrOpenQuote = fault.New(`close it, and write a quote inside a field as ""`, "a quoted field never ends")
	ErrLongLine  = fault.New("check that this is an edge list, one edge a line, with every quote closed",
		"the line is longer than 1 MiB")
	ErrMixedMarks = fault.New(DecimalFix, "the weights have both commas and points")
	ErrLateHex    = fault.New("write 0x before each hash",
		"the hash is hexadecimal, but those before it had only digits, and were read as decimal integers")

	neverSkipped = []*fault.Input{ErrOpenQuote, ErrLongLine, ErrMixedMarks, ErrLateHex}
)
