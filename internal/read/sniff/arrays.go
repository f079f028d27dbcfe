package sniff

import (
	"math"
	"slices"

	"github.com/mstx/mstx/internal/read/format"
)

// This file has the evidence in arrays of numbers, which have no names to go by.

// Array is one that is read as points only because no format was named.
type Array struct {
	Rows    int
	Cells   *Cells    // nil unless it is square, and all its numbers are finite
	Start   []float64 // the first numbers, if it has one dimension
	IsWhole bool      // whether it has been read to its end
}

// Review applies the rules.
func (a *Array) Review(f *format.File) {
	_ = apply(f, arrayRules, a, false) // none of them refuses
}

func (*Array) phrases() []string { return nil }

// isSymmetricSquare also finds a square that is not quite symmetric, if its diagonal alone is telling.
func (a *Array) isSymmetricSquare() *finding {
	const fewest, fewestByDiagonal = 3, 8
	c := a.Cells
	if c == nil {
		return nil
	}
	isSymmetric := a.IsWhole && !c.Symmetry.Directed()
	hasEdges := c.zeros.zeros < c.others.count
	isTelling := c.diagonal.isAll(0) && c.zeros.zeros == 0 || c.diagonal.isAll(1) && c.areSimilarities() && c.zeros.ones == 0
	switch {
	case isSymmetric && c.diagonal.isAll(0):
	case hasEdges && (isSymmetric && a.Rows >= fewest || isTelling && c.diagonal.count >= fewestByDiagonal):
	default:
		return nil
	}
	if c.diagonalIsGreatest() != nil {
		return &finding{flags: []string{"--format", "matrix", "--max"}}
	}
	return &finding{flags: []string{"--format", "matrix"}}
}

// CondensedSize is the number of things that have so many pairs, or 0 if there is none.
func CondensedSize(pairs int) int {
	size := int(math.Round((1 + math.Sqrt(1+8*float64(pairs))) / 2))
	if size*(size-1)/2 != pairs {
		return 0
	}
	return size
}

// isCondensed finds numbers that are as many as the pairs of some things, and that could be
// their distances. It allows squared distances, whose roots obey the triangle inequality.
func (a *Array) isCondensed() *finding {
	const fewest, mostTried = 4, 16
	size := CondensedSize(a.Rows)
	if size < fewest || len(a.Start) == 0 || slices.Min(a.Start) < 0 || slices.IsSorted(a.Start) {
		return nil
	}
	at := func(i, j int) int { return i*size - i*(i+1)/2 + j - i - 1 }
	for k := range min(size, mostTried) {
		for j := range k {
			for i := 0; i < j && at(j, k) < len(a.Start); i++ {
				sides := []float64{a.Start[at(i, j)], a.Start[at(i, k)], a.Start[at(j, k)]}
				slices.Sort(sides)
				if math.Sqrt(sides[2]) > (math.Sqrt(sides[0])+math.Sqrt(sides[1]))*(1+1e-6) {
					return nil
				}
			}
		}
	}
	return &finding{flags: []string{"--format", "matrix"}}
}

// Neighbours gathers the evidence in the rows of a search for neighbours, which come nearest first.
type Neighbours struct {
	WantsMax bool
	// Undecided says that both arrays hold integers, and that either could be the indices.
	Undecided bool

	Indices, Values Trend
}

// Trend counts the steps up and down within the rows of an array.
type Trend struct{ rises, falls int64 }

// Step takes two numbers that follow each other.
func (t *Trend) Step(from, to float64) {
	if to > from {
		t.rises++
	} else if to < from {
		t.falls++
	}
}

// Review applies the rules.
func (n *Neighbours) Review(f *format.File) {
	_ = apply(f, neighbourRules, n, false) // none of them refuses
}

func (*Neighbours) phrases() []string { return nil }

// fewestSteps keeps the order of a tiny array from counting as evidence.
const fewestSteps = 3

func (n *Neighbours) valuesFall() *finding {
	if n.WantsMax || n.Values.rises > 0 || n.Values.falls < fewestSteps {
		return nil
	}
	return &finding{flags: []string{"--max"}}
}

func (n *Neighbours) onlyIndicesAreSorted() *finding {
	if !n.Undecided || min(n.Indices.rises, n.Indices.falls) > 0 || min(n.Values.rises, n.Values.falls) == 0 {
		return nil
	}
	return &finding{}
}
