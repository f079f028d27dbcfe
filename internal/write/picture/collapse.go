package picture

import (
	"cmp"
	"context"
	"slices"

	"github.com/mstx/mstx/extsort"
	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/points"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/dictionary"
	"github.com/mstx/mstx/kruskal"
	"github.com/mstx/mstx/storage"
)

// Cutting a large tree's heaviest edges would only pare outliers off one giant cluster.
// So clusters are grown around the chosen vertices instead: the edges are joined in order,
// except those that would put two chosen vertices together. Those edges are the links.
// At any weight, two chosen vertices are then in one cluster of the forest exactly
// when their nodes are in one cluster of the picture.

// evenLevels is how many levels are spread evenly through the forest's edges, beside those of the links.
const evenLevels = 200

// collapse gives every vertex of the drawn components to a node, and finds the links and the levels.
func (s *scene) collapse(ctx context.Context, f *analysis.Forest) error {
	inner, linkPositions, err := s.splitEdges(ctx, f)
	if err != nil {
		return err
	}
	ends, err := s.readLinks(ctx, f, linkPositions)
	if err != nil {
		return err
	}
	members, err := membersOf(ctx, f, inner)
	if err != nil {
		return err
	}
	defer members.close()
	inTree := len(s.links)
	if s.LastLeg != nil {
		ends = append(ends, *s.LastLeg)
		s.links = append(s.links, link{level: len(s.levels) - 1})
	}
	nodeOf, err := s.attachLinks(ctx, members, ends)
	if err != nil {
		return err
	}
	s.closing = s.links[inTree:]
	s.links = s.links[:inTree]
	if err := s.measure(ctx, members, nodeOf, f.Points); err != nil {
		return err
	}
	return f.Store.Remove(inner...)
}

// attachLinks gives each link the nodes that hold the ends of its edge. It returns the
// node for the least rank of each cluster that is drawn.
func (s *scene) attachLinks(ctx context.Context, members *members, edges []graph.Edge) (nodeOf map[uint32]int, err error) {
	leastOf := make(map[uint32]uint32)
	for _, n := range s.nodes {
		leastOf[n.rank] = 0
	}
	for _, e := range edges {
		leastOf[e.U] = 0
		leastOf[e.V] = 0
	}
	err = members.each(ctx, func(m member) {
		if _, wanted := leastOf[m.rank]; wanted {
			leastOf[m.rank] = m.least
		}
	})
	nodeOf = make(map[uint32]int, len(s.nodes))
	for i, n := range s.nodes {
		if n.rank != dictionary.Unseen {
			nodeOf[leastOf[n.rank]] = i
		}
	}
	for i, e := range edges {
		s.links[i].from = nodeOf[leastOf[e.U]]
		s.links[i].to = nodeOf[leastOf[e.V]]
	}
	return nodeOf, err
}

// measure counts each node's vertices. If they are points in a plane or on the globe, it puts the node at their mean.
func (s *scene) measure(ctx context.Context, members *members, nodeOf map[uint32]int, set *points.Set) error {
	s.placing = placingOf(set, s.vertices)
	sums := make([][3]float64, len(s.nodes))
	var point [3]float64
	var unread error
	err := members.each(ctx, func(m member) {
		i, isDrawn := nodeOf[m.least]
		if !isDrawn {
			return
		}
		s.nodes[i].size++
		if s.placing != byLayout {
			unread = cmp.Or(unread, set.Point(uint32(m.position), point[:]))
			for axis, x := range point {
				sums[i][axis] += x
			}
		}
	})
	for i, sum := range sums {
		n := &s.nodes[i]
		n.size = max(n.size, 1) // a vertex that was only declared is in no cluster
		if s.placing != byLayout {
			size := float64(n.size)
			n.at = positionOf(set, []float64{sum[0] / size, sum[1] / size, sum[2] / size})
		}
	}
	return cmp.Or(err, unread)
}

// splitEdges returns the edges that are not links, with their positions in the forest for
// keys, and the positions of those that are. If the chosen vertices are chained together
// beforehand, the links are just the edges that Kruskal's algorithm rejects.
func (s *scene) splitEdges(ctx context.Context, f *analysis.Forest) (inner []storage.Run, links []int64, err error) {
	chained, err := s.chainBefore(ctx, f)
	if err != nil {
		return nil, nil, err
	}
	ws := f.Within(f.Memory, f.Threads)
	count, span := f.Dictionary.Labels.Vertices()
	source, err := extsort.NewRunSource(ws, chained, count, span)
	if err != nil {
		return nil, nil, err
	}
	defer source.Close()
	spool := extsort.NewSpool(f.Store)
	var next int64
	rejectUpTo := func(position int64) {
		for ; next < position; next++ {
			links = append(links, next)
		}
	}
	err = kruskal.Solve(ctx, ws, source, func(batch []graph.Edge) error {
		batch = slices.DeleteFunc(batch, func(e graph.Edge) bool { return e.W == chainKey })
		for _, e := range batch {
			rejectUpTo(int64(e.W - firstKey))
			next++
		}
		return spool.Write(batch)
	})
	if err != nil {
		return nil, nil, err
	}
	rejectUpTo(extsort.Items(f.Runs))
	if err := f.Store.Remove(chained...); err != nil {
		return nil, nil, err
	}
	inner, err = spool.Finish()
	return inner, links, err
}

// The chain's edges come before the forest's, whose keys count up from firstKey.
const (
	chainKey = 0
	firstKey = 1
)

// chainBefore writes a chain through the chosen vertices, and then the forest.
func (s *scene) chainBefore(ctx context.Context, f *analysis.Forest) ([]storage.Run, error) {
	var chain []graph.Edge
	previous := uint32(dictionary.Unseen)
	for _, n := range s.nodes {
		if n.rank == dictionary.Unseen {
			continue
		}
		if previous != dictionary.Unseen {
			chain = append(chain, graph.Edge{W: chainKey, U: previous, V: n.rank})
		}
		previous = n.rank
	}
	spool := extsort.NewSpool(f.Store)
	if err := spool.Write(chain); err != nil {
		return nil, err
	}
	key := uint64(firstKey)
	err := f.Each(ctx, func(batch []graph.Edge) error {
		for i := range batch {
			batch[i].W = key
			key++
		}
		return spool.Write(batch)
	})
	if err != nil {
		return nil, err
	}
	return spool.Finish()
}

// readLinks returns the forest's edges at some positions, and adds a link without ends
// for each. It makes a level of each one's weight, and of some weights in between.
func (s *scene) readLinks(ctx context.Context, f *analysis.Forest, positions []int64) (edges []graph.Edge, err error) {
	total := f.Edges()
	stride := total/evenLevels + 1
	var position int64
	var levelKey uint64
	err = f.Each(ctx, func(batch []graph.Edge) error {
		for _, e := range batch {
			isLink := len(edges) < len(positions) && positions[len(edges)] == position
			isWanted := isLink || position%stride == 0 || position == total-1
			if isWanted && (len(s.levels) == 0 || e.W != levelKey) {
				levelKey = e.W
				s.levels = append(s.levels, level{weight: string(f.Weights.Append(nil, e.W))})
			}
			position++
			if e.W == levelKey {
				s.levels[len(s.levels)-1].clusters = s.vertices - position
			}
			if isLink {
				edges = append(edges, e)
				s.links = append(s.links, link{level: len(s.levels) - 1})
			}
		}
		return nil
	})
	return edges, err
}
