package screen

import (
	"cmp"
	"math"
	"slices"

	"github.com/mstx/mstx/internal/platform/budget"
)

// Least keeps the least of the values that it is offered, as a heap with the greatest of those first.
type Least[T cmp.Ordered] []T

// Reset fills the heap with a value, which only lesser ones displace.
func (h Least[T]) Reset(value T) {
	for i := range h {
		h[i] = value
	}
}

// Offer keeps a value in place of the greatest, if it is less.
func (h Least[T]) Offer(value T) {
	if value >= h[0] {
		return
	}
	at := 0
	for child := 1; child < len(h); child = 2*at + 1 {
		if child+1 < len(h) && h[child+1] > h[child] {
			child++
		}
		if h[child] <= value {
			break
		}
		h[at] = h[child]
		at = child
	}
	h[at] = value
}

// Candidate is a slot and its score with another. Candidates sort by score.
type Candidate uint64

const noSlot = math.MaxUint32

func candidateOf(slot uint32, score int32) Candidate { return Candidate(score)<<32 | Candidate(slot) }

// Slot is that of the candidate's code.
func (c Candidate) Slot() int { return int(uint32(c)) }

// Score is the candidate's with the point whose list it is on.
func (c Candidate) Score() int32 { return int32(c >> 32) }

// Shortlists keeps, for each slot of some codes, the few candidates that have the lowest scores.
type Shortlists struct {
	Size       int // of each list. Between searches it may be changed, up to what it was at first.
	codes      *Codes
	candidates []Candidate
}

// NewShortlists takes room for a list in each of the slots that some codes have now.
func NewShortlists(arrays *budget.Slices, codes *Codes, size int) *Shortlists {
	return &Shortlists{Size: size, codes: codes, candidates: budget.Take[Candidate](arrays, codes.Len()*size)}
}

func (s *Shortlists) of(slot int) Least[Candidate] { return s.candidates[slot*s.Size:][:s.Size] }

// Open empties the list of a slot, and has it want the scores below a limit.
func (s *Shortlists) Open(slot int, limit int32) {
	s.of(slot).Reset(candidateOf(noSlot, limit))
	s.codes.SetLimit(slot, limit)
}

// Offer is the [Visitor] that fills the lists.
func (s *Shortlists) Offer(slot, other int, score int32) {
	list := s.of(slot)
	list.Offer(candidateOf(uint32(other), score))
	s.codes.SetLimit(slot, list[0].Score())
}

// Close returns a slot's candidates in order, and a score that no other point is below.
func (s *Shortlists) Close(slot int) (listed []Candidate, rest int32) {
	listed = s.of(slot)
	rest = listed[0].Score()
	s.codes.SetLimit(slot, 0)
	listed = slices.DeleteFunc(listed, func(c Candidate) bool { return uint32(c) == noSlot })
	slices.Sort(listed)
	return listed, rest
}
