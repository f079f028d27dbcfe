package guess

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

var (
	arrow    = regexp.MustCompile(`^(<?[-=]+>|<[-=]+|-{1,3}|[→←↔⇒–—])$`)
	date     = regexp.MustCompile(`^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})([ T].*)?$`)
	unixTime = regexp.MustCompile(`^([89]\d{8}|[12]\d{9}(\d{3})?)(\.\d+)?$`) // in seconds or milliseconds, from 1995
)

// IsArrow reports whether text is a sign like -> that stands between two ends.
func IsArrow(text string) bool { return arrow.MatchString(text) }

// IsDate reports whether text is a date in figures, perhaps with a time.
func IsDate(text string) bool { return date.MatchString(text) }

// IsMoment reports whether text is a date or a Unix time.
func IsMoment(text string) bool { return IsDate(text) || unixTime.MatchString(text) }

// Number reads a sampled value that has either decimal mark. It gives 0 and is not ok for NaN, or for what is no number.
func Number(text string) (number float64, ok bool) {
	number, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil || math.IsNaN(number) {
		return 0, false
	}
	return number, true
}

// IsFraction reports whether text is a number that is not whole, which is seldom an id.
func IsFraction(text string) bool {
	number, ok := Number(text)
	return ok && number != math.Trunc(number)
}

// Every reports whether a sample has values, and all those that are not empty pass a test.
func Every(sample []string, test func(string) bool) bool {
	values := Present(sample)
	return len(values) > 0 && All(values, test)
}

// Distinct is the set of a sample's values, less the empty one.
func Distinct(sample []string) map[string]bool {
	set := map[string]bool{}
	for _, value := range Present(sample) {
		set[value] = true
	}
	return set
}

// Overlap is the share of the smaller of two samples' sets of values that the other
// has too. The two ends of a graph draw on one set of ids, so theirs is high.
func Overlap(a, b []string) float64 {
	inA := Distinct(a)
	inB := Distinct(b)
	shared := 0
	for value := range inA {
		if inB[value] {
			shared++
		}
	}
	return float64(shared) / float64(max(min(len(inA), len(inB)), 1))
}

// CountsRows reports whether a sample goes up in ones, as the number of a row does.
func CountsRows(sample []string) bool {
	const fewestRows = 3
	numbers, ok := integers(sample)
	for i := range numbers {
		numbers[i] -= i
	}
	return ok && len(sample) >= fewestRows && slices.Min(numbers) == slices.Max(numbers)
}

// NullWords are what databases, R, pandas and spreadsheets write for a missing value.
var NullWords = []string{`\N`, "NULL", "null", "Null", "(null)", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "None", "-"}

var (
	sentinel = regexp.MustCompile(`^-(1|9+)(\.0*)?$`)
	total    = regexp.MustCompile(`^(?i)((grand |sub)?totals?|sum|summe|gesamt|mean|average)( ?\(.*\))?:?$`)
)

// IsSentinel reports whether text is a number like -1 or -999, which often stands for none.
func IsSentinel(text string) bool { return sentinel.MatchString(text) }

// SaysTotal reports whether text is a word that opens a row of totals.
func SaysTotal(text string) bool { return total.MatchString(text) }

// RangesMeet reports whether two samples are integers, and neither lies wholly below the other.
func RangesMeet(a, b []string) bool {
	aNumbers, aOK := integers(Present(a))
	bNumbers, bOK := integers(Present(b))
	return aOK && bOK && slices.Min(aNumbers) <= slices.Max(bNumbers) && slices.Min(bNumbers) <= slices.Max(aNumbers)
}

// integers is ok if there are some values, and all are integers.
func integers(values []string) (numbers []int, ok bool) {
	for _, value := range values {
		number, err := strconv.Atoi(value)
		if err != nil {
			return nil, false
		}
		numbers = append(numbers, number)
	}
	return numbers, len(numbers) > 0
}

// Shape is a value's pattern: each run of capitals is A, of small letters a, and of digits 9.
func Shape(value string) string {
	classes := []rune(value)
	for i, r := range classes {
		switch {
		case unicode.IsUpper(r):
			classes[i] = 'A'
		case unicode.IsLetter(r):
			classes[i] = 'a'
		case unicode.IsDigit(r):
			classes[i] = '9'
		}
	}
	return string(slices.Compact(classes))
}
