package dictionary

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/fault"
)

// Range is vertices that a file declares: Prefix and each number from First to Last.
type Range struct {
	Prefix string `json:"prefix"`
	First  uint64 `json:"first"`
	Last   uint64 `json:"last"`
	Loose  bool   `json:"loose"` // only their number is declared; they may start from 1, or be other labels
}

// Unseen is the rank of a vertex that a file declares but no edge touches.
const Unseen = math.MaxUint32

// Census is what is known of the vertices once the input has been read.
type Census struct {
	Count    int64 // those seen or declared
	Warnings []string
	Declared []Range

	// Stated is what the files declare. More labels may change what a count means.
	Stated []Range
}

// CheckListable fails if more vertices are declared than can be numbered.
func (c *Census) CheckListable() error {
	if c.Count > graph.MaxVertices {
		return fault.New("correct the count", "%d vertices are declared, and at most %d can be listed", c.Count, graph.MaxVertices)
	}
	return nil
}

// IsDeclared reports whether a label is a vertex whether or not it was seen.
func (c *Census) IsDeclared(label []byte) bool {
	return slices.ContainsFunc(c.Declared, func(r Range) bool { return inRange(r, label) })
}

func inRange(r Range, label []byte) bool {
	digits, ok := bytes.CutPrefix(label, []byte(r.Prefix))
	n, isNumber := labels.Number(digits)
	return ok && isNumber && n >= r.First && n <= r.Last
}

// labelList visits all the labels that were seen, in any order.
type labelList = func(labels.Visitor) error

// TakeCensus counts the vertices, given how many were seen and what files have declared.
// It reads the labels only if some are declared, or if any is spelt like a float.
func TakeCensus(seen int64, stated []Range, floatSpelling bool, each labelList) (*Census, error) {
	c := &Census{Count: seen}
	for _, r := range stated {
		if !r.Loose {
			c.Stated = unite(c.Stated, r)
		} else if !slices.Contains(c.Stated, r) {
			c.Stated = append(c.Stated, r)
		}
	}
	extent := sync.OnceValues(func() (Range, error) { return extentOf(each) })
	for _, r := range c.Stated {
		if r.Loose {
			seen, err := extent()
			if err != nil {
				return nil, err
			}
			r = c.settle(r, seen)
		}
		c.Declared = unite(c.Declared, r)
	}
	if c.Declared == nil && !floatSpelling {
		return c, nil
	}
	return c, c.inspect(each)
}

// unite adds an exact range to a list. Every range starts from 0 or 1, so two that have
// the same prefix always merge into one.
func unite(ranges []Range, r Range) []Range {
	i := slices.IndexFunc(ranges, func(other Range) bool { return other.Prefix == r.Prefix && !other.Loose })
	switch {
	case r.First > r.Last:
	case i >= 0:
		ranges[i].First = min(ranges[i].First, r.First)
		ranges[i].Last = max(ranges[i].Last, r.Last)
	default:
		ranges = append(ranges, r)
	}
	return ranges
}

// extentOf returns the range from the least label to the greatest. A label that is not an
// integer counts as greater than any that is.
func extentOf(each labelList) (Range, error) {
	seen := Range{First: math.MaxUint64}
	err := each(func(_ uint32, label []byte) error {
		n, isNumber := labels.Number(label)
		if !isNumber {
			n = math.MaxUint64
		}
		seen.First = min(seen.First, n)
		seen.Last = max(seen.Last, n)
		return nil
	})
	return seen, err
}

// settle decides whether a file that declares only a count of n means the vertices 1 to n
// or 0 to n-1, from the labels seen. It returns an empty range if they fit neither.
func (c *Census) settle(r, seen Range) Range {
	switch count := r.Last + 1; {
	case seen.First >= 1 && seen.Last <= count:
		return Range{First: 1, Last: count}
	case seen.Last < count:
		return Range{Last: r.Last}
	case uint64(c.Count) != count:
		const warning = "%d vertices are declared, but the labels are not numbered up to that; the %d seen were counted"
		c.Warnings = append(c.Warnings, fmt.Sprintf(warning, count, c.Count))
	}
	return Range{First: 1}
}

// inspect reads the labels once. It counts the declared vertices that were never seen,
// and warns if ids are spelt both like 7 and like 7.0.
func (c *Census) inspect(each labelList) error {
	var asFloat []byte
	hasIntegers := false
	for _, r := range c.Declared {
		c.Count += int64(r.Last - r.First + 1)
	}
	err := each(func(_ uint32, label []byte) error {
		if c.IsDeclared(label) {
			c.Count--
		}
		if asFloat == nil && labels.SpeltAsFloat(label) {
			asFloat = bytes.Clone(label)
		} else if !hasIntegers {
			_, hasIntegers = labels.Number(label)
		}
		return nil
	})
	if asFloat != nil && hasIntegers {
		whole, _, _ := strings.Cut(string(asFloat), ".")
		if bytes.IndexByte(asFloat, 'e') >= 0 {
			number, _ := strconv.ParseFloat(string(asFloat), 64) // SpeltAsFloat has read it
			whole = strconv.FormatFloat(number, 'f', -1, 64)
		}
		const warning = "some ids are spelt as integers and some as floats, but %s and %s are different vertices; write them one way"
		c.Warnings = append(c.Warnings, fmt.Sprintf(warning, whole, asFloat))
	}
	return err
}

// EachVertex visits the vertices, seen or declared, in order.
func (d *Dictionary) EachVertex(ctx context.Context, visit labels.Visitor) error {
	c := &d.Census
	if err := c.CheckListable(); err != nil {
		return err
	}
	ranges := slices.Clone(c.Declared)
	spell := func(r Range) []byte { return strconv.AppendUint([]byte(r.Prefix), r.First, 10) }
	// upTo visits the declared vertices before a label, or all that are left.
	upTo := func(label []byte, all bool) error {
		for len(ranges) > 0 && ctx.Err() == nil {
			slices.SortFunc(ranges, func(a, b Range) int { return labels.Compare(spell(a), spell(b)) })
			next := spell(ranges[0])
			order := labels.Compare(next, label)
			if order > 0 && !all {
				break
			}
			ranges[0].First++
			if ranges[0].First > ranges[0].Last {
				ranges = ranges[1:]
			}
			if order < 0 || all {
				if err := visit(Unseen, next); err != nil {
					return err
				}
			}
		}
		return context.Cause(ctx)
	}
	err := d.EachLabel(ctx, func(rank uint32, label []byte) error {
		if len(ranges) > 0 {
			if err := upTo(label, false); err != nil {
				return err
			}
		}
		return visit(rank, label)
	})
	if err != nil {
		return err
	}
	return upTo(nil, true)
}
