package sniff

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

// NoColumn stands for a role that no column has.
const NoColumn = -1

// FindColumn takes a number from 1, or a name in its own or any other case. Its
// errors blame flag, and suggest the column that was probably meant.
func FindColumn(flag string, columns []format.Column, name string) (int, error) {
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
	return 0, fault.New("correct "+flag, "there is no column %s; the columns are %s", missing, ListColumns(columns))
}

var safeToType = regexp.MustCompile(`^[A-Za-z_][\w.-]*$`)

// ShowColumn is a column's name in quotes, or its number if it has none.
func ShowColumn(columns []format.Column, i int) string {
	if columns[i].Name == "" {
		return strconv.Itoa(i + 1)
	}
	return fault.Quote(columns[i].Name)
}

// ListColumns shows them all, for a message.
func ListColumns(columns []format.Column) string {
	if len(guess.Present(format.Names(columns))) == 0 {
		return fmt.Sprintf("1 to %d, with no header", len(columns))
	}
	return fault.QuoteAll(format.Names(columns))
}
