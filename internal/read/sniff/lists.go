package sniff

import (
	"slices"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// This file is for points that are each in one column.

// Form is how a row holds its point, in the words that describe a reading.
type Form string

// The forms. Those after List are for bits.
const (
	Apart    Form = "" // a number to a column
	List     Form = "lists of numbers"
	Bytes    Form = "packed bytes"
	Hex      Form = "hexadecimal strings"
	Integers Form = "integers"
)

func isList(column format.Column) bool { return column.Element != nil }

// markLists finds the columns of text that hold lists. It leaves the table's own schema as it is.
func (p *Points) markLists() {
	if p.Profiles {
		return
	}
	p.Columns = slices.Clone(p.Columns)
	for i := range p.Columns {
		column := &p.Columns[i]
		if column.Scalar.Class == format.String && guess.Mostly(guess.Present(column.Sample), guess.IsList) {
			column.Element = &format.Scalar{}
		}
		column.Numeric = column.Numeric && !isList(*column)
	}
}

// candidates are the file's own columns that pass a test, but for the label.
func (p *Points) candidates(test func(format.Column) bool) (found []int) {
	for i, column := range p.own() {
		if test(column) && !slices.Contains(p.sources(p.Label), i) {
			found = append(found, i)
		}
	}
	return found
}

// findList returns the one column of lists, if there is any.
func (p *Points) findList() ([]int, error) {
	lists := p.candidates(isList)
	if len(lists) > 1 {
		return nil, p.errSeveral("coordinates", lists)
	}
	return lists, nil
}

func (p *Points) errSeveral(what string, columns []int) error {
	return fault.New("name the one to use with --columns, and the points' names with --label-column",
		"column %s or %s could have the %s", ShowColumn(p.Columns, columns[0]), ShowColumn(p.Columns, columns[1]), what)
}

// chooseForm follows the choice of the coordinates.
func (p *Points) chooseForm() error {
	first := &p.Columns[p.Coordinates[0]]
	list := slices.IndexFunc(p.Coordinates, func(i int) bool { return isList(p.Columns[i]) })
	switch {
	case p.Profiles:
	case list >= 0 && len(p.Coordinates) > 1:
		return fault.New("name just that column in --columns",
			"column %s holds lists, which cannot be joined with other coordinates", ShowColumn(p.Columns, p.Coordinates[list]))
	case list >= 0:
		p.Form = List
		first.Unreadable = ""
	case p.Bits && len(p.Coordinates) == 1:
		return p.chooseNotation()
	}
	return nil
}
