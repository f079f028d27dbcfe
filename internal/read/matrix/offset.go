package matrix

import (
	"slices"

	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/text"
)

// findOffset recognises a triangle as tables in print have it, whose rows and columns are one name apart:
//
//	  b c d         a b c
//	a 4 9 7       b 4
//	b   2 8       c 9 2
//	c     5       d 7 8 5
func (p *plan) findOffset() bool {
	names := p.rowNameList()
	header := p.header
	if p.corner != "" && len(names) > len(header) { // between blanks, an empty corner does not show
		header = slices.Concat([]string{p.corner}, header)
	}
	if !p.rowNames || len(names) < 2 || len(names) > len(header) {
		return false
	}
	last := len(names) - 1
	first, second := p.rows[0].cells, p.rows[1].cells
	switch {
	case slices.Equal(names[1:], header[:last]) && !slices.Contains(header, names[0]) &&
		len(second) > 0 && (len(second) < len(first) || second[0] == ""):
		p.shape = upper
		p.size = len(header) + 1
		p.header = slices.Concat(names[:1], header)
	case slices.Equal(names[:last], header[1:last+1]) && !slices.Contains(names, header[0]) && len(guess.Present(first)) == 1:
		p.shape = lower
		p.header = header
		p.size = len(header) + 1
	default:
		return false
	}
	p.offset = true
	return true
}

// dropIndent removes the empty cells that put a row of an offset upper triangle under its columns.
func (m *parser) dropIndent(cells []text.Field) []text.Field {
	isFilled := func(cell text.Field) bool { return !cell.Missing() }
	if !m.offset || m.shape != upper || len(cells) < m.size-1 || slices.ContainsFunc(cells[:m.row], isFilled) {
		return cells
	}
	return cells[m.row:]
}
