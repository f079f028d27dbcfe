package roles

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// Under the metric hamming a point is a profile, and its columns are loci.

var (
	sequenceType = regexp.MustCompile(`^(?i)((cg|wg|r)?st|sequence[ _.]?type)( ?\(.*\))?$`)
	aboutProfile = regexp.MustCompile(`^(?i)(cc|clonal[ _.]?complex|hc\d+|(mlst_)?clade|lineage|species|sero(var|type|group)|` +
		`scheme|country|region|source|host|year|(collection[ _.])?date|id|name|sample|isolate|strain)( ?\(.*\))?$`)
)

// chooseLoci takes every column but the label, unless the user has named some.
func chooseLoci(schema format.Schema, options *format.Options) (chosen pointChoice, err error) {
	columns := schema.Columns
	chosen = pointChoice{label: noColumn, profiles: true}
	chosen.coordinates, err = askedCoordinates(columns, options.Columns)
	if err != nil {
		return chosen, err
	}
	calledName := func(c format.Column) bool { return guess.HasWord(c.Name, nameWords...) || namedAsID(c) }
	switch {
	case options.LabelColumn != "":
		chosen.label, err = findColumnFor("--label-column", columns, options.LabelColumn)
		if err != nil {
			return chosen, err
		}
	case namesProfiles(columns[0], schema.Named):
		chosen.label = 0
	default:
		chosen.label = slices.IndexFunc(columns, func(c format.Column) bool { return calledName(c) && tellsRowsApart(c) })
	}
	if options.Columns != nil {
		if options.LabelColumn == "" && slices.Contains(chosen.coordinates, chosen.label) {
			chosen.label = noColumn
		}
		return chosen, nil
	}

	var loci, suspects []int
	for i, column := range columns {
		if i == chosen.label {
			continue
		}
		chosen.coordinates = append(chosen.coordinates, i)
		if sequenceType.MatchString(column.Name) || aboutProfile.MatchString(column.Name) {
			suspects = append(suspects, i)
		} else {
			loci = append(loci, i)
		}
	}
	const enoughRows = 3
	switch first := columns[0]; {
	case len(chosen.coordinates) == 0:
		return chosen, fault.New("check --delimiter, or name them with --columns", "no column has alleles")
	case len(suspects) > 0 && len(loci) > 0:
		chosen.warn("column %s was counted as a locus; if it is not one, pass %s",
			showColumn(columns, suspects[0]), chosen.flagsFor(columns, loci))
	case chosen.label == noColumn && len(first.Sample) >= enoughRows && tellsRowsApart(first):
		chosen.warn("column %s was counted as a locus; if it names the points, pass --label-column 1, and if not, --columns 1-%d",
			showColumn(columns, 0), len(columns))
	}
	return chosen, nil
}

// checkSameLoci refuses a table whose loci are not those of the input before it.
func checkSameLoci(f *format.File, schema format.Schema, chosen pointChoice) error {
	if f.Earlier == nil || !f.Earlier.Named || !schema.Named || len(f.Earlier.Columns) != len(schema.Columns) {
		return nil
	}
	for _, i := range chosen.coordinates {
		if f.Earlier.Columns[i].Name != schema.Columns[i].Name {
			return fault.New("give every input the same loci in the same order", "column %d is %s, but %s in the input before",
				i+1, showColumn(schema.Columns, i), showColumn(f.Earlier.Columns, i))
		}
	}
	return nil
}

// alleleReader reads the values of one row after another as text.
type alleleReader struct {
	file    *format.File
	values  [][]byte
	spelt   []byte // the values that are not as the table has them
	sawZero bool
	sawMany bool   // whether some value has two digits, as counts of 0, 1 and 2 do not
	absent  string // a value such as NA, which may have been meant as missing
}

// read returns values that last until the next call. One that is absent is empty.
func (r *alleleReader) read(columns []format.Values, row int) [][]byte {
	r.values = r.values[:0]
	r.spelt = r.spelt[:0]
	for i := range columns {
		value := r.text(&columns[i], row)
		if len(value) > 0 && len(value) <= len("NULL") {
			r.notice(value)
		}
		r.values = append(r.values, value)
	}
	return r.values
}

func (r *alleleReader) text(column *format.Values, row int) []byte {
	start := len(r.spelt)
	switch {
	case column.IsNull(row) || column.Kind == format.Float && math.IsNaN(math.Float64frombits(column.Numbers[row])):
		return nil
	case column.Kind == format.Text:
		value := column.Bytes(row)
		if len(value) > 0 && (value[0] == ' ' || value[len(value)-1] == ' ') {
			return bytes.Trim(value, " ")
		}
		return value
	}
	spelt, problem := spell(column, row, r.spelt)
	if problem != nil { // which only an infinity is
		return strconv.AppendFloat(nil, math.Float64frombits(column.Numbers[row]), 'g', -1, 64)
	}
	r.spelt = spelt
	return spelt[start:]
}

func (r *alleleReader) notice(value []byte) {
	switch {
	case value[0] >= '1' && value[0] <= '9':
		r.sawMany = r.sawMany || len(value) > 1
	case string(value) == "0":
		r.sawZero = true
	case r.absent == "" && slices.Contains(absentWords, string(value)):
		r.absent = string(value)
	}
}

var absentWords = []string{"NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "?"}

// warn speaks of values that may have been meant as missing, unless the user has listed those.
func (r *alleleReader) warn() {
	doubted := r.absent
	if doubted == "" && r.sawZero && r.sawMany {
		doubted = "0"
	}
	if doubted != "" && r.file.Options.Missing == nil {
		// A list replaces the usual values, so the advice must repeat them.
		list := doubted + "," + strings.Join(format.UsualMissingAlleles, ",")
		r.file.Warn(fmt.Sprintf("%s was compared as an allele; if it means missing, pass --missing '%s'", doubted, list))
	}
}
