package picture

import (
	"cmp"
	"math"
	"slices"
)

// palette has the colours of clusters, which show on a light or a dark ground.
var palette = []string{
	"#2f7ed8", "#f08a24", "#2aa876", "#dc4b5a", "#8e6bd1", "#d4af1f",
	"#22aec4", "#e272b4", "#7cae35", "#a9714b", "#5561c9", "#b5479b",
}

// colour joins the nodes link by link, so that any level's clusters can be looked up.
// When two clusters join, the larger keeps its colour, so few colours change from one level to the next.
func (s *scene) colour() {
	for i := range s.nodes {
		s.nodes[i].yieldsAt = math.MaxInt32
	}
	counts := s.joinClusters()
	leaders := make([]int, len(s.nodes))
	for i := range leaders {
		leaders[i] = i
	}
	// The clusters of the level that is shown first choose first, and the larger before the smaller.
	shownCounts := s.clusterCounts(s.shown)
	slices.SortStableFunc(leaders, func(a, b int) int {
		return cmp.Or(cmp.Compare(shownCounts[b], shownCounts[a]), cmp.Compare(counts[b], counts[a]))
	})
	for turn, i := range leaders {
		n := &s.nodes[i]
		n.colour = turn % len(palette)
		if turn >= len(palette) && n.colour == s.nodes[n.yieldsTo].colour {
			n.colour = (turn + 1) % len(palette)
		}
	}
}

// joinClusters says to whom each node yields, and returns the most nodes that each ever leads.
// It also chooses the level to show: that with the most nodes in sizeable clusters besides the largest.
func (s *scene) joinClusters() (counts []int) {
	counts = slices.Repeat([]int{1}, len(s.nodes))
	sizeable := func(count int) int {
		if count < max(2, len(s.nodes)/50) {
			return 0
		}
		return count
	}
	var inSizeable, largest, best int
	links := s.links
	s.shown = -1
	for level := range s.levels {
		for len(links) > 0 && links[0].level == level {
			larger := s.leader(links[0].from, level)
			smaller := s.leader(links[0].to, level)
			links = links[1:]
			if counts[larger] < counts[smaller] {
				larger, smaller = smaller, larger
			}
			s.nodes[smaller].yieldsTo = larger
			s.nodes[smaller].yieldsAt = level
			inSizeable -= sizeable(counts[larger]) + sizeable(counts[smaller])
			counts[larger] += counts[smaller]
			inSizeable += sizeable(counts[larger])
			largest = max(largest, counts[larger])
		}
		if score := inSizeable - sizeable(largest); score >= best {
			best = score
			s.shown = level
		}
	}
	return counts
}

// leader returns the node that leads a node's cluster at a level.
func (s *scene) leader(node, level int) int {
	for s.nodes[node].yieldsAt <= level {
		node = s.nodes[node].yieldsTo
	}
	return node
}

// clusterCounts returns how many nodes each node leads at a level.
func (s *scene) clusterCounts(level int) []int {
	counts := make([]int, len(s.nodes))
	for i := range s.nodes {
		counts[s.leader(i, level)]++
	}
	return counts
}
