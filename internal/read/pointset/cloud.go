// Package pointset holds the points that have been read, and presents them as a
// graph: the complete one, or just a tree of it that has been found elsewhere.
package pointset

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/knn"
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/internal/weight/decimal"
	"github.com/mstx/mstx/storage"
)

// Cloud gathers the points of all the inputs, which make one set.
type Cloud struct {
	// Set is the points in order of label. It is whole once Finish has succeeded.
	Set points.Set

	options  *format.Options
	memory   *budget.Ledger
	scratch  *storage.Store
	names    names
	strays   names                 // of the rows that are vertices but no points, each followed by its number
	profiles *profileRows          // in place of rows, under the metric hamming
	gaps     *budget.Array[uint32] // for each row that is no point, how many points came before it
	gapCount int

	// These are for the point that is being added.
	row    []byte
	narrow []float32
	wide   []float64

	count, nameBytes int
	named            bool
	namesGuessed     bool  // the rows may be numbered instead
	namesDropped     bool  // and they have been
	failure          error // after which the points are only counted, so that a lack of memory can be named
}

// NewCloud returns an empty cloud. No metric means the Euclidean one.
func NewCloud(memory *budget.Ledger, scratch *storage.Store, metric string, options *format.Options) *Cloud {
	c := &Cloud{options: options, memory: memory, scratch: scratch, gaps: budget.NewArray[uint32](memory)}
	c.Set.Metric = points.Metrics[cmp.Or(metric, "euclidean")]
	c.names = c.newNames()
	c.strays = c.newNames()
	return c
}

// KeepAsVertex makes a vertex with no edges of the next row, which is no point. Call it before SkipRows counts that row.
func (c *Cloud) KeepAsVertex(name []byte) {
	c.failure = cmp.Or(c.failure, c.strays.add(binary.BigEndian.AppendUint64(slices.Clone(name), uint64(c.NextRow()))))
}

// SkipRows counts some rows that are no points, so that later ones keep the numbers of their rows.
func (c *Cloud) SkipRows(rows int64) {
	for range rows {
		c.failure = cmp.Or(c.failure, c.gaps.Grow(c.gapCount+1))
		if c.failure == nil {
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
	c.names.free()
}

func (c *Cloud) keepName(name []byte) error {
	if !c.named {
		return nil
	}
	return c.names.add(name)
}

// Finish follows the last point. It returns [budget.ErrFull] if they did not fit.
func (c *Cloud) Finish(ctx context.Context) (err error) {
	if err := cmp.Or(c.failure, c.names.flush(), c.strays.flush()); err != nil || c.count == 0 {
		return err
	}
	if c.Set.Rows != nil {
		if err := c.Set.Rows.Flush(); err != nil {
			return err
		}
	}
	var order *spill.Table[uint32]
	if c.named {
		order, err = c.sortByName(ctx)
	}
	switch {
	case err != nil:
		return err
	case c.profiles != nil:
		c.Set.Profiles, err = c.profiles.finish(c.memory, order)
		return err
	case order == nil:
		return nil
	}
	unsorted := c.Set.Rows
	defer unsorted.Free()
	defer order.Free()
	c.Set.Rows = c.newRows()
	return c.Set.Rows.Select(unsorted, order)
}

// Shortfall says what the points and the search for their tree would need, if err
// is that they do not fit. Any other error is returned as it is.
func (c *Cloud) Shortfall(err error) error {
	if !errors.Is(err, budget.ErrFull) {
		return err
	}
	o := c.options
	shortfall := &budget.Shortfall{What: "a set of " + format.Plural(c.count, "point"), Vertices: int64(c.count)}
	size := int64(c.count) * int64(c.Set.RowBytes()) * 9 / 8 // with the margin for growth
	switch {
	case c.profiles != nil:
		shortfall.Need = c.profiles.need(c.count)
	case o.Neighbours > 0:
		shortfall.Need = knn.WorkBytes(c.count, &c.Set.Shape, knn.Options{Neighbours: o.Neighbours, CoreRank: o.CoreRank})
		if o.CoreRank > o.Neighbours {
			shortfall.Otherwise = ", or a smaller --min-samples"
		}
	case c.named:
		shortfall.Need = size // since they are moved into order
		fallthrough
	default:
		shortfall.Need += size + points.WorkBytes(c.count, c.Set.Shape, o.CoreRank)
		if (o.OnlyNeedsForest || o.Distances) && !o.Weights.Max {
			shortfall.Otherwise = ", or --knn 15 for an approximate forest, which keeps the points on disk"
		}
	}
	shortfall.Need += 6*budget.MiB + 5*int64(c.gapCount)
	if c.named {
		shortfall.Need += min(int64(c.nameBytes+16*c.count)*9/8, shortfall.Need/3)
	}
	return shortfall
}

// Label returns a point's name, or its row's number, in the memory of room.
func (c *Cloud) Label(point uint32, room []byte) ([]byte, error) {
	if c.named {
		return c.names.read(int(point), room)
	}
	return decimal.Append(room[:0], c.rowOf(point)), nil
}
