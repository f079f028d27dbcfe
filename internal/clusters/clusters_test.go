package clusters_test

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/jobtest"
	"github.com/mstx/mstx/internal/testutil/plain"
)

// clustering is the plain answer: each label's cluster, and each cluster's labels in order.
type clustering struct {
	of      map[string]int
	members [][]string
}

func plainCut(g plain.Graph, at float64, minSize int) clustering {
	sets := plain.Sets{}
	for _, e := range g {
		if e.W <= at {
			sets.Join(e.U, e.V)
		}
	}
	byRoot := map[string][]string{}
	for _, label := range g.Labels() {
		byRoot[sets.Find(label)] = append(byRoot[sets.Find(label)], label)
	}
	c := clustering{of: map[string]int{}}
	for _, label := range g.Labels() {
		members := byRoot[sets.Find(label)]
		switch {
		case len(members) < minSize:
			c.of[label] = -1
		case members[0] == label:
			c.of[label] = len(c.members)
			c.members = append(c.members, members)
		default:
			c.of[label] = c.of[members[0]]
		}
	}
	return c
}

// sparse draws a graph of many small clusters. Seed 0 is large enough for its labels to go to disk.
func sparse(rng *rand.Rand, seed int) (g plain.Graph) {
	vertices := 30 + rng.IntN(300)
	if seed == 0 {
		vertices = plain.Size(20_000, 150_000)
	}
	label := []func(int) string{func(v int) string { return fmt.Sprintf("record-%040d", v) }, func(v int) string { return strconv.Itoa(3 * v) }}[seed%2]
	for range vertices {
		g = append(g, plain.Edge{U: label(rng.IntN(vertices)), V: label(rng.IntN(vertices)), W: float64(rng.IntN(10))})
	}
	return g
}

func cut(t *testing.T, g plain.Graph, options mstx.Options, how mstx.CutOptions) (string, *mstx.Report) {
	t.Helper()
	var out strings.Builder
	options.Output = &out
	report, err := mstx.Cut(t.Context(), mstx.Files(jobtest.WriteFile(t, g.Text())), options, how)
	if err != nil {
		t.Fatal(err)
	}
	return out.String(), report
}

func TestATableGetsItsClustersAndRepresentatives(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, 6, func(t *testing.T, seed int, rng *rand.Rand) {
		g := sparse(rng, seed)
		ids := append(g.Labels()[3:], "1", "4", "zz")
		rng.Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
		scores := map[string]string{}
		merit := map[string]int{} // 0 for no record, and 1 for no score
		whole := slices.Clone(g)
		var table strings.Builder
		table.WriteString("score,id\n")
		for _, id := range ids {
			merit[id] = 1 + rng.IntN(4)
			scores[id] = []string{"", "", "7", "-1.5", "-20"}[merit[id]]
			table.WriteString(scores[id] + "," + id + "\n")
			whole = append(whole, plain.Edge{U: id, V: id})
		}
		c := plainCut(whole, 3, seed%3)
		best := func(members []string) string {
			return slices.MaxFunc(members, func(a, b string) int { return cmp.Compare(merit[a], merit[b]) })
		}
		only := []string{"", "best", "rest"}[seed/2]
		var want, wantSummary strings.Builder
		want.WriteString("score,id,cluster,representative\n")
		for _, id := range ids {
			representative := id
			if c.of[id] >= 0 {
				representative = best(c.members[c.of[id]])
			}
			if only == "" || (only == "best") == (representative == id) {
				fmt.Fprintf(&want, "%s,%s,%d,%s\n", scores[id], id, c.of[id], representative)
			}
		}
		weakest := map[int]string{}
		for _, e := range g.Forest(false) {
			if e.W <= 3 {
				weakest[c.of[e.U]] = fmt.Sprint(e.W)
			}
		}
		for number, members := range c.members {
			fmt.Fprintf(&wantSummary, "%d\t%d\t%s\t%s\n", number, len(members), best(members), weakest[number])
		}

		var summary strings.Builder
		options := jobtest.Cramped(1+seed%2, 8)
		options.ID = "id"
		results := &mstx.ClusterResults{Table: jobtest.NamedFile(t, "t.csv", table.String()), Best: "score:min", Only: only, Summary: &summary}
		got, report := cut(t, g, options, mstx.CutOptions{At: []string{"3"}, MinSize: int64(seed % 3), Results: results})
		if got != want.String() || summary.String() != wantSummary.String() {
			t.Errorf("got\n%.600s\n%.600s\nand not\n%.600s\n%.600s", got, &summary, &want, &wantSummary)
		}
		if report.Vertices != int64(len(c.of)) || !strings.Contains(strings.Join(report.Warnings, ""), "no record for 3 labels") {
			t.Errorf("%d vertices, and the warnings %q", report.Vertices, report.Warnings)
		}
	})
}

// follow is the plain way to keep numbers. It returns each new cluster's, and the events.
func follow(old map[string]int, c clustering, next int) (numbers []int, events string) {
	type pair struct{ old, cluster int }
	shared := map[pair]int{}
	var pairs []pair // in order of first label
	for _, label := range slices.SortedFunc(maps.Keys(old), plain.CompareLabels) {
		if cluster, isVertex := c.of[label]; isVertex && cluster >= 0 && old[label] >= 0 {
			p := pair{old[label], cluster}
			if shared[p] == 0 {
				pairs = append(pairs, p)
			}
			shared[p]++
		}
	}
	ofOld := map[int][]pair{}
	ofNew := map[int][]pair{}
	for _, p := range pairs {
		ofOld[p.old] = append(ofOld[p.old], p)
		ofNew[p.cluster] = append(ofNew[p.cluster], p)
	}
	largest := func(some []pair) pair {
		return slices.MaxFunc(some, func(a, b pair) int { return cmp.Compare(shared[a], shared[b]) })
	}
	var text, fresh strings.Builder
	for cluster := range c.members {
		if own := ofNew[cluster]; own != nil && largest(ofOld[largest(own).old]) == largest(own) {
			numbers = append(numbers, largest(own).old)
			continue
		} else if own == nil {
			fmt.Fprintf(&fresh, "\t%d\t0\n", next)
		}
		numbers = append(numbers, next)
		next++
	}
	for _, number := range slices.Compact(slices.Sorted(maps.Values(old))) {
		if number >= 0 && ofOld[number] == nil {
			fmt.Fprintf(&text, "%d\t\t0\n", number)
		}
		for _, p := range slices.SortedFunc(slices.Values(ofOld[number]), func(a, b pair) int { return a.cluster - b.cluster }) {
			if len(ofOld[number]) > 1 || len(ofNew[p.cluster]) > 1 {
				fmt.Fprintf(&text, "%d\t%d\t%d\n", number, numbers[p.cluster], shared[p])
			}
		}
	}
	return numbers, text.String() + fresh.String()
}

func TestNumbersLastFromNightToNight(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, 6, func(t *testing.T, seed int, rng *rand.Rand) {
		all := sparse(rng, seed)
		old := map[string]int{}
		var previous string
		var next int64
		for night := range 3 {
			g := all.Shuffled(rng)[:len(all)*9/10]
			c := plainCut(g, 4, seed%3)
			numbers, wantEvents := follow(old, c, int(next))
			var events strings.Builder
			visited := map[string]int{}
			how := mstx.CutOptions{
				At: []string{"4"}, MinSize: int64(seed % 3), Previous: jobtest.WriteFile(t, previous), NextID: next, Events: &events,
				Results: &mstx.ClusterResults{Visit: func(m mstx.Member) error {
					visited[m.Label] = int(m.Clusters[0])
					return nil
				}},
			}
			got, report := cut(t, g, jobtest.Cramped(2, 8), how)
			var want strings.Builder
			clear(old)
			for _, label := range g.Labels() {
				old[label] = -1
				if c.of[label] >= 0 {
					old[label] = numbers[c.of[label]]
				}
				fmt.Fprintf(&want, "%s\t%d\n", label, old[label])
			}
			if got != want.String() || events.String() != wantEvents || !maps.Equal(visited, old) {
				t.Fatalf("night %d gave\n%.400s\n%.400s\nand not\n%.400s\n%.400s", night, got, &events, &want, wantEvents)
			}
			previous = got
			next = *report.NextID
		}
	})
}

func TestNoClusterHasTwoOfOneSource(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, 4, func(t *testing.T, seed int, rng *rand.Rand) {
		sources := []int{2, 5, 64, 70}[seed]
		g := plain.Random(rng, 400, 900, func(v int) string { return fmt.Sprintf("s%d:%d", v%sources, v/sources) })
		sets := plain.Sets{}
		held := map[string][]string{}
		var chosen plain.Graph
		for _, label := range g.Labels() {
			held[label] = strings.Split(label, ":")[:1]
			chosen = append(chosen, plain.Edge{U: label, V: label})
		}
		for _, e := range g.Sorted(false) {
			both := slices.Sorted(slices.Values(slices.Concat(held[sets.Find(e.U)], held[sets.Find(e.V)])))
			if len(slices.Compact(slices.Clone(both))) == len(both) {
				sets.Join(e.U, e.V)
				held[sets.Find(e.U)] = both
				chosen = append(chosen, e)
			}
		}
		at := []string{fmt.Sprint(g.Sorted(false)[600].W)}
		got, _ := cut(t, g, jobtest.Cramped(2, 0), mstx.CutOptions{At: at, OnePerSource: true})
		if want, _ := cut(t, chosen, mstx.Options{}, mstx.CutOptions{At: at}); got != want {
			t.Errorf("got\n%.300s\nand not\n%.300s", got, want)
		}
	})
}

func TestGroupsGiveTheForestOfAllTheirPairs(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, 6, func(t *testing.T, seed int, rng *rand.Rand) {
		groups := make([][]string, 80)
		var files [2]strings.Builder
		var pairs plain.Graph
		for row := range 200 {
			group := rng.IntN(len(groups))
			member := []string{"", "doc"}[seed%2] + strconv.Itoa(rng.IntN(300))
			fmt.Fprintf(&files[row%2], "%d\t%s\n", group, member)
			groups[group] = append(groups[group], member)
			for _, other := range groups[group] {
				pairs = append(pairs, plain.Edge{U: member, V: other, W: 1})
			}
		}
		options := mstx.Options{Format: "groups", Max: seed > 3, Header: new(false)}
		got, report, err := jobtest.SolveText(t, mstx.Files(jobtest.WriteFile(t, files[0].String()), jobtest.WriteFile(t, files[1].String())), options)
		if err != nil || got != pairs.Forest(options.Max).Text() || report.InputEdges != 200 || report.Vertices != int64(len(pairs.Labels())) {
			t.Errorf("%+v, %v:\n%.300s", report, err, got)
		}
	})
}

// plainPath searches a forest from one label, and returns the edges as they are met.
func plainPath(forest plain.Graph, from, to, previous string) (path plain.Graph, ok bool) {
	for _, e := range forest {
		if e.V == from {
			e.U, e.V = e.V, e.U
		}
		if from == to || e.U != from || e.V == previous {
			continue
		}
		if rest, ok := plainPath(forest, e.V, to, from); ok {
			return append(plain.Graph{e}, rest...), true
		}
	}
	return nil, from == to
}

func TestAPathGoesFromOneEndToTheOther(t *testing.T) {
	t.Parallel()
	plain.Seeds(t, 16, func(t *testing.T, seed int, rng *rand.Rand) {
		g := sparse(rng, seed+1)
		from := g[0].U
		to := g[1].V
		want, isConnected := plainPath(g.Forest(false), from, to, "")
		options := mstx.Options{Columns: []string{"1", "2", "3"}, Output: &strings.Builder{}}
		wantText := want.Text()
		if seed%4 > 1 {
			options.Keep = []string{"3"}
			wantText = ""
			for _, e := range want {
				wantText += fmt.Sprintf("%s\t%s\t%v\t%[3]v\n", e.U, e.V, e.W)
			}
		}
		report, err := mstx.Path(t.Context(), mstx.Files(jobtest.WriteFile(t, g.Text())), options, from, to)
		if !isConnected && errors.Is(err, mstx.ErrNoPath) {
			return
		}
		if err != nil || !isConnected || fmt.Sprint(options.Output) != wantText {
			t.Fatalf("%v: got\n%s\nand not\n%s", err, options.Output, wantText)
		}
		if sorted := want.Sorted(false); len(want) > 0 && (plain.Graph{want[report.Path.Step-1]}).Sorted(false)[0] != sorted[len(want)-1] {
			t.Errorf("the weakest link is not %+v", report.Path)
		}
	})
}
