package sniff

import (
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/read/format"
)

// Alleles gathers the evidence that a value in some profiles stands for a missing one.
type Alleles struct {
	values, numbers int64
	sawZero         bool
	sawMany         bool     // whether some number has two digits, as counts of 0, 1 and 2 do not
	words           []string // the first few short values that are no numbers
}

// Add takes a value, which is empty if it is absent.
func (a *Alleles) Add(value []byte) {
	const longestWord, mostWords = 8, 32
	a.values++
	switch {
	case len(value) == 0:
		a.values--
	case value[0] >= '1' && value[0] <= '9':
		a.numbers++
		a.sawMany = a.sawMany || len(value) > 1
	case string(value) == "0":
		a.numbers++
		a.sawZero = true
	case len(value) <= longestWord && len(a.words) < mostWords:
		isNew := !slices.ContainsFunc(a.words, func(word string) bool { return word == string(value) })
		if isNew && !format.IsAlleleMark(string(value)) {
			a.words = append(a.words, string(value))
		}
	}
}

// Review applies the rules, once the values have been added.
func (a *Alleles) Review(f *format.File) {
	if f.Options.Missing == nil {
		_ = apply(f, alleleRules, a, false) // none of them refuses
	}
}

func (*Alleles) phrases() []string { return nil }

var absentWords = []string{"NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "?"}

// hasOddValue finds a usual word for a missing value, a few words among numbers, an N among bases, or a 0 among numbered alleles.
func (a *Alleles) hasOddValue() *finding {
	const mostMarks = 3
	odd := slices.DeleteFunc(slices.Clone(a.words), func(word string) bool { return !slices.Contains(absentWords, word) })
	sorted := strings.Join(slices.Sorted(slices.Values(a.words)), "")
	switch {
	case len(odd) > 0:
	case len(a.words) > 0 && len(a.words) <= mostMarks && 3*a.numbers > 2*a.values:
		odd = a.words
	case sorted == "ACGNT" && a.numbers == 0:
		odd = []string{"N"}
	case a.sawZero && a.sawMany:
		odd = []string{"0"}
	default:
		return nil
	}
	// A list replaces the usual values, so the advice must repeat them.
	return new(finding).showing(odd[0]).advising("--missing", strings.Join(slices.Concat(odd, format.UsualMissingAlleles), ","))
}
