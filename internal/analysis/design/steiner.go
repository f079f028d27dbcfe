package design

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/mstx/mstx/graph"
	"github.com/mstx/mstx/internal/algo/adjacency"
	"github.com/mstx/mstx/internal/algo/unionfind"
	"github.com/mstx/mstx/internal/analysis"
	"github.com/mstx/mstx/internal/keep"
	"github.com/mstx/mstx/internal/platform/budget"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/spill"
)

// Steiner describes a tree that connects some terminals.
type Steiner struct {
	Terminals   int
	Edges       int64 // that are to be built
	TotalWeight string
	Steps       keep.Steps // those edges, in order
	IsTerminal  func(rank uint32) bool
}

// SteinerNeeds is the memory that [FindSteiner] takes.
var SteinerNeeds = adjacency.Needs{What: "steiner", Bytes: func(vertices, edges int64) int64 {
	return (adjacency.HeapBytesPerVertex+44)*vertices + 33*edges
}}

// FindSteiner finds a tree that connects the terminals, or if there are none, those that the input names.
// It connects them to the sources too. It weighs at most twice the lightest such tree (Mehlhorn, 1988).
func FindSteiner(ctx context.Context, g *analysis.Graph, terminals map[string]bool) (tree Steiner, err error) {
	n := newNetwork(g)
	if i := slices.IndexFunc(n.Edges, func(e graph.Edge) bool { return !n.exists(e) }); i >= 0 && n.cost(n.Edges[i]) < 0 {
		return tree, fault.New("Steiner trees need weights of 0 or more", "there is an edge of weight %s", n.codec.Append(nil, n.Edges[i].W))
	}
	if terminals == nil {
		terminals = map[string]bool{}
		for _, id := range g.Terminals {
			terminals[strconv.FormatUint(id, 10)] = true
		}
	}
	tree.Terminals = len(terminals)
	isTerminal, err := n.findTerminals(ctx, terminals)
	if err != nil {
		return tree, err
	}
	inTree, err := n.connect(ctx, isTerminal)
	if err != nil {
		return tree, err
	}
	// The forest of the vertices on those paths, with all that exists, is no heavier than the paths themselves.
	chosen := n.forest(func(e graph.Edge) bool { return n.exists(e) || inTree[e.U] && inTree[e.V] })
	if err := n.prune(chosen, isTerminal); err != nil {
		return tree, err
	}
	tree.Edges, tree.TotalWeight = n.total(chosen)
	tree.Steps = func(visit func(keep.Step) error) (err error) {
		for i := 0; i < len(chosen) && err == nil; i++ {
			if chosen[i] && !n.exists(n.Edges[i]) {
				err = visit(n.step(n.Edges[i]))
			}
		}
		return err
	}
	tree.IsTerminal = func(rank uint32) bool {
		v, hasEdge := slices.BinarySearch(n.Ranks, rank)
		return hasEdge && isTerminal[v]
	}
	return tree, nil
}

// prune takes out of chosen each edge that has all the terminals on one side of it.
func (n *network) prune(chosen, isTerminal []bool) error {
	order, above := n.preorder(chosen)
	terminalsBelow := budget.Take[uint32](&n.arrays, n.Vertices())
	if n.arrays.Err != nil {
		return n.arrays.Err
	}
	terminals := 0
	for _, is := range isTerminal {
		if is {
			terminals++
		}
	}
	for _, v := range slices.Backward(order) {
		if isTerminal[v] {
			terminalsBelow[v]++
		}
		if edge := above[v]; edge != none {
			terminalsBelow[n.Across(edge, v)] += terminalsBelow[v]
			chosen[edge] = terminalsBelow[v] > 0 && int(terminalsBelow[v]) < terminals
		}
	}
	return nil
}

// findTerminals marks the vertices that have the wanted labels, and deletes those
// from wanted. A terminal must have an edge, unless it is the only one.
func (n *network) findTerminals(ctx context.Context, wanted map[string]bool) ([]bool, error) {
	isTerminal := budget.Take[bool](&n.arrays, n.Vertices())
	if n.arrays.Err != nil {
		return nil, n.arrays.Err
	}
	if len(wanted) == 0 {
		return nil, fault.New("list them in a file, and pass --terminals", "there are no terminals")
	}
	ranks, err := n.input.Dictionary.Find(ctx, wanted)
	alone := len(wanted) == 1
	// The sources are joined to each other already, so the first stands for them all.
	if sources := n.input.Sources; len(sources) > 0 {
		v, hasEdge := slices.BinarySearch(n.Ranks, sources[0])
		alone = alone && slices.Equal(slices.Collect(maps.Values(ranks)), sources)
		if hasEdge {
			isTerminal[v] = true
		} else if !alone {
			label, err := n.input.Dictionary.Lookup(ctx, sources[0])
			return nil, cmp.Or[error](err, fault.New("check --sources", "no edge touches the source %s", fault.Quote(label)))
		}
	}
	for label, rank := range ranks {
		v, hasEdge := slices.BinarySearch(n.Ranks, rank)
		if hasEdge {
			isTerminal[v] = true
		}
		if hasEdge || alone {
			delete(wanted, label)
		}
	}
	if err == nil && len(wanted) > 0 {
		err = fault.New("check the terminals", "no edge touches the terminal %s", fault.Quote(slices.Min(slices.Collect(maps.Keys(wanted)))))
	}
	return isTerminal, err
}

// region says which terminal a vertex is nearest to, how near, and by which edge.
type region struct {
	distance       float64
	terminal, edge uint32
}

// crossing is an edge between two regions.
type crossing struct {
	length uint64 // the bits of that of the path through it, from terminal to terminal
	_      uint32
	edge   uint32
}

// newCrossing relies on lengths never being negative, so that their bits sort as they do.
func newCrossing(edge int, length float64) crossing {
	return crossing{length: math.Float64bits(length), edge: uint32(edge)}
}

// connect marks the vertices on the paths that make the terminals' own minimum
// spanning tree. Only edges between two regions need be considered for it.
func (n *network) connect(ctx context.Context, isTerminal []bool) ([]bool, error) {
	regions, err := n.findRegions(ctx, isTerminal)
	if err != nil {
		return nil, err
	}
	crossings, err := n.sortedCrossings(ctx, regions)
	if err != nil {
		return nil, err
	}
	inTree, err := budget.Slice[bool](n.Memory, n.Vertices())
	if err != nil {
		return nil, err
	}
	sets, err := unionfind.New(n.Memory, 0, n.Vertices())
	if err != nil {
		return nil, err
	}
	for _, c := range crossings {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		e := n.Edges[c.edge]
		if sets.Join(regions[e.U].terminal, regions[e.V].terminal) {
			n.markPathToTerminal(e.U, regions, inTree)
			n.markPathToTerminal(e.V, regions, inTree)
		}
	}
	return inTree, n.checkJoined(isTerminal, sets)
}

// findRegions runs Dijkstra's algorithm from all the terminals at once.
func (n *network) findRegions(ctx context.Context, isTerminal []bool) ([]region, error) {
	regions, err := budget.Slice[region](n.Memory, n.Vertices())
	if err != nil {
		return nil, err
	}
	fringe, err := adjacency.NewHeap[float64](n.Memory, n.Vertices())
	if err != nil {
		return nil, err
	}
	for v := range uint32(len(regions)) {
		regions[v] = region{terminal: none, edge: none}
		if isTerminal[v] {
			fringe.Lower(v, 0)
			regions[v].terminal = v
		}
	}
	for fringe.Len() > 0 && ctx.Err() == nil {
		v, distance := fringe.Pop()
		for _, edge := range n.Incident(v) {
			next := n.Across(edge, v)
			further := distance + n.cost(n.Edges[edge])
			if fringe.Lower(next, further) {
				regions[next] = region{further, regions[v].terminal, edge}
			}
		}
	}
	return regions, context.Cause(ctx)
}

// sortedCrossings returns the edges between two regions, those on the shortest paths first.
func (n *network) sortedCrossings(ctx context.Context, regions []region) ([]crossing, error) {
	room, err := budget.Slice[crossing](n.Memory, 2*len(n.Edges))
	if err != nil {
		return nil, err
	}
	unsorted := room[:0]
	for i, e := range n.Edges {
		u := regions[e.U]
		v := regions[e.V]
		if u.terminal != v.terminal && ctx.Err() == nil {
			unsorted = append(unsorted, newCrossing(i, u.distance+n.cost(e)+v.distance))
		}
	}
	sorted := room[len(n.Edges):][:len(unsorted)]
	spill.SortSlice(sorted, unsorted, n.input.Threads)
	return sorted, context.Cause(ctx)
}

// markPathToTerminal marks the vertices from v to its terminal, or to the first that is marked already.
func (n *network) markPathToTerminal(v uint32, regions []region, inTree []bool) {
	for !inTree[v] && regions[v].edge != none {
		inTree[v] = true
		v = n.Across(regions[v].edge, v)
	}
	inTree[v] = true
}

// checkJoined fails unless all the terminals are in one set.
func (n *network) checkJoined(isTerminal []bool, sets *unionfind.Sets) error {
	first := none
	if len(n.input.Sources) > 0 {
		source, _ := slices.BinarySearch(n.Ranks, n.input.Sources[0])
		first = uint32(source)
	}
	for v := range uint32(len(isTerminal)) {
		if !isTerminal[v] {
			continue
		}
		if first == none {
			first = v
		}
		switch {
		case sets.Find(v) == sets.Find(first):
		case len(n.input.Sources) > 0:
			return fault.New("add a source in its component", "no path joins the terminal %s to a source", fault.Quote(n.label(v)))
		default:
			return fault.New("choose terminals in one component",
				"no path joins the terminals %s and %s", fault.Quote(n.label(first)), fault.Quote(n.label(v)))
		}
	}
	return nil
}
