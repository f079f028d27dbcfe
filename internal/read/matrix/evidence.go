package matrix

import (
	"math"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/text"
)

// verdict is how sure it is that a file is a matrix.
type verdict int

const (
	unlikely verdict = iota
	possible         // but it could well be an edge list
	likely           // it is no edge list, but has no names to show what it is
	proven
)

// judge weighs the evidence in the first rows that the plan is right.
func (p *plan) judge(options *format.Options) verdict {
	if p.opensWithColumnNames() {
		return proven // and if its rows do not fit, reading them will say where
	}
	if !p.fits(text.NewNoEdge(options)) || !guess.AllDiffer(p.header) || p.rowNames && !guess.AllDiffer(p.rowNameList()) {
		return unlikely
	}
	if p.namesAgree(options) {
		return proven
	}
	if !p.hasEveryRow() || p.firstRow()+len(p.rows) < 3 && (p.complete || p.size < sampleLines) {
		return unlikely
	}
	if p.shape == square {
		return p.judgeSquare()
	}
	return p.judgeTriangle()
}

func (p *plan) judgeSquare() verdict {
	evenDiagonal := p.hasEvenDiagonal()
	mirrored := evenDiagonal && p.mirrored()
	headsEdges := len(p.header) == 3 && guess.NamesWeight(p.header[2])
	counted := p.opened && p.header == nil
	wordsBeside := p.rowNames && !guess.All(p.rowNameList(), guess.LooksNumeric)
	switch {
	case headsEdges || guess.LooksNumeric(p.corner):
		return unlikely
	case counted && wordsBeside, mirrored && wordsBeside:
		return proven
	case mirrored && (p.size > 3 || p.endsHaveFractions()):
		if p.opened {
			return proven
		}
		return likely
	case mirrored, evenDiagonal && p.size > 3:
		return possible
	}
	return unlikely
}

func (p *plan) judgeTriangle() verdict {
	evenDiagonal := p.hasEvenDiagonal()
	switch {
	case p.diagonal && !evenDiagonal:
		return possible
	case p.opened && p.rowNames && p.header == nil:
		return proven
	case len(p.rows) < 4 && p.complete:
		return possible
	case p.opened || p.rowNames:
		return proven
	}
	return likely
}

// fits reports whether each of the first rows has as many cells as its position calls for, and few are not numbers.
func (p *plan) fits(noEdge *text.NoEdge) bool {
	if p.size > 0 && p.firstRow()+len(p.rows) > p.size {
		return false
	}
	good, bad := 0, 0
	for i, row := range p.rows {
		first, last := p.columns(p.firstRow() + i)
		if len(row.cells) < last-first || len(guess.Present(row.cells[last-first:])) > 0 {
			return false
		}
		for _, cell := range row.cells {
			if isCell(cell) || noEdge.HasWord([]byte(cell)) {
				good++
			} else {
				bad++
			}
		}
	}
	// Only names on both sides are evidence enough to outweigh some bad cells.
	return good > 0 && (bad == 0 || p.header != nil && p.rowNames && bad <= good)
}

// hasEveryRow is true, too, if the rest of them are beyond the head.
func (p *plan) hasEveryRow() bool {
	rows := p.firstRow() + len(p.rows)
	lastIsEmpty := p.shape == upper && !p.diagonal && rows == p.size-1
	return !p.complete || rows >= p.size || lastIsEmpty
}

func (p *plan) rowNameList() (names []string) {
	for _, row := range p.rows {
		names = append(names, row.name)
	}
	return names
}

// opensWithColumnNames reports whether the first three rows are named as the first three columns are.
func (p *plan) opensWithColumnNames() bool {
	const enough = 3
	if !p.rowNames || len(p.header) < enough || len(p.rows) < enough || guess.LooksNumeric(p.corner) || p.couldBeIndexedEdges() {
		return false
	}
	if p.corner == "" && len(p.rows[0].cells) < len(p.header) {
		return false // the header could be an edge like the rows
	}
	return guess.AllDiffer(p.header[:enough]) && slices.Equal(p.rowNameList()[:enough], p.header[:enough])
}

// couldBeIndexedEdges reports whether the names may only be the numbers that pandas gives
// to the rows and columns of any table, and the cells do not show otherwise.
func (p *plan) couldBeIndexedEdges() bool {
	if !guess.CountsFromZero(p.header) {
		return false
	}
	isShort := func(r row) bool { return len(r.cells) < p.size }
	if p.shape != square || len(p.rows) > p.size || slices.ContainsFunc(p.rows, isShort) {
		return true
	}
	evenDiagonal := p.hasEvenDiagonal()
	return !evenDiagonal || p.size <= 4 && !p.mirrored()
}

// namesAgree reports whether the rows are named as the columns are, in any order.
func (p *plan) namesAgree(options *format.Options) bool {
	if p.header == nil || !p.rowNames || len(p.rows) < 2 || p.couldBeIndexedEdges() {
		return false
	}
	// The first row of an edge list could pass for a header of numbers.
	cornerCouldBeAnEnd := guess.LooksNumeric(p.corner) || p.corner != "" && p.size == 2 && slices.ContainsFunc(p.header, guess.LooksNumeric)
	lacksCorner := p.corner == "" && p.size < 3 && slices.ContainsFunc(p.header, guess.LooksNumeric) && !p.mirrored()
	if (cornerCouldBeAnEnd || lacksCorner) && !options.HeaderIs(true) {
		return false
	}
	isColumn := func(name string) bool { return slices.Contains(p.header, name) }
	return guess.All(p.rowNameList(), isColumn) && (p.hasEveryRow() || len(p.rows) > 2)
}

// hasEvenDiagonal reports whether the first rows all have the same on the diagonal, which may be nothing.
func (p *plan) hasEvenDiagonal() bool {
	if p.shape != square && !p.diagonal {
		return false
	}
	var value float64
	for i, row := range p.rows {
		first, _ := p.columns(i)
		if i-first >= len(row.cells) {
			return false
		}
		own := numberOrZero(row.cells[i-first])
		if i == 0 {
			value = own
		}
		if math.Abs(own-value) > noise {
			return false
		}
	}
	return true
}

// mirrored reports whether the first rows of a square are symmetric, or fill just one side of it.
func (p *plan) mirrored() bool {
	if p.shape != square {
		return false
	}
	var pairs, above, below int
	for i, row := range p.rows {
		for j := range i {
			cell := row.cells[j]
			image := p.rows[j].cells[i]
			switch {
			case marksNoEdge(cell) && marksNoEdge(image):
			case marksNoEdge(cell):
				above++
			case marksNoEdge(image):
				below++
			case math.Abs(numberOrZero(cell)-numberOrZero(image)) > noise*math.Abs(numberOrZero(cell)):
				return false
			default:
				pairs++
			}
		}
	}
	if pairs > 0 {
		return above+below == 0
	}
	return (above == 0) != (below == 0)
}

// endsHaveFractions reports whether the columns that would be an edge list's ends hold a fraction, as ids seldom do.
func (p *plan) endsHaveFractions() bool {
	return slices.ContainsFunc(p.rows, func(r row) bool { return strings.ContainsAny(r.cells[0]+r.cells[1], ".,") })
}
