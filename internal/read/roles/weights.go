package roles

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
	"github.com/mstx/mstx/internal/weight"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// filter marks the rows that fail --where and those that pass --built, and stops at the first that has a problem.
func (b *edgeBatch) filter(rows *format.Rows, from, to int) (next int, problem *fault.Input) {
	clear(b.dropped[from:to])
	for row := from; row < to && len(b.tests) > 0; row++ {
		b.built[row] = b.hasBuilt
		for i, passes := 0, true; i < len(b.tests) && passes; i++ {
			passes, problem = b.tests[i].passes(rows, row, b.codec)
			if problem != nil {
				return row, problem
			}
			b.dropped[row] = !passes && b.tests[i].flag == whereFlag
			b.built[row] = b.built[row] && passes
		}
	}
	return to, nil
}

// readWeights sets the keys of some rows, marks those that --no-edge drops, and
// stops at the first that has a problem.
func (b *edgeBatch) readWeights(rows *format.Rows, from, to int) (next int, problem *fault.Input) {
	if b.weights == nil {
		for row := from; row < to; row++ {
			b.keys[row] = b.codec.One()
		}
		return b.keyBuilt(from, to, nil)
	}
	column := &rows.Columns[weightColumn]
	next, problem = b.readKeys(column, b.readTypedWeights(column, from, to), to)
	for row := from; row < next && b.noEdge != nil; row++ {
		b.dropped[row] = b.dropped[row] || !b.built[row] && b.noEdge.HasKey(b.keys[row])
	}
	return b.keyBuilt(from, next, problem)
}

// keyBuilt gives their key to the rows that exist already. It passes on the problem of the row after them.
func (b *edgeBatch) keyBuilt(from, to int, later *fault.Input) (next int, problem *fault.Input) {
	for row := from; row < to && b.hasBuilt; row++ {
		if b.built[row] {
			b.keys[row] = weight.Built
		} else if b.keys[row] == weight.Built && !b.dropped[row] {
			return row, weight.ErrBuiltKey
		}
	}
	return to, later
}

// readKeys reads a column's weights, all at once if it can, and stops at the first that has a problem.
func (b *edgeBatch) readKeys(column *format.Values, from, to int) (next int, problem *fault.Input) {
	if from < to && b.isPlainText(column, to-1) {
		for _, i := range b.decimals.Read(b.codec, b.keys[from:to], column.Text, column.Fields[from:to]) {
			if problem := b.readWeight(column, from+i); problem != nil {
				return from + i, problem
			}
		}
		return to, nil
	}
	for row := from; row < to; row++ {
		if problem := b.readWeight(column, row); problem != nil {
			return row, problem
		}
	}
	return to, nil
}

// isPlainText reports whether a [weight.Column] can read a column up to some row.
func (b *edgeBatch) isPlainText(column *format.Values, lastRow int) bool {
	if column.Kind != format.Text || column.Nulls != nil || !b.weights.Plain() {
		return false
	}
	return int(column.Fields[lastRow].To)+decimal.Window <= cap(column.Text)
}

// readWeight is the slow way, for one row.
func (b *edgeBatch) readWeight(column *format.Values, row int) *fault.Input {
	b.keys[row] = b.codec.One()
	if b.dropped[row] || b.built[row] || b.schema.OptionalWeight && column.IsNull(row) {
		return nil
	}
	key, problem := keyOf(column, row, b.weights)
	if problem == nil {
		b.keys[row] = key
		return nil
	}

	if column.IsNull(row) && b.schema.Delimiter == 0 {
		problem = errNullWeight // only between delimiters is a missing value an empty field
	}
	word := weightAsWord(column, row)
	if b.noEdge.HasWord(word) || column.IsNull(row) && slices.ContainsFunc(guess.NullWords, b.isNoEdgeWord) {
		b.dropped[row] = true
		return nil
	}
	if !meansNoWeight(string(word)) {
		return problem
	}
	// None of these words has a quote.
	fix := "correct it, pass --no-edge='" + string(word) + "' if such a row is no edge, or pass --skip-bad to skip it"
	return fault.Diagnostic{Kind: fault.BadRow, Value: string(word), Flags: []string{"--no-edge=" + string(word)}, Cause: problem.Cause, Fix: fix}.Err()
}

func (b *edgeBatch) isNoEdgeWord(word string) bool { return b.noEdge.HasWord([]byte(word)) }

// weightAsWord formats a weight that could not be read.
func weightAsWord(column *format.Values, row int) []byte {
	switch {
	case column.IsNull(row):
		return nil
	case column.Kind == format.Text:
		return bytes.Trim(column.Bytes(row), " ")
	case column.Kind == format.Float:
		return bytes.TrimPrefix(strconv.AppendFloat(nil, math.Float64frombits(column.Numbers[row]), 'g', -1, 64), []byte("+"))
	}
	word, _ := formatLabel(column, row, nil) // only a float can fail
	return word
}

func meansNoWeight(word string) bool {
	return word == "" || strings.EqualFold(word, "inf") || slices.Contains(guess.NullWords, word)
}
