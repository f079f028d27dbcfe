package write

import (
	"bufio"
	"bytes"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/delimited"
)

type csvFormat struct{ guards bool }

// quotedInCSV marks the bytes that some reader of CSV takes for more than part of a label.
var quotedInCSV = [256]bool{',': true, ';': true, '|': true, '"': true}

func (csvFormat) begin(out *bufio.Writer, _ Vertices) error {
	_, err := out.WriteString(strings.Join(delimited.CSVHeader, ",") + "\n")
	return err
}

func (f csvFormat) edge(p *page, u, v []byte, weight *weightText) error {
	for _, label := range [2][]byte{u, v} {
		f.addField(p, label)
		p.text = append(p.text, ',')
	}
	p.text = append(append(p.text, weight.text...), '\n')
	return nil
}

// addField adds users' text to a page, so that neither a reader of CSV nor a spreadsheet takes it for anything else.
func (f csvFormat) addField(p *page, text []byte) {
	switch {
	case f.guards && delimited.NeedsGuard(text):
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

func (csvFormat) ending() string { return "" }
