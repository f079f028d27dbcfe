package sniff

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// These say which columns of a table of points are names or ids, and so measure nothing.

var (
	idWord      = regexp.MustCompile(`^((object|feature|point|station|site|node|row|geo|osm|[fgou]|uu|gu)?id|zip|zipcode|postcode|fips)$`)
	idLastWords = strings.Fields("code no nr")
	nameWords   = strings.Fields("name names label title file filename sample isolate strain genome accession")
	wholeNumber = regexp.MustCompile(`^-?\d+(\.0+)?$`)
)

// namedAsID reports whether a column has a name like OBJECTID or stop_id, and no fractions.
func namedAsID(column format.Column) bool {
	words := guess.Words(column.Name)
	if len(words) == 0 {
		return false
	}
	isIndex := guess.NamesIndex(column.Name) && column.Name != "X"
	isID := slices.ContainsFunc(words, idWord.MatchString) || len(words) > 1 && slices.Contains(idLastWords, words[len(words)-1])
	isFraction := func(value string) bool {
		return (guess.IsNumber(value) || guess.IsCommaNumber(value)) && !wholeNumber.MatchString(value)
	}
	return (isIndex || isID) && !slices.ContainsFunc(column.Sample, isFraction)
}

// countsUp reports whether there are enough values, and each is one above the last.
func countsUp(values []string, enough int) bool {
	if len(values) < enough {
		return false
	}
	first, err := strconv.Atoi(values[0])
	for i, value := range values {
		if err != nil || value != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// tellsRowsApart reports whether no sampled value of a column is absent or repeated.
func tellsRowsApart(column format.Column) bool {
	return !column.Empty && column.Unreadable == "" && guess.CountDistinct(guess.Present(column.Sample)) == len(column.Sample)
}

// findNames returns the column that best names the points, or NoColumn. Text that is
// called a name comes first, then other text, and then ids.
func findNames(columns []format.Column, ids []int) int {
	const unfit, numericID, plainText, textID, calledName = 0, 1, 2, 3, 4
	best := NoColumn
	bestFitness := unfit
	for i, column := range columns {
		fitness := unfit
		switch {
		case !column.Numeric && guess.HasWord(column.Name, nameWords...):
			fitness = calledName
		case !column.Numeric && namedAsID(column):
			fitness = textID
		case slices.Contains(ids, i):
			fitness = numericID
		case !column.Numeric && guess.Mostly(column.Sample, looksLikeName.MatchString):
			fitness = plainText
		}
		if fitness > bestFitness && tellsRowsApart(column) {
			best = i
			bestFitness = fitness
		}
	}
	return best
}

// looksLikeName leaves out dates, paragraphs and geometry such as POINT (1 2).
var looksLikeName = regexp.MustCompile(`^\pL[^(){}]{0,63}$`)

// namesProfiles reports whether the first column of a table of profiles is their
// names, and not a locus.
func namesProfiles(first format.Column, named bool) bool {
	if named && (guess.NamesIndex(first.Name) || namedAsID(first) || guess.HasWord(first.Name, nameWords...)) {
		return true
	}
	if sequenceType.MatchString(first.Name) || strings.EqualFold(first.Name, "key") {
		return tellsRowsApart(first)
	}
	if first.Numeric || slices.ContainsFunc(guess.Present(first.Sample), format.IsAlleleMark) {
		return false
	}
	// A name that comes twice by mistake must not turn all the names into a locus.
	return 3*guess.CountDistinct(first.Sample) > 2*len(first.Sample) || len(first.Sample) == 0
}
