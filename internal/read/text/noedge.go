package text

import (
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/weight"
)

// NoEdge is the weights that --no-edge names.
type NoEdge struct {
	words []string // that are not numbers, like NA
	keys  []uint64
}

// NewNoEdge returns nil if the options name none.
func NewNoEdge(options *format.Options) *NoEdge {
	if len(options.NoEdge) == 0 {
		return nil
	}
	n := &NoEdge{}
	for _, value := range options.NoEdge {
		value = strings.TrimSpace(value)
		key, problem := options.Weights.Parse([]byte(value))
		if problem == nil {
			n.keys = append(n.keys, key)
		} else {
			n.words = append(n.words, value)
		}
	}
	return n
}

// Meet takes each number at the precision of a column of floats, where 0.1 may not be the 0.1 of a float64.
func (n *NoEdge) Meet(column format.Scalar, codec weight.Codec) {
	if n == nil || column.Class != format.Floating {
		return
	}
	for _, key := range n.keys {
		if rounded, problem := codec.Parse([]byte(column.Reformat(string(codec.Append(nil, key))))); problem == nil {
			n.keys = append(n.keys, rounded)
		}
	}
}

// HasWord reports whether a weight that is not a number means no edge. Case does not matter.
func (n *NoEdge) HasWord(text []byte) bool {
	return n != nil && slices.ContainsFunc(n.words, func(word string) bool { return strings.EqualFold(word, string(text)) })
}

// HasKey reports whether a number means no edge, however it was written.
func (n *NoEdge) HasKey(key uint64) bool { return n != nil && slices.Contains(n.keys, key) }
