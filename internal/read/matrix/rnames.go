package matrix

import (
	"regexp"
	"slices"

	"github.com/mstx/mstx/internal/read/guess"
)

// R alters the names of a data frame's columns, but not those of its rows: 101 becomes
// X101, and a-1 becomes a.1. If a matrix has no names, its rows are 1, 2 and its columns V1, V2.

var (
	opensRName = regexp.MustCompile(`^(\pL|\.(\D|$))`)
	notInRName = regexp.MustCompile(`[^\pL\pN._]`)
)

// namesColumn reports whether a heading is a row's name, or what R makes of that.
func namesColumn(name, heading string) bool {
	if name == heading || "V"+name == heading && guess.IsNumber(name) {
		return true
	}
	if !opensRName.MatchString(name) {
		name = "X" + name
	}
	return notInRName.ReplaceAllString(name, ".") == heading
}

// preferRowNames sets aside a header that R has altered, so that the rows name the vertices.
func (p *plan) preferRowNames() {
	names := p.rowNameList()
	if p.shape != square || !p.rowNames || len(names) > len(p.header) {
		return
	}
	headings := p.header[:len(names)]
	if !slices.Equal(names, headings) && slices.EqualFunc(names, headings, namesColumn) {
		p.mangled = p.header
		p.header = nil
	}
}
