package knn

import (
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/algo/screen"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/storage"
)

// sizes are the steps in which the work is done. They shape the result, so they must never follow the budget.
type sizes struct {
	dimensions, rowBytes int

	listed      int // neighbours of each point
	shortlisted int // candidates that a leaf gives each point
	leaf        int // the most points in one
	leaders     int // the most in one split, and the most points whose recall is measured
}

const (
	leafBytes   = 6 * budget.MiB
	mostLeaders = 1024
	edgeBytes   = 16
)

func sizesOf(shape *points.Shape, count, neighbours int) sizes {
	s := sizes{dimensions: shape.Dimensions, rowBytes: shape.RowBytes(), listed: min(neighbours, count-1)}
	s.shortlisted = s.listed + 1
	if !shape.ScoresRank() {
		s.shortlisted = 3*s.listed + 8
	}
	// In few dimensions a small leaf has a point's neighbours, and comparing pairs is most of the work.
	worthwhile := min(128*s.dimensions, 4096)
	s.leaf = max(min(leafBytes/s.pointBytes(), worthwhile), 4*s.listed, 4*screen.Panel)
	s.leaf = min(s.leaf, count)
	s.leaders = min((s.leaf+1)/2, mostLeaders)
	return s
}

// pointBytes is what a point takes in a leaf.
func (s *sizes) pointBytes() int {
	return 4 + s.rowBytes + screen.CodeBytes(s.dimensions) + 8*s.shortlisted + edgeBytes*s.listed
}

func (s *sizes) workerBytes() int64 {
	arrays := s.leaf*s.pointBytes() + (s.leaders+2*screen.Panel)*screen.CodeBytes(s.dimensions)
	return int64(arrays) + s.workerHeap()
}

// workerHeap covers a worker's coder, and the blocks through which it fills tables.
func (s *sizes) workerHeap() int64 {
	return points.CoderBytes(s.dimensions) + budget.HeapCost(8*storage.BlockBytes)
}

func (s *sizes) leastBytes() int64 {
	recallBytes := min(s.leaders, recallPoints) * (s.rowBytes + (8+edgeBytes)*s.listed)
	return s.workerBytes() + int64(recallBytes) + budget.MiB
}

// WorkBytes is about the least memory in which [Solve] can work.
func WorkBytes(count int, shape *points.Shape, options Options) int64 {
	s := sizesOf(shape, count, max(options.Neighbours, options.CoreRank))
	if options.CoreRank > 0 {
		return s.leastBytes() + 8*int64(count)
	}
	return s.leastBytes()
}
