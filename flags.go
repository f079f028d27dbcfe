package mstx

import (
	"encoding/csv"
	"strings"
)

// readingFlags formats the options that say how to read an input, as the words of a command line.
func (o *Options) readingFlags() []string {
	words := []string{}
	addValues := func(flag string, values ...string) {
		for _, value := range values {
			if value != "" {
				words = append(words, flag, value)
			}
		}
	}
	addIf := func(isSet bool, flag string) {
		if isSet {
			words = append(words, flag)
		}
	}
	addValues("--format", o.Format)
	addValues("--record", o.Record)
	addValues("--encoding", o.Encoding)
	addValues("--delimiter", o.Delimiter)
	addIf(o.Header != nil && *o.Header, "--header")
	addIf(o.Header != nil && !*o.Header, "--no-header")
	addValues("--comments", o.Comments)
	addValues("--decimal", o.Decimal)
	addValues("--columns", listValue(o.Columns))
	addValues("--label-column", o.LabelColumn)
	addValues("--metric", o.Metric)
	addValues("--weights", string(o.Weights))
	addValues("--where", o.Where...)
	for _, value := range o.NoEdge {
		words = append(words, "--no-edge="+value) // which may be empty
	}
	addIf(o.Missing != nil, "--missing="+listValue(o.Missing))
	addValues("--vertices", o.Vertices)
	addIf(o.Max, "--max")
	addIf(o.SkipBad, "--skip-bad")
	addIf(o.NoFormulaGuard, "--no-formula-guard")
	return words
}

// listValue joins the items of a flag that takes a list, which is read as a row of CSV.
func listValue(items []string) string {
	if len(items) == 1 && items[0] == "" {
		return `""`
	}
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll([][]string{items}) // a Builder cannot fail
	return strings.TrimSuffix(text.String(), "\n")
}
