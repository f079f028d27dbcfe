// Package computed makes new columns from a table's own: a label that is joined from
// several, or a position that is taken out of a geometry.
package computed

import "github.com/mstx/mstx/internal/platform/fault"

// Column is one that the file does not have.
type Column struct {
	// From are the file's columns that it is made of. There is at least one.
	From []int
	// Append appends its value in a row, given that row's values in those columns. Several workers may call it at once.
	Append func(text []byte, values [][]byte) ([]byte, *fault.Input)
}

// Part is a piece of a joined label: a column, or if Text is set, the same text in every row.
type Part struct {
	Column int
	Text   string
}

const (
	separator = ':'
	escape    = '\\'
)

// Join returns the column of labels that have some parts. Different parts never give the same label.
func Join(parts []Part) Column {
	var joined Column
	for _, part := range parts {
		if part.Text == "" {
			joined.From = append(joined.From, part.Column)
		}
	}
	joined.Append = func(text []byte, values [][]byte) ([]byte, *fault.Input) {
		for i, part := range parts {
			if i > 0 {
				text = append(text, separator)
			}
			if part.Text != "" {
				text = appendEscaped(text, part.Text)
				continue
			}
			text = appendEscaped(text, values[0])
			values = values[1:]
		}
		return text, nil
	}
	return joined
}

func appendEscaped[T string | []byte](text []byte, part T) []byte {
	start := 0
	for i := range len(part) {
		if part[i] == separator || part[i] == escape {
			text = append(append(text, part[start:i]...), escape)
			start = i
		}
	}
	return append(text, part[start:]...)
}

// CutPart appends the first part of a joined label to text, and returns the rest of the label too.
func CutPart(text, label []byte) (_, rest []byte) {
	for i := 0; i < len(label); i++ {
		switch {
		case label[i] == separator:
			return text, label[i+1:]
		case label[i] == escape && i+1 < len(label):
			i++
		}
		text = append(text, label[i])
	}
	return text, nil
}
