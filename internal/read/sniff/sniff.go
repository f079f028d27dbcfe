// Package sniff decides what the columns of a table mean, and looks for signs that an
// input is being misread. It does so in one way for every format, so that a table reads
// the same as CSV and as Parquet.
//
// It works in two steps. [ChooseEdges] and [ChoosePoints] give the columns their roles, by
// what the user asked for, what the file proves, and last a documented default. The rules
// in rules.go then weigh the evidence against that reading. A rule never changes the
// reading: it warns of it, or refuses it, and names the flags that would change it.
package sniff

import (
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
)

// rule is one way in which a subject, such as a table of edges, may be misread.
type rule[Subject any] struct {
	kind fault.Kind
	// guessed limits the rule to columns that the user did not name. Only the first
	// such rule that finds anything speaks, so that their advice cannot conflict.
	guessed bool
	// evidence returns nil if it finds none.
	evidence func(Subject) *finding
	verdict  verdict

	// cause and fix make the message. They may have {column}, {value} and {flags} from the
	// finding, and the subject's own phrases.
	cause, fix string
}

// verdict is what follows from a finding.
type verdict int

const (
	warn   verdict = iota // the job goes on, unless it is strict
	refuse                // the reading cannot be right
	watch                 // there is a warning if the rows turn out to prove it
)

// finding is the evidence that a rule has found.
type finding struct {
	column string // its name, or its number if it has none
	value  string
	flags  []string // that give the likelier reading

	shownColumn string        // as a sentence has it
	proof       **format.Flag // receives what to raise, under the verdict watch
}

// advising adds flags to a finding.
func (f *finding) advising(flags ...string) *finding {
	f.flags = flags
	return f
}

// showing adds a value to a finding.
func (f *finding) showing(value string) *finding {
	f.value = strings.Clone(value) // so that the file's head can be freed
	return f
}

// subject is what some rules are about.
type subject interface {
	// phrases returns pairs of a placeholder and its text.
	phrases() []string
}

// apply tries some rules on a file, and returns the first refusal. IsGuess says that the columns were guessed.
func apply[Subject subject](f *format.File, rules []rule[Subject], s Subject, isGuess bool) error {
	for _, r := range rules {
		if r.guessed && !isGuess {
			continue
		}
		found := r.evidence(s)
		if found == nil {
			continue
		}
		isGuess = isGuess && !r.guessed
		diagnostic := r.diagnose(found, s.phrases())
		switch r.verdict {
		case refuse:
			return diagnostic.Err()
		case watch:
			*found.proof = f.NewFlag(diagnostic)
		default:
			f.Warn(diagnostic)
		}
	}
	return nil
}

func (r rule[Subject]) diagnose(found *finding, phrases []string) fault.Diagnostic {
	own := []string{"{column}", found.shownColumn, "{value}", fault.Quote(found.value), "{flags}", fault.ShellWords(found.flags)}
	filler := strings.NewReplacer(slices.Concat(own, phrases)...)
	return fault.Diagnostic{
		Kind: r.kind, Column: found.column, Value: found.value, Flags: found.flags,
		Cause: filler.Replace(r.cause), Fix: filler.Replace(r.fix),
	}
}
