package mstx_test

import (
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mstx/mstx"
	"github.com/mstx/mstx/internal/testutil/plain"
)

type link struct {
	id, u, v, cost int
	isBuilt        bool
}

// network is solved by trying everything. Its vertices are below 100.
type network struct {
	links   []link // in the forest's order, and then by id
	sources []int
	options mstx.Options
	input   mstx.Input
}

func randomNetwork(t *testing.T, rng *rand.Rand) *network {
	n := &network{options: mstx.Options{Columns: []string{"u", "v", "cost"}, Built: []string{"state=built"}, Threads: 1 + rng.IntN(3)}}
	vertices := 3 + rng.IntN(20)
	table := "id,u,v,cost,state\n"
	for i := range 2 + rng.IntN(60) {
		u := rng.IntN(vertices)
		v := (u + 1 + rng.IntN(vertices-1)) % vertices
		l := link{id: 100 + i, u: min(u, v), v: max(u, v), cost: rng.IntN(6), isBuilt: i > 0 && rng.IntN(7) == 0}
		if l.isBuilt {
			table += fmt.Sprintf("%d,%d,%d,%s,built\n", l.id, u, v, []string{"", "n/a", "-3"}[i%3])
		} else {
			table += fmt.Sprintf("%d,%d,%d,%d,new\n", l.id, u, v, l.cost)
		}
		n.links = append(n.links, l)
	}
	write := func(name, text string) string {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	list := ""
	for range rng.IntN(4) {
		n.sources = append(n.sources, n.links[rng.IntN(len(n.links))].v)
		list += fmt.Sprintln(n.sources[len(n.sources)-1])
	}
	if list != "" {
		n.options.Sources = write("sources.txt", list)
	}
	n.input = mstx.Files(write("links.csv", table))
	slices.SortStableFunc(n.links, func(a, b link) int { return cmp.Or(a.cost-b.cost, a.u-b.u, a.v-b.v) })
	return n
}

// groups numbers the vertices that are joined by what exists and by some more links.
func (n *network) groups(more []link) (group [100]int) {
	for v := range group {
		group[v] = v
	}
	join := func(u, v int) {
		for from, i := group[u], 0; i < len(group); i++ {
			if group[i] == from {
				group[i] = group[v]
			}
		}
	}
	for _, source := range n.sources {
		join(source, n.sources[0])
	}
	for _, l := range n.links {
		if l.isBuilt || slices.Contains(more, l) {
			join(l.u, l.v)
		}
	}
	return group
}

func (n *network) forest() (chosen []link) {
	for _, l := range n.links {
		if group := n.groups(chosen); group[l.u] != group[l.v] {
			chosen = append(chosen, l)
		}
	}
	return chosen
}

func (l link) String() string { return fmt.Sprintf("%d\t%d\t%d", l.u, l.v, l.cost) }

func TestAForestLeavesOutWhatExists(t *testing.T) {
	plain.Seeds(t, 40, func(t *testing.T, seed int, rng *rand.Rand) {
		n := randomNetwork(t, rng)
		chosen := n.forest()
		want, total := "", 0
		for _, l := range chosen {
			want += fmt.Sprintf("%v\t%d\n", l, l.id)
			total += l.cost
		}
		group := n.groups(chosen)
		components := map[int]bool{}
		for _, l := range n.links {
			components[group[l.u]] = true
		}
		var out bytes.Buffer
		options := n.options
		options.Output, options.Keep = &out, []string{"id"}
		options.Algorithm = mstx.Algorithms()[seed%len(mstx.Algorithms())]
		report, err := mstx.Solve(t.Context(), n.input, options)
		if err != nil {
			t.Fatal(err)
		}
		if out.String() != want || report.TotalWeight.String() != fmt.Sprint(total) || report.Components != int64(len(components)) {
			t.Errorf("got %d components and\n%s\nwant %d and\n%s", report.Components, &out, len(components), want)
		}
	})
}

func TestBackupsAreTheCheapestLinksThatReconnect(t *testing.T) {
	plain.Seeds(t, 40, func(t *testing.T, seed int, rng *rand.Rand) {
		n := randomNetwork(t, rng)
		settings := mstx.BackupOptions{Replacements: 1 + rng.IntN(3), OtherEnds: seed%2 == 0}
		chosen := n.forest()
		want := ""
		for i, failed := range chosen {
			group := n.groups(slices.Delete(slices.Clone(chosen), i, i+1))
			place := 0
			for _, l := range n.links {
				isParallel := l.u == failed.u && l.v == failed.v
				if l != failed && group[l.u] != group[l.v] && place < settings.Replacements && (!settings.OtherEnds || !isParallel) {
					place++
					want += fmt.Sprintf("%v\t%d\t%v\t%d\t%d\n", failed, place, l, failed.id, l.id)
				}
			}
			if place == 0 {
				want += fmt.Sprintf("%v\t0\t\t\t\t%d\t\n", failed, failed.id)
			}
		}
		var out bytes.Buffer
		n.options.Output, n.options.Keep = &out, []string{"id"}
		if _, err := mstx.Backup(t.Context(), n.input, n.options, settings); err != nil || out.String() != want {
			t.Errorf("%v; got\n%s\nwant\n%s", err, &out, want)
		}
	})
}

// With two things to connect, the tree is a shortest path.
func TestASteinerTreeUsesWhatExists(t *testing.T) {
	plain.Seeds(t, 40, func(t *testing.T, _ int, rng *rand.Rand) {
		n := randomNetwork(t, rng)
		from := n.links[0].u
		settings := mstx.SteinerOptions{Terminals: []string{fmt.Sprint(from)}}
		if len(n.sources) > 0 {
			from, settings.Terminals = n.sources[0], nil
		}
		group := n.groups(nil)
		distances := map[int]int{group[from]: 0}
		for range n.links {
			for _, l := range n.links {
				for _, ends := range [][2]int{{group[l.u], group[l.v]}, {group[l.v], group[l.u]}} {
					near, isReached := distances[ends[0]]
					if far, ok := distances[ends[1]]; isReached && (!ok || near+l.cost < far) {
						distances[ends[1]] = near + l.cost
					}
				}
			}
		}
		to := from
		for _, l := range n.links {
			if distances[group[l.v]] > distances[group[to]] {
				to = l.v
			}
		}
		settings.Terminals = append(settings.Terminals, fmt.Sprint(to))
		var out bytes.Buffer
		n.options.Output = &out
		report, err := mstx.Steiner(t.Context(), n.input, n.options, settings)
		if err != nil {
			t.Fatal(err)
		}
		built := slices.DeleteFunc(slices.Clone(n.links), func(l link) bool { return !strings.Contains("\n"+out.String(), "\n"+l.String()+"\n") })
		if joined := n.groups(built); joined[from] != joined[to] || report.TotalWeight.String() != fmt.Sprint(distances[group[to]]) {
			t.Errorf("from %d to %d is %d, but the tree weighs %s:\n%s", from, to, distances[group[to]], report.TotalWeight, &out)
		}
	})
}
