package partitioned

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/read/sniff"
	"github.com/mstx/mstx/internal/read/source"
)

// filingWords name the keys by which rows are usually filed, and which measure nothing.
var filingWords = strings.Fields("year month week day hour date dt ds time timestamp part partition bucket shard batch chunk run version")

const columnsFix = "pass --columns U,V,W to name the two ends and the weight, or --columns U,V for no weights"

// joined is a file's schema with some of its folders' columns added.
type joined struct {
	schema  format.Schema
	own     int                     // how many of the columns are the file's
	values  []source.PartitionValue // of the others
	warning string
}

// join adds the folders' columns that the options name, or that the file needs to
// make edges. The others stay hidden, so that year=2024 is never taken for a weight.
func join(schema format.Schema, values []source.PartitionValue, options *format.Options) (joined, error) {
	if len(values) == 0 || schema.Fixed || len(schema.Columns) == 0 {
		return joined{schema: schema}, nil
	}
	values = lacking(schema, values) // some writers keep the column in the file as well
	isNamed := func(v source.PartitionValue) bool {
		return format.IsAskedFor(options, v.Key) || format.IsTested(options, v.Key)
	}
	if len(values) == 0 || options.Columns != nil || options.Format == "points" || schema.Points {
		return extend(schema, filter(values, isNamed)), nil
	}

	needed, warning, err := neededValues(schema, values, options)
	if err != nil {
		return joined{}, err
	}
	tested := filter(values, func(v source.PartitionValue) bool { return isNamed(v) && !slices.Contains(needed, v) })
	for i := range tested {
		tested[i].Numeric = false // which keeps it from being guessed as the weight
	}
	result := extend(schema, slices.Concat(needed, tested))
	result.warning = warning
	if len(tested) > 0 {
		chosen, err := chosenColumns(result.schema, options)
		if err != nil || slices.Max(chosen) >= result.own+len(needed) {
			return joined{}, unclear(schema, values)
		}
	}
	return result, nil
}

// neededValues finds the ends or the weight that a file lacks among its folders.
func neededValues(schema format.Schema, values []source.PartitionValue, options *format.Options) (
	needed []source.PartitionValue, warning string, err error,
) {
	chosen, err := chosenColumns(schema, options)
	ends := namedEnds(schema, values)
	switch {
	case len(ends) > 0 && (err != nil || !isWeighted(schema, chosen) || !couldBeEnds(schema, chosen)):
		needed = ends
		schema = extend(schema, ends).schema
		chosen, err = chosenColumns(schema, options)
	case len(ends) > 0:
		return nil, ignored(ends[0]), nil
	case err == nil && !isWeighted(schema, chosen) && !couldBeEnds(schema, chosen) && slices.ContainsFunc(values, mayHaveRole):
		return nil, "", unclear(schema, values)
	}
	if problem, ok := errors.AsType[*fault.Input](err); ok && len(needed) == 0 {
		return nil, "", fault.New(problem.Fix, "%s; the folders add %s, which --columns can name too", problem.Cause, listKeys(values))
	}
	if err != nil {
		return needed, "", nil // roles will say what is wrong, of the joined columns
	}

	others := filter(values, func(v source.PartitionValue) bool { return mayHaveRole(v) && !slices.Contains(needed, v) })
	weights := filter(others, func(v source.PartitionValue) bool { return v.Numeric && guess.NamesWeight(v.Key) })
	hasWeight := isWeighted(schema, chosen)
	switch {
	case !hasWeight && len(weights) > 0:
		return slices.Concat(needed, weights), "", nil
	case len(weights) > 0 && !guess.NamesWeight(schema.Columns[chosen[2]].Name):
		return needed, ignored(weights[0]), nil
	}
	for _, value := range others {
		mayBeWeight := !hasWeight && value.Numeric && !guess.NamesIdentifier(value.Key)
		mayBeEnd := !hasWeight && schema.Named && !guess.NamesEnds(format.Names(schema.Columns))
		rivalsWeight := strings.EqualFold(value.Key, "weight") && value.Numeric
		if (mayBeWeight || mayBeEnd || rivalsWeight) && !format.IsTested(options, value.Key) {
			return needed, ignored(value), nil
		}
	}
	return needed, "", nil
}

func isWeighted(schema format.Schema, chosen []int) bool {
	return len(chosen) >= 3 && !schema.Columns[chosen[2]].Unseen
}

// chosenColumns is the ends and any weight that a table would be read by.
func chosenColumns(schema format.Schema, options *format.Options) ([]int, error) {
	plain := *options
	plain.PairsOnly = false
	chosen, err := sniff.ChooseEdges(schema, &plain)
	if err != nil {
		return nil, err
	}
	selected := chosen.Selected()
	for i, column := range selected {
		if made := chosen.ComputedAt(column); made != nil {
			selected[i] = made.From[0]
		}
	}
	return selected, nil
}

// namedEnds returns the keys that are named as an end, unless the file names both itself.
func namedEnds(schema format.Schema, values []source.PartitionValue) (ends []source.PartitionValue) {
	if !schema.Named || guess.NamesEnds(format.Names(schema.Columns)) {
		return nil
	}
	all := extend(schema, values)
	pairs := guess.EndPairs(format.Names(all.schema.Columns))
	if len(pairs) != 1 {
		return nil
	}
	for _, column := range pairs[0] {
		if column >= all.own {
			ends = append(ends, values[column-all.own])
		}
	}
	return ends
}

// couldBeEnds is false if the name or the values of a chosen end are those of a weight.
func couldBeEnds(schema format.Schema, chosen []int) bool {
	hasPoint := func(value string) bool { return strings.Contains(value, ".") }
	isMeasure := func(column int) bool {
		c := schema.Columns[column]
		return c.Numeric && (guess.NamesWeight(c.Name) || slices.ContainsFunc(c.Sample, hasPoint))
	}
	return guess.NamesEnds(format.Names(schema.Columns)) || isMeasure(chosen[0]) == isMeasure(chosen[1])
}

func mayHaveRole(value source.PartitionValue) bool { return !guess.HasWord(value.Key, filingWords...) }

// extend adds a column for each value.
func extend(schema format.Schema, values []source.PartitionValue) joined {
	if len(values) == 0 {
		return joined{schema: schema, own: len(schema.Columns)}
	}
	// An unseen column is last, and is room for a weight that the first rows lack.
	schema.Columns = filter(schema.Columns, func(c format.Column) bool { return !c.Unseen })
	own := len(schema.Columns)
	for _, value := range values {
		sample := slices.Repeat([]string{value.Value}, schema.Sampled)
		schema.Columns = append(schema.Columns, format.Column{Name: value.Key, Numeric: value.Numeric, Sample: sample})
	}
	return joined{schema: schema, own: own, values: values}
}

func ignored(value source.PartitionValue) string {
	return fmt.Sprintf("the folders' column %s was not used; name it in --columns if it is an end or the weight", fault.Quote(value.Key))
}

func unclear(schema format.Schema, values []source.PartitionValue) error {
	const cause = "it is not clear which columns are the ends and the weight: the file has %s, and its folders add %s"
	own := fmt.Sprintf("%s with no header", format.Plural(len(schema.Columns), "column"))
	if schema.Named {
		own = fault.QuoteAll(format.Names(schema.Columns))
	}
	return fault.New(columnsFix, cause, own, listKeys(values))
}

func listKeys(values []source.PartitionValue) string {
	var keys []string
	for _, value := range values {
		keys = append(keys, value.Key)
	}
	return fault.QuoteAll(keys)
}

// filter returns a new slice of the items that pass a test.
func filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}
