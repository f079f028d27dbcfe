package sniff

import (
	"math"
	"strconv"

	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/guess"
)

// Cells gathers the evidence in a matrix as it streams past.
type Cells struct {
	Symmetry *format.Symmetry

	options                    *format.Options
	zeros                      zeros
	diagonal, others, negative span
}

// span is the range of some numbers.
type span struct {
	least, greatest float64
	count           int64
}

func (s *span) add(value float64) {
	if s.count == 0 || value < s.least {
		s.least = value
	}
	if s.count == 0 || value > s.greatest {
		s.greatest = value
	}
	s.count++
}

// isAll reports whether there are numbers, and all are a value but for the rounding of float32 sums or of printing.
func (s *span) isAll(value float64) bool {
	tolerance := max(1e-3*math.Abs(value), 1e-6)
	return s.count > 0 && value-s.least <= tolerance && s.greatest-value <= tolerance
}

// NewCells starts on a matrix.
func NewCells(options *format.Options) *Cells {
	return &Cells{Symmetry: format.NewSymmetry(options.Weights), options: options}
}

// Add takes the key of a cell. Rows and columns count from 0.
func (c *Cells) Add(row, column int, key uint64) {
	value := c.options.Weights.Float(key)
	if row == column {
		c.diagonal.add(value)
		return
	}
	c.Symmetry.Add(uint64(row), uint64(column), key)
	c.zeros.add(row, column, value)
	c.others.add(value)
	if value < 0 {
		c.negative.add(value)
	}
}

// Review applies the rules. IsWhole says that every cell has been added.
func (c *Cells) Review(f *format.File, isWhole bool) {
	if isWhole {
		c.Symmetry.Report(f)
	}
	_ = apply(f, matrixRules, c, false) // none of them refuses
}

func (*Cells) phrases() []string { return nil }

// areSimilarities reports whether nothing is as like a thing as itself. A constant
// diagonal like 9999 means instead that a tour may not stay where it is.
func (c *Cells) areSimilarities() bool {
	diagonal := c.diagonal
	if diagonal.count < 2 || diagonal.least <= 1e-6 || c.others.greatest > diagonal.greatest*(1+1e-3) {
		return false
	}
	isConstant := diagonal.isAll(diagonal.least)
	return diagonal.isAll(1) || diagonal.isAll(100) || c.others.least < diagonal.least && (!isConstant || diagonal.least < 1)
}

func (c *Cells) diagonalIsGreatest() *finding {
	if c.options.Weights.Max || !c.areSimilarities() {
		return nil
	}
	return &finding{flags: []string{"--max"}}
}

// hasSentinel finds a value like -1 that is the only negative one, or one like 9999 that is the greatest and fills the diagonal too.
func (c *Cells) hasSentinel() *finding {
	const leastHigh = 999
	low := strconv.FormatFloat(c.negative.least, 'f', -1, 64)
	high := strconv.FormatFloat(c.others.greatest, 'f', -1, 64)
	areSigns := c.zeros.zeros+c.zeros.ones+c.negative.count == c.others.count && c.negative.least == -1
	switch {
	case len(c.options.NoEdge) > 0:
	case c.negative.least == c.negative.greatest && guess.IsSentinel(low) && !areSigns:
		return new(finding).showing(low).advising("--no-edge=" + low)
	case c.others.greatest >= leastHigh && c.diagonal.isAll(c.others.greatest) && guess.IsSentinel("-"+high):
		return new(finding).showing(high).advising("--no-edge=" + high)
	}
	return nil
}

func (c *Cells) zerosAreNoDistances() *finding {
	// Among similarities, a zero joins two things that have nothing in common.
	if c.zeros.zeros == 0 || len(c.options.NoEdge) > 0 || !c.zeros.meanNoEdge() && !c.options.Weights.Max {
		return nil
	}
	return zeroFinding()
}

func zeroFinding() *finding { return new(finding).showing("0").advising("--no-edge", "0") }

// WarnOfZeros is for a format whose zeros are in doubt whatever the other cells hold.
func WarnOfZeros(f *format.File) { f.Warn(zerosRule.diagnose(zeroFinding(), nil)) }
