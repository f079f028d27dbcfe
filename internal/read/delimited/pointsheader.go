package delimited

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/text"
)

func hasNumber(row text.Record) bool { return slices.ContainsFunc(row.Fields, guess.LooksNumeric) }

func hasList(row text.Record) bool { return slices.ContainsFunc(row.Fields, guess.IsList) }

// countTitles returns how many rows lie above the header of a table of points, or
// above its first point if it has no header.
func countTitles(sample text.Sample, isHeader func([]text.Record) bool) (titles int) {
	const mostTitles = 10
	rows := sample.Rows
	for titles < min(len(rows)-1, mostTitles) && len(rows[titles].Fields) < sample.Width-1 && !hasNumber(rows[titles]) {
		titles++
	}
	// The header is the fullest row above the points. Between blanks, a title may be as full.
	fullest := 0
	for i, row := range rows[:min(len(rows)-1, mostTitles+1)] {
		fits := len(row.Fields) == sample.Width || len(row.Fields) == sample.Width-1
		switch {
		case fits && !hasNumber(row) && isHeader(rows[i:]):
			if row.Filled() > fullest || row.Filled() == fullest && sample.Delimiter == format.Blanks {
				titles = i
				fullest = row.Filled()
			}
		case row.Filled() == sample.Width:
			return titles
		}
	}
	return titles
}

// headsNumbers reports whether the first row has text above a column of numbers, or of lists of them.
func headsNumbers(rows []text.Record) bool {
	first := rows[0].Fields
	for i, name := range first {
		isHeading := !guess.LooksNumeric(name) && (name != "" || guess.CountsFromZero(first[1:]))
		if isHeading && guess.Mostly(text.Values(rows[1:], i), guess.LooksNumeric) {
			return !hasNumber(rows[0]) || i == 0
		}
	}
	for i, name := range first {
		if name != "" && name[0] != '[' && guess.Mostly(text.Values(rows[1:], i), guess.IsList) {
			return !hasNumber(rows[0])
		}
	}
	return false
}

// headsBits reports whether the first row has nothing that could be a point's bits.
func headsBits(rows []text.Record) bool {
	first := rows[0].Fields
	if first[0] == "" && guess.CountsFromZero(first[1:]) {
		return true
	}
	for i, name := range first {
		isAsLong := func(value string) bool { return len(value) == len(name) }
		// A name like "a" or "face" is hexadecimal too.
		if guess.IsHex(name) && (strings.HasPrefix(name, "0x") || guess.Mostly(text.Values(rows[1:], i), isAsLong) || len(rows) == 1) {
			return false
		}
	}
	return !hasNumber(rows[0]) && !hasList(rows[0])
}

var (
	profilesCorner = regexp.MustCompile(`^(?i)(|file|st|key|id|(sample|isolate|strain|genome)?[ _]?(id|name)?)$`)
	axisNames      = regexp.MustCompile(`(?i)\bx\s+y\b|\by\s+x\b|\blat\w*\s+l[on]\w+|\bl[on]\w+\s+lat`)
)

// headsProfiles reports whether the first row names loci. Alleles may be text, so it
// goes by whether the row is unlike those below.
func headsProfiles(rows []text.Record) bool {
	first := rows[0].Fields
	names := guess.Present(first)
	if len(slices.Compact(slices.Sorted(slices.Values(names)))) < len(names) {
		return !slices.ContainsFunc(names, format.IsAlleleMark) && !hasNumber(rows[0]) && headsNumbers(rows)
	}
	if profilesCorner.MatchString(first[0]) && (first[0] != "" || len(names) == len(first)-1) {
		return true
	}
	for i, name := range first {
		below := text.Values(rows[1:], i)
		const shortestHash = 16
		isAlike := func(value string) bool {
			sameLength := len(value) == len(name) && (len(name) == 1 || len(name) >= shortestHash)
			return value == name || i > 0 && (sameLength || guess.IsNumber(value) && guess.IsNumber(name))
		}
		if name != "" && format.IsAlleleMark(name) || slices.ContainsFunc(below, isAlike) {
			return false
		}
	}
	return len(rows) > 1 || !hasNumber(rows[0])
}

// commentedNames returns the names in a comment just above the first row, as NumPy
// and many tools write a header, or nil.
func commentedNames(head []byte, sample text.Sample, first text.Record) []string {
	above := bytes.TrimRight(head[sample.Start:first.From], "\r\n")
	line := bytes.TrimLeft(above[bytes.LastIndexByte(above, '\n')+1:], " \uFEFF")
	if len(line) == 0 || strings.IndexByte(sample.Comments, line[0]) < 0 {
		return nil
	}
	line = bytes.TrimLeft(line, sample.Comments+" ")
	rows := sample.Records(append(slices.Clone(line), '\n'), 0, 1)
	if len(rows) != 1 || len(rows[0].Fields) != len(first.Fields) || hasNumber(rows[0]) {
		return nil
	}
	if sample.Delimiter == format.Blanks && !axisNames.Match(line) {
		return nil // a remark can have as many words as a row has fields
	}
	return rows[0].Fields
}
