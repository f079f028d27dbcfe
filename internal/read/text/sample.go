package text

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// Sample is the head of a table, split in one way.
type Sample struct {
	Dialect
	Start   int // in the head, after any line that names the delimiter
	Rows    []Record
	Width   int      // the commonest number of fields
	Fitting []Record // the rows that have that many
}

// NewSample splits head from an offset, leaving out the usual comments.
func NewSample(head []byte, at int, delimiter byte) Sample {
	return Dialect{Delimiter: delimiter, Comments: Comments}.SampleFrom(head, at)
}

// SampleFrom splits head from an offset.
func (d Dialect) SampleFrom(head []byte, at int) Sample {
	s := Sample{Dialect: d, Start: at}
	s.Rows = s.Records(head, at, SampleRecords)
	rowsOfWidth := map[int]int{}
	for _, row := range s.Rows {
		if row.Filled() >= 2 || d.Delimiter != format.Blanks && len(row.Fields) >= 2 {
			rowsOfWidth[len(row.Fields)]++
		}
	}
	for _, row := range s.Rows {
		rows := rowsOfWidth[len(row.Fields)]
		best := rowsOfWidth[s.Width]
		// On a tie, three fields are likelier than any other number.
		if rows > best || rows > 0 && rows == best && len(row.Fields) == 3 {
			s.Width = len(row.Fields)
		}
	}
	s.Fitting = slices.DeleteFunc(slices.Clone(s.Rows), func(r Record) bool { return len(r.Fields) != s.Width })
	return s
}

// numeric goes by the later rows, since the first may be a header.
func (s Sample) numeric(column int) bool {
	return guess.Mostly(Values(s.Fitting[len(s.Fitting)/2:], column), guess.LooksNumeric)
}

// UsedColumns counts those that have a value in any of some rows.
func (s Sample) UsedColumns(rows []Record) (used int) {
	for column := range s.Width {
		if len(Values(rows, column)) > 0 {
			used++
		}
	}
	return used
}

// Weighted reports whether this way of splitting finds ends and a number.
func (s Sample) Weighted() bool {
	if s.Width < 3 || s.UsedColumns(s.Fitting) < 3 {
		return false
	}
	if s.Delimiter == format.Blanks && s.Width > 3 && !s.numeric(2) && !guess.NamesEnds(s.Fitting[0].Fields) {
		return false // more likely labels with spaces in them
	}
	for column := range s.Width {
		if s.numeric(column) {
			return true
		}
	}
	return false
}

var (
	delimiters = []byte{'\x01', '\x1f', '\t', ';', ',', '|', format.Blanks} // Hive writes the first, and the second is ASCII's own
	excelHint  = regexp.MustCompile(`^(?:\x{FEFF})?"?sep=([^"\d\r\n])"?\r?\n`)
)

// SampleTable splits a file's head by the delimiter that suits it best.
func SampleTable(f *format.File) (Sample, error) {
	fixed := f.Options.FixedDelimiter()
	start := 0
	if hint := excelHint.FindSubmatch(f.Head); hint != nil {
		fixed = cmp.Or(fixed, hint[1][0])
		start = len(hint[0])
	}
	if line, _, _ := bytes.Cut(f.Head, []byte{'\n'}); f.Options.Records && string(bytes.Trim(line, "\r\"")) == f.Options.Columns[0] {
		fixed = cmp.Or(map[string]byte{".csv": ','}[f.Extension()], '\t') // the ids are the one column, and may hold blanks
	}
	if fixed != 0 {
		return TableDialect(f.Options, fixed).SampleFrom(f.Head, start), nil
	}

	var samples []Sample
	most := 0
	for _, delimiter := range delimiters {
		if delimiter == format.Blanks || bytes.IndexByte(f.Head, delimiter) >= 0 {
			samples = append(samples, TableDialect(f.Options, delimiter).SampleFrom(f.Head, start))
			most = max(most, len(samples[len(samples)-1].Fitting))
		}
	}
	if most == 0 {
		return samples[len(samples)-1], nil
	}
	// A title or a few bad rows may fit another delimiter, or none.
	enough := min(max(min(most-most/5, most-1), (most+2)/2), most)
	samples = slices.DeleteFunc(samples, func(s Sample) bool { return len(s.Fitting) < enough })

	first := samples[0]
	isControl := first.Delimiter < ' ' && first.Delimiter != '\t' // which is in no text by chance
	if isControl || f.Options.Format == "points" && first.Delimiter != format.Blanks {
		return first, nil
	}
	best := samples[max(slices.IndexFunc(samples, Sample.Weighted), 0)]
	couldBePairs := first.Delimiter != format.Blanks && first.Width == 2 && len(first.Fitting) == most
	if best.Delimiter == format.Blanks && couldBePairs && (!best.numeric(0) || !best.numeric(1)) {
		return pairsOrWeights(f, first, best)
	}
	return best, nil
}

// pairsOrWeights settles rows like "node 1,node 2", which are two labels, or two and a weight.
func pairsOrWeights(f *format.File, pairs, weighted Sample) (Sample, error) {
	byName := map[string]byte{".csv": ',', ".tsv": '\t'}[f.Extension()]
	if byName == pairs.Delimiter || f.Options.Format == "csv" {
		return pairs, nil
	}
	if pairs.Delimiter == ',' && guess.Mostly(Values(weighted.Fitting, 2), guess.IsCommaNumber) {
		return weighted, nil
	}
	problem := fault.New("pass --delimiter space or --delimiter "+cmp.Or(delimiterNames[pairs.Delimiter], "'|'"),
		"the rows could be %s with weights, or %s without", weighted.Describe(), pairs.Describe())
	return weighted, problem.At(f.Name, f.LineAt(pairs.Fitting[0].From))
}
