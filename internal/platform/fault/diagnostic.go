package fault

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Kind names a sort of error or warning. Programs go by it, since the wording may change.
type Kind string

// These are the kinds that one package raises and another acts on.
const (
	// BadRow is a fault of one row, which --skip-bad may skip.
	BadRow Kind = "bad_row"
	// WouldRound is an integer that float64 would round. That is a wrong option and not a bad row.
	WouldRound Kind = "would_round"
	// NotInteger is a weight that --weights int cannot hold.
	NotInteger Kind = "not_integer"
)

// Diagnostic is a warning or an error as data.
type Diagnostic struct {
	Kind Kind
	File string // empty when no file is to blame

	// Column and Value say where the evidence is, if it is in one place.
	Column, Value string
	// Flags are the words of a command line that follow the advice, if flags can.
	Flags []string

	Cause, Fix string
}

// String is the diagnostic as a sentence.
func (d Diagnostic) String() string { return d.Err().Error() }

// Err makes an error of the diagnostic.
func (d Diagnostic) Err() *Input { return &Input{File: d.File, Cause: d.Cause, Fix: d.Fix, facts: &d} }

// Diagnose returns an error as data. Its kind is empty if it was made by [New].
func Diagnose(problem *Input) (d Diagnostic) {
	if problem.facts != nil {
		d = *problem.facts
	}
	d.File = problem.File
	d.Cause = problem.Cause
	d.Fix = problem.Fix
	return d
}

// Is reports whether an error is an [Input] of some kind.
func Is(err error, kind Kind) bool {
	problem, ok := errors.AsType[*Input](err)
	return ok && Diagnose(problem).Kind == kind
}

// Sentences formats some diagnostics.
func Sentences(diagnostics []Diagnostic) (sentences []string) {
	for _, d := range diagnostics {
		sentences = append(sentences, d.String())
	}
	return sentences
}

// Plain makes diagnostics of no kind from some sentences.
func Plain(sentences []string) (diagnostics []Diagnostic) {
	for _, sentence := range sentences {
		diagnostics = append(diagnostics, Diagnostic{Cause: sentence})
	}
	return diagnostics
}

// Warning returns a diagnostic that has only a kind, a cause and perhaps a fix.
func Warning(kind Kind, fix, causeFormat string, args ...any) Diagnostic {
	return Diagnostic{Kind: kind, Cause: fmt.Sprintf(causeFormat, args...), Fix: fix}
}

// NewBadRow returns the error of a row that has no better remedy than to correct or skip it.
func NewBadRow(causeFormat string, args ...any) *Input {
	return Warning(BadRow, "correct it, or pass --skip-bad to skip such lines", causeFormat, args...).Err()
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// ShellWords joins the words of a command line, each quoted if a shell would otherwise change it.
func ShellWords(words []string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
