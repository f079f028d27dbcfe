package write

import (
	"bytes"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/delimited"
)

// quotedInCSV marks the bytes that some reader of CSV takes for more than part of a label.
var quotedInCSV = [256]bool{',': true, ';': true, '|': true, '"': true}

// addField adds users' text to a page, so that neither a reader of CSV nor a spreadsheet takes it for anything else.
func addField(p *page, text []byte, guards bool) {
	switch {
	case guards && delimited.NeedsGuard(text):
		if p.firstGuarded == nil {
			p.firstGuarded = bytes.Clone(text)
		}
		p.text = appendQuoted(p.text, append([]byte{'\''}, text...))
	case needsQuotes(text) || hasAny(text, &quotedInCSV):
		p.text = appendQuoted(p.text, text)
	default:
		p.text = append(p.text, text...)
	}
}

// guardWarnings tells of the first text that was given a guard, if any was.
func guardWarnings(first []byte) []string {
	if first == nil {
		return nil
	}
	return []string{"labels that a spreadsheet would run as formulas, such as " + fault.Quote(first) +
		", were written after a '; pass --no-formula-guard to leave them as they are"}
}
