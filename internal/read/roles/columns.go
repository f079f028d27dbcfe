package roles

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// noColumn stands for a role that no column has.
const noColumn = -1

// ownName is what the file itself calls a column, or "".
func ownName(schema format.Schema, column int) string {
	if !schema.Named || column == noColumn || column >= len(schema.Columns) {
		return ""
	}
	return strings.Clone(schema.Columns[column].Name) // so that the file's head can be freed
}

// findColumn finds a column that --columns names.
func findColumn(columns []format.Column, name string) (int, error) {
	return findColumnFor("--columns", columns, name)
}

// findColumnFor takes a number from 1, or a name in its own or any other case. Its
// errors blame flag, and suggest the column that was probably meant.
func findColumnFor(flag string, columns []format.Column, name string) (int, error) {
	name = strings.TrimSpace(name)
	n, notNumber := strconv.Atoi(name)
	if notNumber == nil && n >= 1 && n <= len(columns) {
		return n - 1, nil
	}
	exactly := func(a, b string) bool { return a == b }
	for _, same := range []func(a, b string) bool{exactly, strings.EqualFold, guess.SameName} {
		matches := func(c format.Column) bool { return name != "" && same(c.Name, name) }
		i := slices.IndexFunc(columns, matches)
		if i < 0 {
			continue
		}
		if slices.ContainsFunc(columns[i+1:], matches) {
			return 0, fault.New("give its number in "+flag, "several columns are called %s", fault.Quote(name))
		}
		return i, nil
	}
	missing := fault.Quote(name)
	if notNumber != nil {
		missing += fault.DidYouMean(name, format.Names(columns))
	}
	return 0, fault.New("correct "+flag, "there is no column %s; the columns are %s", missing, listColumns(columns))
}

// checkReadable refuses columns whose values the format cannot give.
func checkReadable(columns []format.Column, selected []int) error {
	for _, i := range selected {
		if why := columns[i].Unreadable; why != "" {
			return fault.New("choose others with --columns", "column %s %s", fault.Quote(columns[i].Name), why)
		}
	}
	return nil
}

var safeToType = regexp.MustCompile(`^[A-Za-z_][\w.-]*$`)

// spellColumn is a column's name if that can be pasted into a shell, else its number.
func spellColumn(columns []format.Column, i int) string {
	name := columns[i].Name
	if safeToType.MatchString(name) && slices.Index(format.Names(columns), name) == i {
		return name
	}
	return strconv.Itoa(i + 1)
}

func spellEnds(columns []format.Column, ends [2]int) string {
	return spellColumn(columns, ends[0]) + "," + spellColumn(columns, ends[1])
}

// flag is what to type to make this choice.
func (c choice) flag(columns []format.Column) string {
	flag := "--columns " + spellEnds(columns, [2]int{c.u, c.v})
	if c.w == noColumn {
		return flag
	}
	return flag + "," + spellColumn(columns, c.w)
}

// showColumn is a column's name in quotes, or its number if it has none.
func showColumn(columns []format.Column, i int) string {
	if columns[i].Name == "" {
		return strconv.Itoa(i + 1)
	}
	return fault.Quote(columns[i].Name)
}

func listColumns(columns []format.Column) string {
	if len(guess.Present(format.Names(columns))) == 0 {
		return fmt.Sprintf("1 to %d, with no header", len(columns))
	}
	return fault.QuoteAll(format.Names(columns))
}

// Wanted is the columns that [ForEdges] or [ReadPoints] would select from a table.
func Wanted(schema format.Schema, options *format.Options) (columns []int, err error) {
	if options.Format == "points" {
		chosen, err := choosePoints(schema, options)
		if err != nil {
			return nil, err
		}
		columns = chosen.selected()
	} else {
		chosen, err := choose(schema, options.Columns)
		if err != nil {
			return nil, err
		}
		_, columns, err = chooseTests(schema, options.Where, chosen.selected(options))
		if err != nil {
			return nil, err
		}
	}
	return columns, checkReadable(schema.Columns, columns)
}
