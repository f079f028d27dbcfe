package format

import (
	"hash/maphash"
	"math"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/weight"
)

// Symmetry finds out whether a matrix is symmetric without keeping it. The hash of
// each cell cancels that of its mirror image, so a symmetric matrix leaves 0.
type Symmetry struct {
	codec        weight.Codec
	seed         maphash.Seed
	exact, rough uint64
	above, below bool // whether that side of the diagonal has a cell
}

// NewSymmetry takes the codec that makes the cells' keys.
func NewSymmetry(codec weight.Codec) *Symmetry {
	return &Symmetry{codec: codec, seed: maphash.MakeSeed()}
}

// Add takes a cell off the diagonal.
func (s *Symmetry) Add(row, column, key uint64) {
	s.above = s.above || row < column
	s.below = s.below || row > column
	cell := [3]uint64{min(row, column), max(row, column), key}
	hash := maphash.Comparable(s.seed, cell)
	s.exact ^= hash
	value := s.codec.Float(key)
	if value != math.Trunc(value) {
		cell[2], _ = s.codec.FromFloat(float64(float32(value))) // a fraction is too small to overflow
		hash = maphash.Comparable(s.seed, cell)
	}
	s.rough ^= hash
}

// Mirrored reports whether either half of the matrix has all that the other has.
func (s *Symmetry) Mirrored() bool { return s.exact == 0 }

// Directed reports whether both halves are given, and differ by more than rounding errors.
func (s *Symmetry) Directed() bool { return s.above && s.below && s.rough != 0 }

// Report notes a directed matrix, once all its cells have been added.
func (s *Symmetry) Report(f *File) {
	if !s.Directed() {
		return
	}
	f.Directed = true
	better := "lighter"
	if s.codec.Max {
		better = "heavier"
	}
	f.Warn(fault.Warning("asymmetric_matrix", "", "the matrix is not symmetric; of each cell and its mirror image, the %s counts", better))
}
