package memplan

import (
	"math"

	"github.com/mstx/mstx/internal/algo/unionfind"
)

// MostAnchors bounds the tables from which the sieve builds its filter.
const MostAnchors = 1 << 15

// SmallestRound is the fewest edges that a round of the sieve waits for.
const SmallestRound = 1 << 18

// FilterBytes is the memory that the sieve's filter must have. It takes more only if that is free.
func FilterBytes(span int) int64 { return int64(span + span/8) }

// RoundBytes is the memory that a round needs beside the buffer.
func RoundBytes(span int) int64 {
	const bytesPerAnchor = 40
	return int64(span)*unionfind.BytesPerVertex + int64(span/8) + FilterBytes(span) + bytesPerAnchor*MostAnchors
}

// Sieve is how far a sieve has come. It holds the forest of its last round, and the edges that have passed its filter since.
type Sieve struct {
	Threads   int
	Vertices  int     // seen so far
	Held      int     // edges, the forest's too
	Forest    int     // 0 before the first round
	Read      int64   // edges, since the last round
	ShareRead float64 // of the input; 0 if that is unknown
}

// Due is how many edges to hold before the next round.
func (s Sieve) Due() int {
	const (
		// More frequent rounds give a sharper filter, but each one sorts the forest again.
		edgesPerVertex = 3
		// Part of a round is serial, while sorting is not. So rounds are that much rarer for every so many threads.
		threadsPerRound = 10
	)
	due := max(SmallestRound, edgesPerVertex*s.Vertices) * max(s.Threads/threadsPerRound, 1)
	if s.filterDropsLittle() {
		due *= 4
	}
	if s.Threads >= threadsPerRound && s.ShareRead > 0.5 {
		due = max(due, s.Held+s.Held/4) // too few edges are left for a sharper filter to repay the serial part
	}
	return due
}

func (s Sieve) filterDropsLittle() bool { return s.Forest > 0 && int64(s.Held-s.Forest) > s.Read*3/4 }

// RoundFits reports whether a round would free enough of a full buffer to go on.
func (s Sieve) RoundFits() bool { return s.Held-s.Vertices >= s.Held/8 }

// RoundPays weighs a round against spilling a full buffer and all that follows it.
func (s Sieve) RoundPays() bool {
	// A round was measured to cost about this much for each edge held, where sorting an edge on disk costs 1.
	const roundCost = 1.6
	switch {
	case s.Held-s.Vertices >= s.Held*11/20:
		return true
	case !s.RoundFits() || s.filterDropsLittle():
		return false
	case s.Read >= int64(s.Held)*3/2:
		return true
	case s.Forest > 0:
		return s.ShareRead > 0
	case s.ShareRead == 0:
		return false
	}
	// The filter passes about as many edges as the forest has, each time that the edges read grow by a factor of e.
	rounds := 1 - math.Log(s.ShareRead)/math.Log(float64(s.Held)/float64(s.Vertices))
	return rounds*roundCost < 1/s.ShareRead
}
