package read

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
)

// Heading is the columns of a part that has a header.
type Heading struct {
	Name    string
	Columns []string
	Weight  string // or "" for none
}

func headingOf(p *part) *Heading {
	h := &Heading{Name: p.Name, Weight: p.Found.Weight}
	for _, column := range p.table.Schema().Columns {
		h.Columns = append(h.Columns, strings.Clone(column.Name)) // so that the file's head can be freed
	}
	return h
}

// checkWeights compares a part that has been read with the first that had rows and a header. Each
// chooses its own weight, so a column that the table gained later would be 1 in the earlier parts.
func (t *Totals) checkWeights(p *part, rows int64) error {
	if rows == 0 || p.Found.Ends[0] == "" || p.Options.Columns != nil || p.Options.PairsOnly {
		return nil
	}
	own := headingOf(p)
	t.FirstHeading = cmp.Or(t.FirstHeading, own)
	with, without := t.FirstHeading, own
	if with.Weight == "" {
		with, without = without, with
	}
	const advice = "give every part the column, or pass --columns U,V for no weights"
	cause := fmt.Sprintf("%s has weights in column %s, but %s has none", with.Name, fault.Quote(with.Weight), without.Name)
	switch {
	case strings.EqualFold(with.Weight, without.Weight):
	case without.Weight == "" && p.Input.InFolder:
		return fault.New(advice, "%s", cause)
	case without.Weight == "":
		p.Warn(fault.Warning("parts_differ", advice, "%s, so its edges weigh 1", cause))
	case slices.Contains(with.Columns, without.Weight) || slices.Contains(without.Columns, with.Weight):
		p.Warn(fault.Warning("parts_differ", "pass --columns U,V,W to name one for every part",
			"its weights are in column %s, but those of %s are in %s",
			fault.Quote(own.Weight), with.Name, fault.Quote(with.Weight)))
	}
	return nil
}
