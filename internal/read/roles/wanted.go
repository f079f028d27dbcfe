package roles

import (
	"slices"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/sniff"
)

// WantedOnEachPass is what [ForEdges] or [ReadPoints] would select from a table, and then what
// [ForRows] would if columns are kept. A format needs that to say how much memory it will take.
func WantedOnEachPass(schema format.Schema, options *format.Options) ([]format.Selection, error) {
	first, err := wanted(schema, options)
	if err != nil {
		return nil, err
	}
	if len(options.Keep) == 0 {
		return []format.Selection{first.selection}, nil
	}
	kept, err := new(Layout).Admit(schema, options)
	second := first.selection
	second.Columns = slices.Concat(second.Columns, kept)
	second.Kept = len(kept)
	return []format.Selection{first.selection, second}, err
}

func wanted(schema format.Schema, options *format.Options) (*projection, error) {
	if options.Format == "points" {
		chosen, err := sniff.ChoosePoints(schema, options)
		if err != nil {
			return nil, err
		}
		return project(&chosen.Table, format.Selection{Columns: chosen.Selected()})
	}
	chosen, err := sniff.ChooseEdges(schema, options)
	if err != nil {
		return nil, err
	}
	_, selected, err := chooseTests(schema, options, chosen.Selected())
	if err != nil {
		return nil, err
	}
	return project(&chosen.Table, format.Selection{Columns: append(selected, chosen.Spaces...), Weighted: len(chosen.Selected()) > weightColumn})
}
