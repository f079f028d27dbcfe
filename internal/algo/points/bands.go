package points

import (
	"context"
	"math"
	"slices"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/parallel"
)

// Prim's algorithm would fetch every profile from memory for each point that it adds.
// Here the tree grows by a band of points at a time. The band stays in the cache while
// each earlier profile is fetched once and compared with all of it.

const (
	bandBytes          = 256 << 10
	leastBand          = 4
	mostBand           = 256
	mostProfileWorkers = 16
)

// ProfileWorkBytes bounds the memory that [Set.Solve] takes for profiles on one
// thread, the tree included. More threads are used only if there is room for them.
func ProfileWorkBytes(points int) int64 { return 80*int64(points) + scannerBytes(points) + budget.MiB }

// chainLink is one point of a chain, which lists the points of a tree so that the heaviest
// edge on the path between any two is the heaviest of the joins between them in the list.
type chainLink struct {
	join  graph.Edge // to the points before it
	point uint32
}

// bandSolver holds the tree of the points so far. An edge's W is its count of
// differences, with the bits of flip inverted.
type bandSolver struct {
	profiles *Profiles
	flip     uint64
	tree     []graph.Edge // in order
	chain    []chainLink
	scanners []scanner

	// These are indexed by point, for building the chain.
	joins      []graph.Edge
	next, last []uint32
}

// scanner is one worker's memory.
type scanner struct {
	candidates []graph.Edge // that may belong to the tree
	parents    parents
}

func candidateRoom(points int) int { return 3*points + mostBand }

func scannerBytes(points int) int64 {
	const rounding = 128 << 10
	return 16*int64(candidateRoom(points)) + 4*int64(points) + rounding
}

// solveInBands finds the exact tree by comparing every pair of profiles.
func (p *Profiles) solveInBands(ctx context.Context, options Options, found func(graph.Edge)) error {
	s, err := newBandSolver(p, options)
	if err != nil {
		return err
	}
	band := min(max(bandBytes/(2*p.Stride), leastBand), mostBand)
	for from := 0; from < p.count(); from += band {
		to := min(from+band, p.count())
		s.addBand(uint32(from), uint32(to))
		options.Progress(float64(to-from) * float64(to+from) / squared(float64(p.count())))
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	for _, e := range s.tree {
		found(Edge(e.U, e.V, float64(e.W^s.flip)))
	}
	return nil
}

func newBandSolver(p *Profiles, options Options) (*bandSolver, error) {
	count := p.count()
	memory := &budget.Slices{Ledger: options.Memory}
	s := &bandSolver{
		profiles: p,
		tree:     budget.Take[graph.Edge](memory, count)[:0],
		chain:    budget.Take[chainLink](memory, count),
		joins:    budget.Take[graph.Edge](memory, count),
		next:     budget.Take[uint32](memory, count),
		last:     budget.Take[uint32](memory, count),
	}
	if options.Max {
		s.flip = math.MaxUint32
	}
	affordable := int(min(options.Memory.Free()/scannerBytes(count), mostProfileWorkers))
	s.scanners = make([]scanner, max(min(options.Threads, affordable), 1))
	for i := range s.scanners {
		s.scanners[i].candidates = budget.Take[graph.Edge](memory, candidateRoom(count))
		s.scanners[i].candidates = s.scanners[i].candidates[:0]
		s.scanners[i].parents = budget.Take[uint32](memory, count)
	}
	return s, memory.Err
}

// addBand extends the tree of the points below from to those below to.
func (s *bandSolver) addBand(from, to uint32) {
	for point := from; point < to; point++ {
		s.chain[point] = chainLink{join: NoEdge, point: point}
	}
	parallel.Ranges(len(s.scanners), int(to), func(worker, first, end int) {
		s.scan(&s.scanners[worker], s.chain[first:end], from, to)
	})

	merged := &s.scanners[0]
	for _, other := range s.scanners[1:] {
		merged.add(other.candidates...)
	}
	merged.add(s.tree...)
	merged.reduce()
	s.tree = append(s.tree[:0], merged.candidates...)
	for i := range s.scanners {
		s.scanners[i].candidates = s.scanners[i].candidates[:0]
	}
	s.buildChain(merged.parents[:to])
}

// scan compares a band with a stretch of the chain. For each point of the band it
// keeps the heaviest edge on a known path to the current link. A direct edge that is
// heavier than that closes a cycle as its heaviest edge, and so cannot be in the tree.
func (s *bandSolver) scan(worker *scanner, chain []chainLink, from, to uint32) {
	var bounds [mostBand]graph.Edge
	for i := range bounds {
		bounds[i] = NoEdge
	}
	for _, earlier := range chain {
		profile := s.profiles.at(earlier.point)
		for point := max(from, earlier.point+1); point < to; point++ {
			toBeat := &bounds[point-from]
			if toBeat.Less(earlier.join) {
				*toBeat = earlier.join
			}
			limit := math.MaxInt32
			if s.flip == 0 {
				limit = int(min(toBeat.W, math.MaxInt32))
			}
			count := differences(profile, s.profiles.at(point), limit)
			direct := graph.Edge{W: uint64(count) ^ s.flip, U: earlier.point, V: point}
			if direct.Less(*toBeat) {
				*toBeat = direct
				worker.add(direct)
			}
		}
	}
}

// buildChain replays Kruskal's algorithm on the tree, and joins the lists of two
// components end to end. A component's root is the first point of its list.
func (s *bandSolver) buildChain(sets parents) {
	sets.reset()
	for point := range sets {
		s.last[point] = uint32(point)
		s.joins[point] = NoEdge
	}
	for _, e := range s.tree {
		front := sets.find(e.U)
		back := sets.find(e.V)
		sets[back] = front
		s.next[s.last[front]] = back
		s.last[front] = s.last[back]
		s.joins[back] = e
	}
	point := sets.find(0)
	for i := range sets {
		s.chain[i] = chainLink{join: s.joins[point], point: point}
		point = s.next[point]
	}
}

// add keeps edges, and makes room for them by dropping those that close cycles.
func (w *scanner) add(edges ...graph.Edge) {
	for _, e := range edges {
		if len(w.candidates) == candidateRoom(len(w.parents)) {
			w.reduce()
		}
		w.candidates = append(w.candidates, e)
	}
}

// reduce leaves just the forest of the candidates, in order.
func (w *scanner) reduce() {
	slices.SortFunc(w.candidates, graph.Compare)
	w.parents.reset()
	forest := w.candidates[:0]
	for _, e := range w.candidates {
		u := w.parents.find(e.U)
		v := w.parents.find(e.V)
		if u != v {
			w.parents[v] = u
			forest = append(forest, e)
		}
	}
	w.candidates = forest
}

// parents is a union-find in which the caller chooses the root, as the chain needs.
type parents []uint32

func (p parents) reset() {
	for i := range p {
		p[i] = uint32(i)
	}
}

func (p parents) find(point uint32) uint32 {
	for p[point] != point {
		p[point] = p[p[point]]
		point = p[point]
	}
	return point
}
