package soak

import (
	"bytes"
	"slices"
	"strconv"
	"testing"

	"github.com/mstx/mstx/internal/testutil/plain"
)

// answer is what the command must find.
type answer struct {
	text        []byte
	vertices    int
	forestEdges int
	totalWeight float64
}

// solve is Kruskal's algorithm on arrays, as maps are too slow for a thousand large
// graphs. It shares no code with the solvers, and it overwrites edges.
func (r recipe) solve(edges []edge) (answer, error) {
	ordered := r.verticesInLabelOrder(edges)
	rank := make([]uint32, 2*r.Vertices)
	parent := make([]uint32, len(ordered))
	for place, vertex := range ordered {
		rank[vertex] = uint32(place)
		parent[place] = uint32(place)
	}
	for i, e := range edges {
		edges[i] = edge{min(rank[e.u], rank[e.v]), max(rank[e.u], rank[e.v]), e.weight}
	}
	find := func(vertex uint32) uint32 {
		for parent[vertex] != vertex {
			parent[vertex] = parent[parent[vertex]]
			vertex = parent[vertex]
		}
		return vertex
	}
	var forest []edge
	var total float64 // exact, as it is a whole number below 2^53
	for _, e := range sortEdges(edges, r.Maximum) {
		rootU := find(e.u)
		rootV := find(e.v)
		if rootU != rootV {
			parent[max(rootU, rootV)] = min(rootU, rootV)
			forest = append(forest, edge{ordered[e.u], ordered[e.v], e.weight})
			total += float64(e.weight)
		}
	}
	if r.Eighths {
		total /= 8
	}
	var text bytes.Buffer
	err := r.writeRows(&text, layouts["tabs"], forest)
	return answer{text.Bytes(), len(ordered), len(forest), total}, err
}

// verticesInLabelOrder lists the vertices that occur, by length of label and then by bytes.
func (r recipe) verticesInLabelOrder(edges []edge) []uint32 {
	occurs := make([]bool, 2*r.Vertices)
	for _, e := range edges {
		occurs[e.u] = true
		occurs[e.v] = true
	}
	type labelled struct{ vertex, start, end uint32 }
	var labels []labelled
	var text []byte
	label := r.labeller()
	for vertex := range occurs {
		if occurs[vertex] {
			start := len(text)
			text = label(text, uint32(vertex))
			labels = append(labels, labelled{uint32(vertex), uint32(start), uint32(len(text))})
		}
	}
	slices.SortFunc(labels, func(a, b labelled) int {
		if longer := int(a.end-a.start) - int(b.end-b.start); longer != 0 {
			return longer
		}
		return bytes.Compare(text[a.start:a.end], text[b.start:b.end])
	})
	ordered := make([]uint32, len(labels))
	for place, l := range labels {
		ordered[place] = l.vertex
	}
	return ordered
}

// sortEdges orders by weight, then u, then v. It makes a stable counting sort for
// each digit of each key, the least significant first.
func sortEdges(edges []edge, maximum bool) []edge {
	const digitBits = 11
	const digits = 1 << digitBits
	weightMask := uint32(1 << 31) // puts negative weights first
	if maximum {
		weightMask = ^weightMask
	}
	spare := make([]edge, len(edges))
	for key := range 3 {
		for shift := 0; shift < 32; shift += digitBits {
			digit := func(e edge) uint32 {
				return [3]uint32{e.v, e.u, uint32(e.weight) ^ weightMask}[key] >> shift % digits
			}
			var next [digits + 1]int
			for _, e := range edges {
				next[digit(e)+1]++
			}
			if slices.Contains(next[:], len(edges)) {
				continue // every edge has the same digit
			}
			for d := range digits {
				next[d+1] += next[d]
			}
			for _, e := range edges {
				d := digit(e)
				spare[next[d]] = e
				next[d]++
			}
			edges, spare = spare, edges
		}
	}
	return edges
}

func TestTheReferenceAgreesWithThePlainSolver(t *testing.T) {
	t.Parallel()
	for seed := range uint64(100) {
		r := drawRecipe(seed)
		r.Vertices = r.Vertices*1000/r.Edges%3000 + 2
		r.LateRow = r.LateRow * 1000 / r.Edges
		r.Edges = 1000
		edges := r.generate()
		label := r.labeller()
		var g plain.Graph
		for _, e := range edges {
			weight, err := strconv.ParseFloat(string(r.appendWeight(nil, e.weight)), 64)
			if err != nil {
				t.Fatal(err)
			}
			g = append(g, plain.Edge{U: string(label(nil, e.u)), V: string(label(nil, e.v)), W: weight})
		}
		got, err := r.solve(edges)
		if err != nil || string(got.text) != g.Forest(r.Maximum).Text() || got.vertices != len(g.Labels()) {
			t.Errorf("they differ on %+v (error: %v)", r, err)
		}
	}
}
