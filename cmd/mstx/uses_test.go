package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mstx/mstx/internal/testutil/plain"
)

// on runs the command with g as its standard input, and returns the fields of its output.
func on(t *testing.T, g plain.Graph, args ...string) (rows [][]string) {
	t.Helper()
	command := exec.Command(binary, append(args, "-")...)
	command.Stdin = strings.NewReader(g.Text())
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%v: %v", args, err)
	}
	for line := range strings.Lines(string(out)) {
		rows = append(rows, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return rows
}

func setsOf(edges plain.Graph) plain.Sets {
	sets := plain.Sets{}
	for _, e := range edges {
		sets.Join(e.U, e.V)
	}
	return sets
}

func smallGraph(seed int, rng *rand.Rand) plain.Graph {
	return plain.Random(rng, 2+rng.IntN(40), 1+rng.IntN(70), plain.Labellings[seed%len(plain.Labellings)])
}

func TestCutsAndLinkagesAgreeWithBruteForce(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	plain.Seeds(t, 20, func(t *testing.T, seed int, rng *rand.Rand) {
		g := smallGraph(seed, rng)
		maximum := seed%3 == 0
		labels := g.Labels()
		forest := g.Forest(maximum)
		direction := fmt.Sprint("--max=", maximum)
		clustering := func(joined plain.Graph) (rows [][]string) {
			sets := setsOf(joined)
			numbers := map[string]int{}
			for _, label := range labels {
				if _, seen := numbers[sets.Find(label)]; !seen {
					numbers[sets.Find(label)] = len(numbers)
				}
				rows = append(rows, []string{label, strconv.Itoa(numbers[sets.Find(label)])})
			}
			return rows
		}
		joins := rng.IntN(len(forest) + 1)
		at := g[0].W
		within := slices.DeleteFunc(slices.Clone(g), func(e plain.Edge) bool { return e.W != at && e.W > at != maximum })
		if !slices.EqualFunc(on(t, g, "cut", direction, "-k", fmt.Sprint(len(labels)-joins)), clustering(forest[:joins]), slices.Equal) ||
			!slices.EqualFunc(on(t, g, "cut", direction, fmt.Sprint("--at=", at)), clustering(within), slices.Equal) {
			t.Error("a cut differs")
		}

		members := make([][]string, len(labels))
		for i, label := range labels {
			members[i] = []string{label}
		}
		for i, row := range on(t, g, "linkage", direction) {
			a := members[must(strconv.Atoi(row[0]))]
			b := members[must(strconv.Atoi(row[1]))]
			height := must(strconv.ParseFloat(row[2], 64))
			merged := slices.Concat(a, b)
			members = append(members, merged)
			if row[3] != strconv.Itoa(len(merged)) || i >= len(forest) && !math.IsInf(height, 0) ||
				i < len(forest) && (height != forest[i].W || !slices.Contains(merged, forest[i].U) ||
					slices.Contains(a, forest[i].U) == slices.Contains(a, forest[i].V)) {
				t.Fatalf("merge %d is %v", i, row)
			}
		}
		if len(members) != 2*len(labels)-1 {
			t.Errorf("%d nodes for %d leaves", len(members), len(labels))
		}
	})
}

func TestBackupsAgreeWithBruteForce(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	plain.Seeds(t, 20, func(t *testing.T, seed int, rng *rand.Rand) {
		g := smallGraph(seed, rng)
		k := 1 + rng.IntN(3)
		maximum := seed%4 == 0
		fields := func(e plain.Edge) []string { return strings.Fields(plain.Graph{e}.Text()) }
		var want [][]string
		forest := g.Forest(maximum)
		for i, lost := range forest {
			sets := setsOf(slices.Delete(slices.Clone(forest), i, i+1))
			crossing := slices.DeleteFunc(g.Sorted(maximum), func(e plain.Edge) bool { return sets.Find(e.U) == sets.Find(e.V) })[1:]
			for place, e := range crossing[:min(k, len(crossing))] {
				want = append(want, slices.Concat(fields(lost), []string{strconv.Itoa(place + 1)}, fields(e)))
			}
			if len(crossing) == 0 {
				want = append(want, append(fields(lost), "0", "", "", ""))
			}
		}
		if got := on(t, g, "backup", "-k", strconv.Itoa(k), fmt.Sprint("--max=", maximum)); !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("got %v\nwant %v", got, want)
		}
	})
}

func TestSteinerTreesAreWithinTwiceTheBest(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	plain.Seeds(t, 20, func(t *testing.T, _ int, rng *rand.Rand) {
		const n = 10
		var g, tree plain.Graph
		for i := range 22 {
			g = append(g, plain.Edge{U: fmt.Sprint(i % n), V: fmt.Sprint(map[bool]int{true: (i + 1) % n, false: rng.IntN(n)}[i < n]),
				W: float64(rng.IntN(9))})
		}
		terminals := 2 + rng.IntN(4) // the first few vertices
		path := t.TempDir() + "/terminals"
		must(0, os.WriteFile(path, []byte(strings.Join(g.Labels()[:terminals], "\n")), 0o600))
		cost := func(tree plain.Graph) (total float64) {
			sets := setsOf(tree)
			for _, label := range g.Labels()[:terminals] {
				if sets.Find(label) != sets.Find("0") {
					return math.Inf(1)
				}
			}
			for _, e := range tree {
				total += e.W
			}
			return total
		}
		best := math.Inf(1)
		for others := range 1 << (n - terminals) {
			chosen := func(label string) bool { return (others<<terminals|(1<<terminals-1))>>(label[0]-'0')&1 == 1 }
			best = min(best, cost(slices.DeleteFunc(slices.Clone(g), func(e plain.Edge) bool { return !chosen(e.U) || !chosen(e.V) }).Forest(false)))
		}
		for _, row := range on(t, g, "steiner", "--terminals", path) {
			tree = append(tree, plain.Edge{U: row[0], V: row[1], W: must(strconv.ParseFloat(row[2], 64))})
			if !slices.Contains(g.Sorted(false), tree[len(tree)-1]) {
				t.Errorf("%v is not an edge", row)
			}
		}
		if cost(tree) > 2*best || len(tree) != len(tree.Labels())-1 {
			t.Errorf("%v, against a best of %v", tree, best)
		}
	})
}
