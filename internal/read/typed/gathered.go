package typed

import (
	"slices"

	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// A batch has at most so many rows, so many values in all its columns, and about so much text.
const (
	MostBatchRows   = 8 << 10
	mostBatchValues = 3 * MostBatchRows
	MostBatchText   = 3 * labels.BlockBytes
)

const (
	// FormattedBytes is the usual length of a date, a UUID or a decimal.
	FormattedBytes = 40

	// LongestText is where a value is cut. What is longer than any label is refused whatever its length.
	LongestText = labels.LongestLine + 1
)

// BatchRows is the most rows in a batch of so many columns.
func BatchRows(columns int) int { return max(min(MostBatchRows, mostBatchValues/max(columns, 1)), 1) }

// Gathered is one column of a batch, which is many times as long as [format.Rows] may be.
type Gathered struct {
	Fields   []decimal.Field // if the kind is text or lists
	Numbers  []uint64        // otherwise
	Nulls    []bool
	HasNulls bool // unless it is set, Nulls has no meaning
}

// NewGathered makes room for a column.
func NewGathered(kind format.Kind, mostRows int) Gathered {
	g := Gathered{Nulls: make([]bool, mostRows)}
	if kind == format.Text || kind == format.List {
		g.Fields = make([]decimal.Field, mostRows)
	} else {
		g.Numbers = make([]uint64, mostRows)
	}
	return g
}

// Values returns some of the rows. Text is what their fields point into.
func (g *Gathered) Values(kind format.Kind, text []byte, from, to int) format.Values {
	values := format.Values{Kind: kind}
	if g.Fields != nil {
		values.Text = text
		values.Fields = g.Fields[from:to]
	} else {
		values.Numbers = g.Numbers[from:to]
	}
	if g.HasNulls && slices.Contains(g.Nulls[from:to], true) {
		values.Nulls = g.Nulls[from:to]
	}
	return values
}

// Hold gives a batch the text that was appended to what it lent, and returns the text for the rows to point into.
func Hold(batch format.Batch, lent, text []byte) []byte {
	if len(text) > labels.LongestLine {
		// A batch trusts that labels in the text that it holds are not too long.
		batch.Hold(lent[:0])
		return slices.Clone(text)
	}
	batch.Hold(text)
	return text
}
