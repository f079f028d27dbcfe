// Package pointset holds the points that have been read, and presents them as a
// graph: the complete one, or just a tree of it that has been found elsewhere.
package pointset

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/weight/decimal"
)

// largestCoordinate keeps squared distances finite.
const largestCoordinate = 1e150

// Cloud gathers the points of all the inputs, which make one set.
type Cloud struct {
	// Set is the points in order of label. It is whole once Finish has succeeded.
	Set points.Set

	memory      *budget.Ledger
	coordinates coordinates
	names       *budget.Array[byte]
	nameEnds    *budget.Array[int]
	rows        []uint32     // in order of name; nil if they have none
	profiles    *profileRows // in place of coordinates, under the metric hamming
	missing     []string
	gaps        *budget.Array[uint32] // for each row that is no point, how many points came before it
	gapCount    int

	count, nameBytes int
	named            bool
	namesGuessed     bool // the rows may be numbered instead
	namesDropped     bool // and they have been
	overflowed       bool // the points do not fit, and are only being counted
}

// NewCloud returns an empty cloud. No metric means the Euclidean one. Missing is the
// values that a profile lacks, or nil for the usual ones.
func NewCloud(memory *budget.Ledger, metric string, missing []string) *Cloud {
	return &Cloud{
		Set:         points.Set{Metric: points.Metrics[cmp.Or(metric, "euclidean")]},
		memory:      memory,
		missing:     missing,
		coordinates: newCoordinates(memory),
		names:       budget.NewArray[byte](memory),
		nameEnds:    budget.NewArray[int](memory),
		gaps:        budget.NewArray[uint32](memory),
	}
}

// Add takes a point, whose slice it may change, and its name if it has one.
func (c *Cloud) Add(point []float64, name []byte) *fault.Input {
	if slices.ContainsFunc(point, func(x float64) bool { return !(math.Abs(x) <= largestCoordinate) }) {
		return fault.NewBadRow("a coordinate is not a number from -1e150 to 1e150")
	}
	if c.Set.Embed != nil {
		point = c.Set.Embed(point)
	}
	if point == nil {
		return fault.NewBadRow("under this metric a point needs %s", c.Set.Needs)
	}
	if problem := c.admit(len(point), name); problem != nil {
		return problem
	}
	c.overflowed = c.overflowed || !c.coordinates.add(point) || !c.keepName(name)
	return nil
}

// SkipRows counts some rows that are no points, so that later ones keep the numbers of their rows.
func (c *Cloud) SkipRows(rows int64) {
	for range rows {
		c.overflowed = c.overflowed || c.gaps.Grow(c.gapCount+1) != nil
		if !c.overflowed {
			c.gaps.Items[c.gapCount] = uint32(c.count)
		}
		c.gapCount++
	}
}

// NextRow is the number of the row that the next point would be on.
func (c *Cloud) NextRow() int64 { return int64(c.count + c.gapCount) }

// rowOf is the number of a point's row, if the points have no names.
func (c *Cloud) rowOf(point uint32) uint64 {
	before, _ := slices.BinarySearch(c.gaps.Items[:c.gapCount], point+1)
	return uint64(point) + uint64(before)
}

// NamesAreGuessed says that the names come from a column that only seemed to hold
// them. If they do not tell the points apart, the rows are numbered instead.
func (c *Cloud) NamesAreGuessed() { c.namesGuessed = true }

// admit counts a point, if it is like the others.
func (c *Cloud) admit(dimensions int, name []byte) *fault.Input {
	if c.count == 0 {
		c.Set.Dimensions = dimensions
		c.named = name != nil
	}
	if c.namesGuessed && c.named != (name != nil) {
		c.dropNames()
	}
	if dimensions != c.Set.Dimensions || c.named != (name != nil) && !c.namesDropped || c.count == graph.MaxVertices {
		return fault.New("give every input the same columns", "the point is not of the same kind as those before it")
	}
	if c.namesGuessed && c.named && len(name) == 0 {
		c.dropNames()
	}
	c.count++
	c.nameBytes += len(name)
	return nil
}

func (c *Cloud) dropNames() {
	c.named = false
	c.namesDropped = true
	c.rows = nil
	c.names.Free()
	c.nameEnds.Free()
}

func (c *Cloud) keepName(name []byte) (ok bool) {
	if !c.named {
		return true
	}
	if c.names.Grow(c.nameBytes) != nil || c.nameEnds.Grow(c.count+1) != nil {
		return false
	}
	copy(c.names.Items[c.nameBytes-len(name):], name)
	c.nameEnds.Items[c.count] = c.nameBytes
	return true
}

// Finish follows the last point. It returns [budget.ErrFull] if they did not fit.
func (c *Cloud) Finish() error {
	if c.profiles != nil && c.profiles.crowded != nil {
		return c.profiles.crowded
	}
	if c.overflowed {
		return budget.ErrFull
	}
	if c.named {
		if err := c.sortByName(); err != nil {
			return err
		}
	}
	if c.profiles != nil {
		c.Set.Profiles = c.profiles.finish(c.rows)
		return nil
	}
	return c.coordinates.finish(&c.Set, c.rows)
}

// Shortfall says what the points and the search for their tree would need, if err
// is that they do not fit. Any other error is returned as it is.
func (c *Cloud) Shortfall(err error, options points.Options) error {
	if !errors.Is(err, budget.ErrFull) {
		return err
	}
	size := int64(c.count) * int64(c.Set.Dimensions) * 9 // with the margin for growth
	need := size + points.WorkBytes(c.count, c.Set.Dimensions, options)
	if c.profiles != nil {
		size = 0 // since they are not moved into order
		need = c.profiles.need(c.count)
	}
	need += 6*budget.MiB + 5*int64(c.gapCount)
	if c.named {
		need += size + int64(c.nameBytes+16*c.count)*9/8
	}
	return &budget.Shortfall{What: "a set of " + format.Plural(c.count, "point"), Need: need, Vertices: int64(c.count)}
}

func (c *Cloud) rowName(row uint32) []byte {
	return c.names.Items[c.nameEnds.Items[row]:c.nameEnds.Items[row+1]]
}

// label is a point's name, or its row number formatted in room.
func (c *Cloud) label(point uint32, room []byte) []byte {
	if c.named {
		return c.rowName(c.rows[point])
	}
	return decimal.Append(room, c.rowOf(point))
}

// sortByName lists the rows in order of name, and checks that no name comes twice.
func (c *Cloud) sortByName() (err error) {
	c.rows, err = budget.Slice[uint32](c.memory, c.count)
	if err != nil {
		return err
	}
	for i := range c.rows {
		c.rows[i] = uint32(i)
	}
	slices.SortFunc(c.rows, func(a, b uint32) int { return labels.Compare(c.rowName(a), c.rowName(b)) })

	for i := 1; i < len(c.rows); i++ {
		name := c.rowName(c.rows[i])
		if !bytes.Equal(name, c.rowName(c.rows[i-1])) {
			continue
		}
		if !c.namesGuessed {
			return fault.New("choose another --label-column, or leave it out with --columns", "two points are called %s", fault.Quote(name))
		}
		c.dropNames()
	}
	return nil
}
