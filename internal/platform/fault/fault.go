// Package fault marks the errors that the user can put right, as opposed to
// failures of the machine.
package fault

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Input reports bad input or a bad option.
type Input struct {
	File  string // empty when no file is to blame
	Line  int64  // from 1; 0 when no line is to blame
	Cause string
	Fix   string

	facts *Diagnostic // nil if the error has no kind
}

// New returns an Input error that has no position yet.
func New(fix, causeFormat string, args ...any) *Input {
	return &Input{Cause: fmt.Sprintf(causeFormat, args...), Fix: fix}
}

// At returns a copy of the error, placed in a file.
func (e *Input) At(file string, line int64) *Input {
	placed := *e
	placed.File, placed.Line = file, line
	return &placed
}

func (e *Input) Error() string {
	var text strings.Builder
	switch {
	case e.Line > 0:
		fmt.Fprintf(&text, "%s:%d: ", e.File, e.Line)
	case e.File != "":
		text.WriteString(e.File + ": ")
	}
	text.WriteString(e.Cause)
	if e.Fix != "" {
		text.WriteString("; " + e.Fix)
	}
	return text.String()
}

// Quote makes a piece of input short and safe to show on a terminal.
func Quote[T ~string | ~[]byte](text T) string {
	const longest = 60
	if len(text) > longest {
		return strconv.Quote(string(text[:longest])) + "..."
	}
	return strconv.Quote(string(text))
}

// QuoteAll lists some names as Quote shows them, but only the first if they are very many.
func QuoteAll(names []string) string {
	const mostListed = 50
	quoted := make([]string, min(len(names), mostListed))
	for i := range quoted {
		quoted[i] = Quote(names[i])
	}
	return strings.Join(quoted, ", ")
}

// OneOf rejects a flag's value unless it is allowed.
func OneOf(flag, noun, value string, allowed []string) error {
	if slices.Contains(allowed, value) {
		return nil
	}
	return New(flag+" takes "+strings.Join(allowed, ", "), "there is no %s %s%s", noun, Quote(value), DidYouMean(value, allowed))
}
