package memplan

import (
	"math"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/labels"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/storage"
)

// Graph is what is known of an input.
type Graph struct {
	Vertices, Edges int64
	Span            int64   // a bound on the vertices' numbers
	LabelBytes      float64 // that each takes in memory; 0 for dense integers
	// Spread is in how many separate places of the input a vertex appears: 1 if its edges are
	// together, and its degree if they are shuffled.
	Spread float64
	// Unforeseen says that the input cannot be sampled as it is read, as a pipe or an archive cannot.
	Unforeseen bool
}

// seen is the vertices that a share of the input has.
func (g Graph) seen(share float64) float64 {
	return float64(g.Vertices) * -math.Expm1(g.Spread*math.Log1p(-min(share, 1)))
}

// Plan is the path that a job takes, and the work on it.
type Plan struct {
	Shares
	LabelsOnDisk bool
	Sieves       bool    // to the end
	Windows      float64 // of vertices that Kruskal's scan takes in turn
	Resident     int64   // the most that is taken from the ledger and used

	// These count edges.
	Sorted, Filtered, Spilled float64
	RunEdges                  float64
	Merges                    int64 // passes over the runs before the last
}

// Path says in words how the job is done.
func (p Plan) Path() (path string) {
	if p.LabelsOnDisk {
		path = "labels on disk, then "
	}
	switch {
	case p.Sieves:
		return path + "sieve"
	case p.Spilled == 0:
		return path + "kruskal in memory"
	case p.Windows > 1:
		return path + "kruskal on disk, contracting the vertices"
	}
	return path + "kruskal on disk"
}

// For plans the forest of a graph. The job sieves for as long as that pays, unless it sorts all its edges.
func For(g Graph, memory int64, threads int, sortsAll bool) Plan {
	p := Plan{Shares: Divide(memory, threads), Windows: 1}
	free := p.Ledger - int64(p.Threads)*labels.BatchBytes
	used, setAside := p.placeLabels(&g, free)
	room := free - setAside

	s := simulation{Graph: g, Sieve: Sieve{Threads: p.Threads}, isRanked: p.LabelsOnDisk, passing: 1}
	ended := !sortsAll && s.run(room, &p)
	left := float64(s.Held) + s.passing*(float64(g.Edges)-s.edgesRead)
	p.Sorted += left
	if s.Forest > 0 {
		p.Filtered = float64(g.Edges)
	}
	setBytes := g.Span * unionfind.BytesPerVertex
	p.RunEdges = float64(room / extsort.BytesPerEdge)
	if left <= p.RunEdges && int64(left)*extsort.BytesPerEdge/2+setBytes <= room {
		p.Sieves = ended
		p.Resident = max(p.Resident, int64(left)*extsort.BytesPerEdge+min(setBytes, s.roundBytes))
	} else {
		p.spill(left, setBytes, free-used)
		p.Resident = max(room, min(setBytes, free-used))
	}
	p.Resident += used
	if p.LabelsOnDisk {
		p.Resident = max(p.Resident, free*2/3)
	}
	return p
}

// placeLabels decides where the labels go. It returns the memory that they use, and what is kept from the algorithm.
func (p *Plan) placeLabels(g *Graph, free int64) (used, setAside int64) {
	room := ForLabels(free, p.Threads)
	if g.LabelBytes == 0 && g.Span/8 <= room.Limit {
		return g.Span / 8, max(g.Span/8, room.Floor)
	}
	g.Span = g.Vertices
	used = int64(float64(g.Vertices) * g.LabelBytes)
	switch {
	case g.LabelBytes > 0 && g.Unforeseen && used <= free/2:
		return used, free / 2
	case g.LabelBytes > 0 && !g.Unforeseen && used+used/8 <= room.Widest: // since a table grows in steps
		return used, min(max(int64(LabelMargin*float64(used)), free/2), room.Widest)
	}
	p.LabelsOnDisk = true
	replayBuffers := min(free/8, int64(p.Threads)*10*budget.MiB)
	return replayBuffers, replayBuffers
}

// spill plans to sort some edges on disk, and to scan them in some memory.
func (p *Plan) spill(edges float64, setBytes, free int64) {
	const mergeBytesPerRun = 2 * 3 * storage.BlockEdges * 16
	p.Spilled = edges
	p.Windows = max(math.Ceil(float64(setBytes)/float64(max(free-MergeShare(free), 1))), 1)
	fanIn := max(float64(free)-float64(setBytes)/p.Windows, extsort.MergeBytes) / mergeBytesPerRun
	p.Merges = int64(max(math.Log(edges/p.RunEdges)/math.Log(fanIn), 0))
}

// simulation follows a sieve through a graph.
type simulation struct {
	Graph
	Sieve
	isRanked   bool // all the vertices are known from the start
	edgesRead  float64
	passing    float64 // the share of edges that the filter lets through
	roundBytes int64   // of the last round
}

// run goes on until the input ends or the sieve gives up, and reports which. It adds its rounds to a plan.
func (s *simulation) run(room int64, p *Plan) (ended bool) {
	const stepsPerRound, mostSteps = 64, 100_000
	edges := float64(s.Edges)
	for step := 0; s.edgesRead < edges && step < mostSteps; step++ {
		s.ShareRead = s.edgesRead / edges
		s.Sieve.Vertices = int(s.seen(s.ShareRead))
		span := int(s.Span)
		if s.isRanked {
			s.Sieve.Vertices = int(s.Graph.Vertices)
		} else if s.LabelBytes > 0 {
			span = s.Sieve.Vertices
		}
		limit := min(s.Due(), int((room-RoundBytes(span+span/8))/extsort.BytesPerEdge))
		if s.Held < limit {
			read := min(float64(min(limit/stepsPerRound+1, limit-s.Held))/s.passing, edges-s.edgesRead)
			s.edgesRead += read
			s.Read += int64(read)
			s.Held += int(math.Ceil(read * s.passing))
			continue
		}
		if s.Held == s.Forest || !s.RoundPays() {
			return false
		}
		s.roundBytes = RoundBytes(span)
		p.Resident = max(p.Resident, int64(s.Held)*extsort.BytesPerEdge+s.roundBytes)
		p.Sorted += float64(s.Held)
		s.endRound()
	}
	return true
}

// endRound keeps the forest. An edge then passes the filter if it has a new end, or is lighter than most of the forest.
func (s *simulation) endRound() {
	const leak = 1.2 // since the filter is not exact
	seen := s.seen(s.ShareRead)
	s.Forest = min(int(seen), s.Held)
	s.Held = s.Forest
	s.Read = 0
	s.passing = min(math.Pow(1-s.ShareRead, s.Spread-1)+leak*seen/s.edgesRead, 1)
}
