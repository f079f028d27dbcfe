// Package guess says what the names and the values of columns suggest. Formats use
// it to find a header, and package sniff to choose among the columns.
package guess

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/weight"
)

var (
	nearlyNumeric = regexp.MustCompile(`^[^\w#]{0,4}\d[\d.,' \x{A0}\x{202F}]*\PN{0,6}$`)
	commaNumber   = regexp.MustCompile(`^[+-]?[\d.,]*\d,\d[\d.,]*([eE][+-]?\d+)?$`)
)

// IsNumber reports whether text is a plain decimal number.
func IsNumber(text string) bool { return weight.IsNumber([]byte(text)) }

// IsCommaNumber reports whether text is a number with a comma among its digits.
func IsCommaNumber(text string) bool { return commaNumber.MatchString(text) }

// LooksNumeric also takes what is meant for a number but is not a plain one, like NaN or 1,5.
func LooksNumeric(text string) bool {
	const longestNumber = 1 << 10
	if len(text) > longestNumber {
		return false
	}
	text = strings.TrimSpace(text)
	switch strings.ToLower(strings.TrimLeft(text, "+-")) {
	case "nan", "inf", "infinity", "na", "n/a", "null", "none":
		return true
	}
	return IsNumber(text) || IsCommaNumber(text)
}

// NumericColumn reports whether some values are mostly numbers, or nearly so, like "3 km".
func NumericColumn(values []string) bool {
	return Mostly(values, nearlyNumeric.MatchString) || Mostly(values, LooksNumeric)
}

// Present leaves out the values that are empty.
func Present(values []string) []string {
	return slices.DeleteFunc(slices.Clone(values), func(value string) bool { return value == "" })
}

// Mostly reports whether some values pass a test, and at least half of them do.
func Mostly(values []string, test func(string) bool) bool {
	passed := 0
	for _, value := range values {
		if test(value) {
			passed++
		}
	}
	return passed > 0 && 2*passed >= len(values)
}

// All reports whether no value fails a test.
func All(values []string, test func(string) bool) bool {
	return !slices.ContainsFunc(values, func(value string) bool { return !test(value) })
}

// CountDistinct counts the different values, of which the empty one may be one.
func CountDistinct(values []string) int {
	return len(slices.Compact(slices.Sorted(slices.Values(values))))
}

// AllDiffer reports whether no value comes twice.
func AllDiffer(values []string) bool { return CountDistinct(values) == len(values) }

// CountsFromZero reports whether some values are 0, 1, 2 and so on, as an index is.
func CountsFromZero(values []string) bool {
	for i, value := range values {
		if value != strconv.Itoa(i) {
			return false
		}
	}
	return len(values) >= 2
}
