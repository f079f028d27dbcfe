package points

import (
	"math"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/spill"
	"github.com/mstx/mstx/storage"
)

// Set is points with a metric.
type Set struct {
	Shape
	// Rows has a row for each point, or is nil if there are none. They are on disk only for package knn.
	Rows *spill.Table[byte]

	// Profiles, if set, are the points, in place of a shape and rows.
	Profiles *Profiles
}

// NewSet returns the set of some coordinates, which have been through the metric's Embed. It shares their memory.
func NewSet(metric Metric, dimensions int, coordinates []float64) *Set {
	return &Set{Shape: Shape{metric, dimensions, Wide}, Rows: spill.TableOf(budget.AsBytes(coordinates), 8*dimensions)}
}

// Len is the number of points.
func (s *Set) Len() int {
	switch {
	case s.Profiles != nil:
		return s.Profiles.count()
	case s.Rows == nil:
		return 0
	}
	return s.Rows.Len()
}

// Subset returns the set of some points. It lasts as long as memory, and goes to the store if it takes more than limit.
func (s *Set) Subset(memory *budget.Ledger, limit int64, store *storage.Store, members *spill.Table[uint32]) (*Set, error) {
	subset := &Set{Shape: s.Shape, Rows: spill.NewTable[byte](memory, limit, store, s.RowBytes())}
	return subset, subset.Rows.Select(s.Rows, members)
}

// Sample returns a set of so many of the points, which lasts as long as memory.
func (s *Set) Sample(memory *budget.Ledger, count int) (*Set, error) {
	switch {
	case count == s.Len():
		return s, nil
	case s.Profiles != nil:
		return &Set{Profiles: &Profiles{Stride: s.Profiles.Stride, Codes: s.Profiles.Codes[:count*s.Profiles.Stride]}}, nil
	}
	members, err := budget.Slice[uint32](memory, count)
	if err != nil {
		return nil, err
	}
	for i := range members {
		members[i] = uint32(i * s.Len() / count)
	}
	return s.Subset(memory, memory.Limit(), nil, spill.TableOf(members, 1))
}

// Point sets coordinates to those of a point, wherever it is kept.
func (s *Set) Point(point uint32, coordinates []float64) error {
	row := make([]byte, s.RowBytes())
	err := s.Rows.Read(int(point), row)
	s.Expand(row, coordinates)
	return err
}

func (s *Set) row(point uint32) []byte {
	size := s.RowBytes()
	return s.Rows.InMemory()[int(point)*size:][:size]
}

// Distance returns the distance between two points, which must be in memory.
func (s *Set) Distance(i, j uint32) float64 {
	if s.Profiles != nil {
		return float64(differences(s.Profiles.at(i), s.Profiles.at(j), math.MaxInt))
	}
	return s.Between(s.row(i), s.row(j))
}

// Edge returns the edge between two points. Its key is the bits of the distance,
// which sort as the distance does because it is never negative.
func Edge(i, j uint32, distance float64) graph.Edge {
	return graph.Edge{W: math.Float64bits(distance), U: min(i, j), V: max(i, j)}
}

// NoEdge comes after every edge.
var NoEdge = graph.Edge{W: math.MaxUint64, U: math.MaxUint32, V: math.MaxUint32}

// Nearest is the least edges that a point has been offered, in order. Any places that are left hold NoEdge.
type Nearest []graph.Edge

// Last is the edge that the next must beat.
func (n Nearest) Last() graph.Edge { return n[len(n)-1] }

// Offer puts an edge in its place, if it has one. The list must not hold it already.
func (n Nearest) Offer(e graph.Edge) (isKept bool) {
	if !e.Less(n.Last()) {
		return false
	}
	at, _ := slices.BinarySearchFunc(n, e, graph.Compare)
	copy(n[at+1:], n[at:])
	n[at] = e
	return true
}
