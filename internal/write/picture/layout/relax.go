package layout

import (
	"context"
	"math"
)

const (
	edgeReach   = 1.0  // an edge repels the nodes within this distance
	longestStep = 0.45 // so that a node and an edge that are out of reach cannot meet in one round
	closest     = 1e-5 // no step brings a node nearer than this to an edge

	mostRounds = 400
	// mostWork bounds the pairs looked at for each node, since a hub's edges are all near one another.
	mostWork = 45_000
)

// contact is a node that is within reach of an edge.
type contact struct {
	node, from, to int
	away           Point // the unit step from the edge's nearest point towards the node
	distance       float64
	along          float64 // where that point is, from 0 at from to 1 at to
}

// relaxation is the state of [tree.relax].
type relaxation struct {
	*tree
	grid     grid
	children []int
	steps    []Point
	work     int
}

// relax spreads a tree out. Edges pull like springs, and nodes and edges push nearby nodes
// away. As in Bertault's PrEd, each step is cut short so that it makes no crossing.
func (t *tree) relax(ctx context.Context) error {
	count := len(t.nodes)
	r := &relaxation{tree: t, children: t.childCounts(), steps: make([]Point, count)}
	rounds := min(mostRounds, 20*count)
	for round := 0; round < rounds && r.work < mostWork*count; round++ {
		if err := context.Cause(ctx); err != nil {
			return err
		}
		done := max(float64(round)/float64(rounds), float64(r.work)/float64(mostWork*count))
		r.grid.fill(t.at)
		clear(r.steps)
		r.pullAlongEdges()
		r.pushNodesApart()
		r.pushOffEdges()
		r.move(longestStep * (1 - done))
	}
	return nil
}

func (r *relaxation) push(node int, step Point) { r.steps[node] = r.steps[node].plus(step) }

func (r *relaxation) pullAlongEdges() {
	const stiffness = 0.3
	for i := 1; i < len(r.at); i++ {
		edge := r.at[r.parent[i]].minus(r.at[i])
		pull := edge.times(stiffness * (1 - r.restLength(i, r.children)/edge.length()))
		r.push(i, pull)
		r.push(r.parent[i], pull.times(-1))
	}
}

func (r *relaxation) pushNodesApart() {
	const reach = 4.0
	const strength = 0.08
	for i, p := range r.at {
		r.grid.near(p, p, reach, func(nodes []int32) {
			r.work += len(nodes)
			for _, other := range nodes {
				apart := p.minus(r.at[other])
				if int(other) <= i || apart.dot(apart) >= reach*reach {
					continue
				}
				distance := apart.length()
				overlap := max(r.radius[i]+r.radius[other]+0.2-distance, 0)
				step := apart.times((strength*(1/distance-1/reach) + overlap/2) / distance)
				r.push(i, step)
				r.push(int(other), step.times(-1))
			}
		})
	}
}

func (r *relaxation) pushOffEdges() {
	const strength = 0.15
	r.work += r.contacts(&r.grid, func(c contact) {
		step := c.away.times(strength * (edgeReach - c.distance))
		r.push(c.node, step)
		r.push(c.from, step.times(c.along-1))
		r.push(c.to, step.times(-c.along))
	})
}

// move takes as much of each step as is safe.
func (r *relaxation) move(longest float64) {
	for i, step := range r.steps {
		r.steps[i] = step.times(min(1, longest/(step.length()+1e-12)))
	}
	// A blocked node first slides along what blocks it, or a crowd would jam.
	r.eachExcess(func(node int, direction Point, approach, room float64) {
		r.push(node, direction.times(room-approach))
	})
	// Sliding may break an earlier limit. Shortening cannot, so after this they all hold.
	r.eachExcess(func(node int, _ Point, approach, room float64) {
		r.steps[node] = r.steps[node].times(room / approach)
	})
	for i, step := range r.steps {
		r.at[i] = r.at[i].plus(step)
	}
}

// eachExcess visits the steps that go further in some direction than there is room for.
// Edges can only come to cross if a node passes through one. Between each node and each edge lies
// an empty strip. If neither the node nor an end of the edge goes half way over it, they stay apart.
func (r *relaxation) eachExcess(visit func(node int, direction Point, approach, room float64)) {
	check := func(node int, direction Point, room float64) {
		if approach := r.steps[node].dot(direction); approach > room {
			visit(node, direction, approach, room)
		}
	}
	r.work += r.contacts(&r.grid, func(c contact) {
		room := max(c.distance-closest, 0) / 4
		check(c.node, c.away.times(-1), room)
		check(c.from, c.away, room)
		check(c.to, c.away, room)
	})
}

// contacts visits each node within reach of each edge, and returns how many pairs it looked at.
func (t *tree) contacts(g *grid, visit func(contact)) (work int) {
	for from := 1; from < len(t.at); from++ {
		to := t.parent[from]
		start := t.at[from]
		edge := t.at[to].minus(start)
		inverse := 1 / edge.dot(edge)
		g.near(start, t.at[to], edgeReach, func(nodes []int32) {
			work += len(nodes)
			for _, node := range nodes {
				offset := t.at[node].minus(start)
				along := min(max(offset.dot(edge)*inverse, 0), 1)
				away := offset.minus(edge.times(along))
				if away.dot(away) >= edgeReach*edgeReach || int(node) == from || int(node) == to {
					continue
				}
				distance := math.Sqrt(away.dot(away))
				visit(contact{node: int(node), from: from, to: to, away: away.times(1 / distance), distance: distance, along: along})
			}
		})
	}
	return work
}

// gap is the least distance from a node to an edge that does not end at it, or edgeReach if that is less.
func (t *tree) gap() float64 {
	var g grid
	g.fill(t.at)
	gap := edgeReach
	t.contacts(&g, func(c contact) { gap = min(gap, c.distance) })
	return gap
}
